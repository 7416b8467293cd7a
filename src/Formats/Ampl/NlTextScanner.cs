using System.Text;
using Perp.Formats.Text;

namespace Perp.Formats.Ampl;

/// <summary>A text body, and every header: fields parted by spaces, on lines that may end in a # comment.</summary>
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

    public bool AtComment => AtLineEnd && Rest is [(byte)'#', ..];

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

    /// <summary>Every writer ends its last line, and nothing else tells the number 12 from 1250 that was cut off.</summary>
    public DocumentError? UnendedLastLine()
    {
        if (Content.TrimEnd(" \t"u8) is [.., (byte)'\n' or (byte)'\r'])
        {
            return null;
        }

        const string Cause = "The last line has no line end, so the file seems to be cut off, perhaps inside a number. Write or copy it "
            + "again. If it is whole, add the line end.";
        var (line, column) = TextDecoder.Locate(Content, Content.Length);
        return new DocumentError("nl", Cause, line, column);
    }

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

        return Numbers.TryParse(Word(), out value) is not { } fault ? value : throw (Remaining == 0 ? CutOff() : Fault(fault));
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
