using System.Buffers.Binary;
using System.Text;
using Perp.Formats.Documents;
using Perp.Formats.Text;

namespace Perp.Formats.Ampl;

/// <summary>The fields of an .nl file. Text and binary bodies have the same fields in the same order, and only text has lines.</summary>
internal abstract class NlScanner(ReadOnlyMemory<byte> content, int start)
{
    /// <summary>The part being read, for the path of a fault: a segment's letter and number, or none in the header.</summary>
    public (char Letter, int Number) Segment { get; set; }

    public int Position { get; protected set; } = start;

    public int Remaining => content.Length - Position;

    public abstract bool AtEnd { get; }

    protected ReadOnlySpan<byte> Content => content.Span;

    protected ReadOnlySpan<byte> Rest => content.Span[Position..];

    /// <summary>A segment's or a node's letter, or the digit of a kind of bound.</summary>
    public abstract char Letter();

    public abstract int Integer();

    public abstract int Short();

    public abstract string Name();

    public abstract void EndLine();

    public int Index(int count, string what)
    {
        int index = Integer();
        return (uint)index < count ? index : throw Fault($"The index {index} is out of range: the header declares {Plain.Count(count, what)}.");
    }

    /// <summary>The length of a list that follows, each item of which takes at least a byte.</summary>
    public int Length()
    {
        int length = Integer();
        return (uint)length <= Remaining ? length : throw Fault($"{length} items are announced, but the file is too short for them: it is cut off or wrong.");
    }

    public double Finite() => Real() is var value && double.IsFinite(value) ? value : throw Fault(Faults.NotFinite(value));

    public double Bound() => Faults.Bound(Real());

    public DocumentException Fault(string cause, string? limit = null)
    {
        string path = Segment.Letter == default ? "nl.header" : Segment.Number < 0 ? $"nl.{Segment.Letter}" : $"nl.{Segment.Letter}{Segment.Number}";
        return new DocumentException([Place(path, cause)], limit);
    }

    protected abstract double Real();

    protected abstract DocumentError Place(string path, string cause);

    protected DocumentException CutOff() => Fault("The file ends too early: it is cut off.");
}

internal sealed class NlTextScanner(ReadOnlyMemory<byte> content) : NlScanner(content, 0)
{
    private int tokenStart;

    public override bool AtEnd
    {
        get
        {
            while (AtLineEnd && Remaining > 0)
            {
                EndLine();
            }

            return Remaining == 0;
        }
    }

    /// <summary>Only a comment is left of the line.</summary>
    public bool AtLineEnd
    {
        get
        {
            while (Rest is [(byte)' ' or (byte)'\t', ..])
            {
                Position++;
            }

            tokenStart = Position;
            return Rest is [] or [(byte)'\n' or (byte)'\r' or (byte)'#', ..];
        }
    }

    public override char Letter() => AtEnd ? throw CutOff() : (char)Content[Position++];

    public override int Integer() => Real() is var value && double.IsInteger(value) && Math.Abs(value) <= int.MaxValue
        ? (int)value
        : throw Fault($"Expected a whole number, but found {Numbers.Format(value)}.");

    public override int Short() => Integer();

    public override string Name() => AtLineEnd ? throw Fault("A name is missing.") : Word();

    public override void EndLine()
    {
        if (!AtLineEnd)
        {
            throw Fault($"Expected the end of the line, but found {Plain.Quote(Word())}.");
        }

        int end = Rest.IndexOfAny("\r\n"u8);
        Position += end < 0 ? Remaining : Rest[end..] is [(byte)'\r', (byte)'\n', ..] ? end + 2 : end + 1;
    }

    /// <summary>The next number of this line, in the header, whose lines may have more or fewer fields than we know.</summary>
    public double? NextOnLine() => AtLineEnd ? null : Real();

    protected override double Real()
    {
        // Blank lines may come before a line's first field, but a later field must be on the same line.
        if (AtLineEnd && (!IsAtLineStart() || AtEnd))
        {
            throw Remaining == 0 ? CutOff() : Fault("A number is missing from this line.");
        }

        int length = Numbers.Scan(Rest, out double value);
        if (length > 0 && Rest[length..] is [] or [<= (byte)' ' or (byte)'#', ..])
        {
            Position += length;
            return value;
        }

        return Numbers.TryParse(Word(), out value) is { } fault ? throw Fault(fault) : value;
    }

    protected override DocumentError Place(string path, string cause)
    {
        var (line, column) = TextDecoder.Locate(Content, tokenStart);
        return new DocumentError(path, cause, line, column);
    }

    private bool IsAtLineStart() => Content[..Position].TrimEnd(" \t"u8) is [.., (byte)'\n' or (byte)'\r'];

    private string Word()
    {
        int length = Rest.IndexOfAny(" \t\r\n#"u8) is >= 0 and int end ? end : Remaining;
        string word = Encoding.UTF8.GetString(Rest[..Math.Min(length, 400)]);
        Position += length;
        return word;
    }
}

internal sealed class NlBinaryScanner(ReadOnlyMemory<byte> content, int start, bool bigEndian) : NlScanner(content, start)
{
    public override bool AtEnd => Remaining == 0;

    public override char Letter() => (char)Take(1)[0];

    public override int Integer() => bigEndian ? BinaryPrimitives.ReadInt32BigEndian(Take(4)) : BinaryPrimitives.ReadInt32LittleEndian(Take(4));

    public override int Short() => bigEndian ? BinaryPrimitives.ReadInt16BigEndian(Take(2)) : BinaryPrimitives.ReadInt16LittleEndian(Take(2));

    public override string Name() => Encoding.UTF8.GetString(Take(Length()));

    public override void EndLine()
    {
    }

    protected override double Real() => bigEndian ? BinaryPrimitives.ReadDoubleBigEndian(Take(8)) : BinaryPrimitives.ReadDoubleLittleEndian(Take(8));

    protected override DocumentError Place(string path, string cause) => new(path, $"At byte {Position}: {cause}");

    private ReadOnlySpan<byte> Take(int length)
    {
        var taken = length <= Remaining ? Rest[..length] : throw CutOff();
        Position += length;
        return taken;
    }
}
