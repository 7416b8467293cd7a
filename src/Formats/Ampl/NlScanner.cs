using Perp.Formats.Documents;
using Perp.Formats.Text;
using Perp.Solver.Engine.Problems.Builders;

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
        return (uint)index < count
            ? index
            : throw Fault($"The index {index} is out of range: the header declares {Plain.Count(count, what)}.");
    }

    /// <summary>The length of a list that follows, each item of which takes at least a byte.</summary>
    public int Length()
    {
        int length = Integer();
        return (uint)length <= Remaining
            ? length
            : throw Fault($"{length} items are announced, but the file is too short for them: it is cut off or wrong.");
    }

    public double Finite() => Real() is var value && double.IsFinite(value) ? value : throw Fault(Faults.NotFinite(value));

    public double Bound() => InputChecks.Bound(Real());

    public DocumentException Fault(string cause, string? limit = null)
    {
        string path =
            Segment.Letter == default ? "nl.header" : Segment.Number < 0 ? $"nl.{Segment.Letter}" : $"nl.{Segment.Letter}{Segment.Number}";
        return new DocumentException([Place(path, cause)], limit);
    }

    protected abstract double Real();

    protected abstract DocumentError Place(string path, string cause);

    protected DocumentException CutOff() => Fault("The file ends too early: it is cut off.");
}
