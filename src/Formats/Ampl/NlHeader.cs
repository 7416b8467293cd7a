using Perp.Formats.Text;

namespace Perp.Formats.Ampl;

/// <summary>The ten lines of text that begin every .nl file, as in Gay's "Writing .nl Files".</summary>
internal sealed class NlHeader
{
    private const int BigEndianArithmetic = 2;

    private readonly double[][] lines = new double[10][];

    private NlHeader()
    {
    }

    public bool IsBinary { get; private init; }

    /// <summary>
    /// The numbers after the first letter: a count, that many options, and perhaps a tolerance. The .sol file repeats them.
    /// </summary>
    public double[] Options => lines[0];

    public int Variables => (int)Field(2, 0);

    public int Rows => (int)Field(2, 1);

    public int Objectives => (int)Field(2, 2);

    public bool IsBigEndian => Field(6, 2) == BigEndianArithmetic;

    /// <summary>AMPL and Pyomo explain each line in a comment, and JuMP does not.</summary>
    public bool HasComments { get; private set; }

    /// <summary>These come first among the rows.</summary>
    public double NonlinearRows => Field(3, 0);

    public double NonlinearObjectives => Field(3, 1);

    public (double InRows, double InObjectives, double InBoth) NonlinearVariables => (Field(5, 0), Field(5, 1), Field(5, 2));

    public (double Binary, double General) LinearIntegers => (Field(7, 0), Field(7, 1));

    public (double InBoth, double InRowsOnly, double InObjectivesOnly) NonlinearIntegers => (Field(7, 2), Field(7, 3), Field(7, 4));

    public double JacobianNonzeros => Field(8, 0);

    public double GradientNonzeros => Field(8, 1);

    public int DefinedVariables => (int)lines[9].Take(5).Sum();

    public static NlHeader Read(NlTextScanner text)
    {
        char letter = text.AtEnd ? throw text.Fault("The file is empty.") : text.Letter();
        if (letter is not ('g' or 'b'))
        {
            throw text.Fault($"An .nl file begins with 'g' (text) or 'b' (binary), but this one begins with {Plain.Quote([letter])}.");
        }

        var header = new NlHeader { IsBinary = letter == 'b' };
        for (int line = 0; line < header.lines.Length; line++)
        {
            List<double> fields = [];
            while (fields.Count < 16 && text.NextOnLine() is double field)
            {
                bool isValid = line == 0 ? double.IsFinite(field) : field >= 0 && double.IsInteger(field);
                fields.Add(isValid ? field : throw text.Fault("The header's counts must be whole numbers."));
            }

            if (text.Remaining == 0 || (fields.Count == 0 && line > 0))
            {
                throw text.Fault(
                    text.Remaining == 0 ? "The file ends inside its header: it is cut off." : "This line of the header is empty.");
            }

            header.lines[line] = [.. fields];
            header.HasComments |= text.AtComment;
            text.EndLine();
        }

        return header;
    }

    /// <summary>
    /// Every variable, row and objective takes at least a byte of the body, so a header cannot ask for more memory than that.
    /// </summary>
    public void Check(int bodyLength, ReadLimits limits)
    {
        const string Path = "nl.header";
        double defined = lines[9].Take(5).Sum();
        limits.Variables.Check(Field(2, 0), Path);
        limits.Rows.Check(Field(2, 1), Path);
        limits.Definitions.Check(defined, Path);
        limits.Nonzeros.Check(JacobianNonzeros + GradientNonzeros, Path);
        string? fault =
            Field(2, 0) + Field(2, 1) + Field(2, 2) + defined + JacobianNonzeros + GradientNonzeros > bodyLength
                ? $"The header declares more than the next {Plain.Count(bodyLength, "byte")} can hold: the file is cut off or wrong."
            : Variables == 0 ? "A problem needs at least one variable."
            : Field(2, 5) > 0 ? "Logical constraints are not supported."
            : Field(6, 1) > 0 ? "Imported functions are not supported."
            : IsBinary && Field(6, 2) > BigEndianArithmetic ? "The file's numbers are not in IEEE arithmetic. Write it as text."
            : null;
        if (fault is not null)
        {
            throw new DocumentException(Path, fault);
        }
    }

    /// <summary>Lines count from 1, as in the reference. A field that is left out is 0.</summary>
    private double Field(int line, int index) => index < lines[line - 1].Length ? lines[line - 1][index] : 0;
}
