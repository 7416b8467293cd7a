using Perp.Formats.Ampl;
using static Perp.Formats.Tests.Support.Reading;

namespace Perp.Formats.Tests.Ampl;

/// <summary>Files that are cut off, and whole ones whose headers make them look so.</summary>
public class NlCutTests
{
    private const string LinearRows = "J1 2\n0 1\n1 2\nJ2 1\n1 25\n", Objective = "G0 1\n0 1250\n";

    [Theory]
    [InlineData(NlEncoding.Text)]
    [InlineData(NlEncoding.LittleEndian)]
    [InlineData(NlEncoding.BigEndian)]
    public void Every_cut_is_refused(NlEncoding encoding) => AssertEveryCutRefused(new RandomNl(3).Write(encoding));

    [Theory]
    [InlineData("1 2", "The last line has no line end")]
    [InlineData("1 2 ", "The last line has no line end")]
    [InlineData("1 2\t# y", "The last line has no line end")]
    [InlineData("1 2e", "cut off")]
    [InlineData("1 -", "cut off")]
    public void A_cut_in_the_last_line_is_called_one(string lastLine, string cause)
    {
        var fault = Fault(() => ReadNl(Samples.Nl[..^"1 2\n".Length] + lastLine));

        Assert.Contains(cause, fault.Message, StringComparison.Ordinal);
        Assert.Equal(Samples.Nl.Count('\n'), fault.Line);
    }

    [Theory]
    [InlineData("\n\n")]
    [InlineData(" \t")]
    [InlineData("# the end\n")]
    public void Blanks_may_follow_the_last_line(string rest) =>
        Assert.Equal(ReadNl(Samples.Nl).Snapshot(), ReadNl(Samples.Nl + rest).Snapshot());

    /// <summary>The nonlinear row has two variables and three mentions of them, and SCIP's count may be either.</summary>
    [Theory]
    [InlineData(5, true)]
    [InlineData(6, true)]
    [InlineData(5, false)]
    [InlineData(6, false)]
    public void SCIP_lists_no_terms_for_a_nonlinear_row_and_its_cuts_are_still_refused(int nonzeros, bool hasObjective)
    {
        string text = AsScipWrites(nonzeros, hasObjective);

        var (objective, rows) = ReadNl(text).Problem.Evaluate(2, 7);

        Assert.Equal([hasObjective ? 2500 : 0, 14 + 4, 2 + 14, 175], [objective, .. rows]);
        AssertEveryCutRefused(Bytes(text));
    }

    [Fact]
    public void SCIP_writes_nothing_for_an_empty_last_row_and_names_an_objective_that_it_lacks()
    {
        byte[] text = Bytes(AsScipWrites(4, hasObjective: false).With("J2 1\n1 25\n", ""));

        var problem = ProblemReader.Read(text, DocumentFormat.Nl, names: new NlNames(null, ["area", "sum", "empty", "obj"])).Problem;

        Assert.Equal([18, 16, 0], problem.Evaluate(2, 7).Rows);
        Assert.Equal("constraint 'empty'", problem.Constraints.Describe("constraint", 2));
        Assert.Empty(problem.Warnings);
    }

    [Fact]
    public void In_SCIPs_file_an_empty_row_is_told_from_one_whose_terms_are_missing()
    {
        static string WithoutFirstTerms(int nonzeros) => AsScipWrites(nonzeros, hasObjective: true).With("J1 2\n0 1\n1 2\n", "");

        Assert.Equal([18, 0, 175], ReadNl(WithoutFirstTerms(4)).Problem.Evaluate(2, 7).Rows);
        AssertFault("nl", "lacks part of the J segments", () => ReadNl(WithoutFirstTerms(5)));
    }

    /// <summary>x² + 3x = 4 in AMPL's order of segments. Without its last ones it has the shape of a whole file of SCIP's.</summary>
    [Fact]
    public void Another_writers_file_is_not_taken_for_SCIPs_when_its_linear_terms_are_cut_off()
    {
        const string Text = "g3 1 1 0\n 1 1 0 0 1\n 1 0\n 0 0\n 1 0 0\n 0 0 0 1\n 0 0 0 0 0\n 1 0\n 0 0\n 0 0 0 0 0\n"
            + "b\n3\nr\n4 4\nC0\no77\nv0\nk0\nJ0 1\n0 3\n";

        Assert.Equal([10], ReadNl(Text).Problem.Evaluate(2).Rows);
        AssertEveryCutRefused(Bytes(Text));
    }

    private static void AssertEveryCutRefused(byte[] whole)
    {
        for (int length = 0; length < whole.Length; length++)
        {
            var fault = Record.Exception(() => ProblemReader.Read(whole.AsMemory(0, length), DocumentFormat.Nl));
            Assert.True(fault is DocumentException, $"{length} of {whole.Length} bytes: {fault}");
        }
    }

    /// <summary>Minimise 1250x subject to xy + x² ≥ 2, x + 2y ≤ 8 and 25y ≤ 90.</summary>
    private static string AsScipWrites(int nonzeros, bool hasObjective)
    {
        int objectives = hasObjective ? 1 : 0;
        return $"g3 1 1 0\t# problem\n 2 3 {objectives} 0 0\n 1 0\n 0 0\n 2 2 0\n 0 0 0 1\n 0 0 0 0 0\n {nonzeros} {objectives}\n 0 0\n"
            + " 0 0 0 0 0\nb\n0 0 5\n0 -3 5\nr\n2 2\n1 8\n1 90\nC0\no0\no2\nv0\nv1\no77\nv0\nC1\nn0\nC2\nn0\n"
            + (hasObjective ? $"O0 0\nn0\n{LinearRows}{Objective}" : LinearRows);
    }
}
