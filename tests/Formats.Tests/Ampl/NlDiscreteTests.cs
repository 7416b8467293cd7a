using Perp.Formats.Ampl;
using static Perp.Formats.Tests.Support.Reading;

namespace Perp.Formats.Tests.Ampl;

/// <summary>Integer variables and special ordered sets in .nl files.</summary>
public class NlDiscreteTests(AmplLibrary library) : IClassFixture<AmplLibrary>
{
    private const string Linear = "0 0 0", NoIntegers = "0 0 0 0 0";

    internal static string Sample =>
        Model("4 7 2", "1 1 1 2 1", "S0 3 sosno\n0 -1\n1 -1\n2 -1\nS4 2 ref\n1 1\n2 2.5\nS0 2 sos\n4 16\n5 16\n");

    /// <summary>The positions follow tables 3 and 4 of Gay's "Hooking Your Solver to AMPL".</summary>
    [Theory]
    [InlineData(Linear, "2 1 0 0 0", "7 8 9")]
    [InlineData("4 7 2", "0 0 1 0 0", "1")]
    [InlineData("4 7 2", "0 0 0 1 0", "3")]
    [InlineData("4 7 2", "0 0 0 0 2", "5 6")]
    [InlineData("4 7 2", "1 1 1 2 1", "1 2 3 6 8 9")]
    [InlineData("5 2 2", "0 1 2 1 0", "0 1 4 9")]
    [InlineData("0 3 0", "0 0 0 0 1", "2")]
    [InlineData("6 4 2", "0 0 0 1 1", "3 5")]
    [InlineData("10 10 10", "0 0 3 0 0", "7 8 9")]
    public void Each_block_of_variables_ends_with_its_integers(string nonlinear, string discrete, string integers)
    {
        var loaded = ReadNl(Model(nonlinear, discrete));
        Assert.Equal(integers, loaded.Problem.Choices());
        Assert.Equal(integers, NlReaderTests.Converted(loaded).Problem.Choices());
    }

    /// <summary>One variable is in both functions, and the last of each function's own is an integer.</summary>
    [Theory]
    [InlineData("3 4 1", new[] { 0, 1, 2 }, new[] { 0, 3, 4, 5 }, "2 5", "2 3")]
    [InlineData("4 3 1", new[] { 0, 3, 4, 5 }, new[] { 0, 1, 2 }, "2 5", "2 3")]
    [InlineData("3 3 1", new[] { 0, 3, 4 }, new[] { 0, 1, 2 }, "2 4", null)]
    public void The_counts_of_JuMP_are_told_from_those_of_AMPL(string nonlinear, int[] inRow, int[] inObjective, string jump, string? ampl)
    {
        string text = Model(nonlinear, "0 0 0 1 1", "", inRow, inObjective);
        Assert.Equal(jump, ReadNl(text).Problem.Choices());

        string commented = text.With("g3 1 1 0", "g3 1 1 0\t# problem");
        if (ampl is null)
        {
            AssertFault("nl.header", "does not fit line 5", () => ReadNl(commented));
        }
        else
        {
            Assert.Equal(ampl, ReadNl(commented).Problem.Choices());
        }
    }

    [Fact]
    public void A_binary_variable_lies_between_0_and_1_even_when_relaxed()
    {
        var problem = ReadNl(Model(Linear, "1 1 0 0 0", "S0 2 sosno\n0 1\n1 1\n"), "relax_integrality=1").Problem;

        Assert.Equal([-5, 0, -5], problem.Variables.Lower[7..]);
        Assert.Equal([5, 1, 5], problem.Variables.Upper[7..]);
        Assert.Equal("; sos1 0 1", problem.Choices());
        Assert.Equal(["Integrality was relaxed for 2 variables."], problem.Warnings);
    }

    [Theory]
    [InlineData("S0 3 sosno\n1 4\n2 4\n5 4\nS0 3 ref\n1 3\n2 1\n5 2\n", "; sos1 2 5 1")]
    [InlineData("S4 5 ref\n0 0.5\n2 -1.5\n7 1\n8 2\n9 3\nS4 5 sosno\n0 -1\n1 -1\n2 -1\n7 1\n8 1\n", "; sos2 2 1 0; sos1 7 8")]
    [InlineData("S0 7 sos\n0 17\n1 17\n2 17\n4 32\n5 32\n8 18\n9 18\nS4 4 sosref\n1 2\n2 7\n4 1\n5 2\n", "; sos2 0 1 2; sos1 4 5")]
    public void The_sets_are_those_that_the_library_finds(string suffixes, string sets)
    {
        string text = Model(Linear, NoIntegers, suffixes);
        var loaded = ReadNl(text);

        Assert.Equal(sets, loaded.Problem.Choices());
        Assert.Equal(sets, NlReaderTests.Converted(loaded).Problem.Choices());
        Assert.Equal(
            library.OrderedSets(Bytes(text)).Values,
            loaded.Problem.Discrete.Sets.Select(set => set.Variables.Prepend(set.Width).Select(value => (double)value).ToArray()));
    }

    [Theory]
    [InlineData("S0 3 sosno\n0 1\n1 1\n2 1\n", "; sos1 0 1 2")]
    [InlineData("S0 1 sosno\n0 0\nS0 1 ref\n3 1\n", "")]
    [InlineData("S1 1 sos\n0 18\n", "")]
    public void Weights_may_be_missing_where_no_order_matters(string suffixes, string sets) =>
        Assert.Equal(sets, ReadNl(Model(Linear, NoIntegers, suffixes)).Problem.Choices());

    [Theory]
    [InlineData(Linear, "6 5 0 0 0", "", "nl.header", "Line 7 declares 11 of the variables from 0 up to 10")]
    [InlineData("4 7 2", "0 0 0 3 0", "", "nl.header", "3 of the variables from 2 up to 4")]
    [InlineData("4 7 2", "0 4 0 0 0", "", "nl.header", "4 of the variables from 7 up to 10")]
    [InlineData("99 0 0", "0 0 0 1 0", "", "nl.header", "the 10 variables of line 2")]
    [InlineData(Linear, "1e12 0 0 0 0", "", "nl.header", "Line 7")]
    [InlineData(Linear, NoIntegers, "S0 1 sosno\n10 1\n", "nl.S", "out of range")]
    [InlineData(Linear, NoIntegers, "S4 1 sosno\n0 1.5\n", "nl.S", "whole number")]
    [InlineData(Linear, NoIntegers, "S4 1 ref\n0 Infinity\n", "nl.S", "finite")]
    [InlineData(Linear, NoIntegers, "S0 2 sosno\n0 1\n0 2\n", "nl.S", "only one special ordered set")]
    [InlineData(Linear, NoIntegers, "S0 2 sos\n0 1\n1 1\n", "nl.S", "Declare a set with sosno and ref")]
    [InlineData(Linear, NoIntegers, "S0 3 sosno\n0 -1\n1 -1\n2 -1\nS0 1 ref\n0 1\n", "nl.S", "both have the ref 0")]
    public void What_is_wrong_is_refused_with_its_cause(string nonlinear, string discrete, string suffixes, string path, string cause) =>
        AssertFault(path, cause, () => ReadNl(Model(nonlinear, discrete, suffixes)));

    [Fact]
    public void A_binary_variable_outside_0_and_1_is_refused_by_its_name()
    {
        byte[] text = Bytes(Model(Linear, "1 0 0 0 0").With("0 -5 5\nk", "0 2 5\nk"));
        var names = new NlNames([.. "abcdefghij".Select(letter => $"{letter}")], null);
        AssertFault("nl.b", "variable 'j' binary", () => ProblemReader.Read(text, DocumentFormat.Nl, names: names));
    }

    /// <summary>Ten variables, one row and an objective, with lines 5 and 7 of the header as given.</summary>
    private static string Model(string nonlinear, string discrete, string suffixes = "", int[]? inRow = null, int[]? inObjective = null)
    {
        static string Terms(int[] variables) => $"{variables.Length}\n" + string.Concat(variables.Select(j => $"{j} 1\n"));

        (inRow, inObjective) = (inRow ?? [0], inObjective ?? [0]);
        return $"g3 1 1 0\n 10 1 1 0 0\n 1 1\n 0 0\n {nonlinear}\n 0 0 0 1\n {discrete}\n {inRow.Length} {inObjective.Length}\n 0 0\n"
            + $" 0 0 0 0 0\n{suffixes}C0\nn0\nO0 0\nn0\nr\n1 3\nb\n{string.Concat(Enumerable.Repeat("0 -5 5\n", 10))}"
            + $"k9\n{string.Concat(Enumerable.Range(0, 9).Select(j => $"{inRow.Count(used => used <= j)}\n"))}"
            + $"J0 {Terms(inRow)}G0 {Terms(inObjective)}";
    }
}
