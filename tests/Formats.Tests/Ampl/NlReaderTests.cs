using System.Text;
using Perp.Formats.Ampl;
using Perp.Solver.Engine.Problems.Definition;
using static Perp.Formats.Tests.Support.Reading;

namespace Perp.Formats.Tests.Ampl;

public class NlReaderTests
{
    private const double None = double.PositiveInfinity;
    private const string Definition = "V2 1 0\n1 1\nn-5\n", Square = "o5\nv2\nn2\n";

    [Theory]
    [InlineData(0, -None, None)]
    [InlineData(1, 1, None)]
    [InlineData(2, -None, 4)]
    [InlineData(3, 1, 4)]
    public void The_flags_choose_the_pairs_limits_and_the_bounds_stay(int flags, double lower, double upper)
    {
        var problem = ReadNl(Samples.Nl.With("5 3 1", $"5 {flags} 1")).Problem;
        Assert.Equal(
            (lower, upper, 1, 4), (problem.Pairs.Lower[0], problem.Pairs.Upper[0], problem.Variables.Lower[0], problem.Variables.Upper[0]));
        var (objective, rows) = problem.Evaluate(2, 7);
        Assert.Equal([1 + 4 + 14, 2, -5, 9], [objective, .. rows]);
    }

    [Theory]
    [InlineData(Square, "o77\nv2\n")]
    [InlineData(Square, "o76\nv2\nl2\n")]
    [InlineData("n-5\n", "o16\no78\nn5\ns1\n")]
    [InlineData("o54\n3\n", "o54\t# sum\n 3 # terms\n\n")]
    [InlineData(" 0 1 1 0 1 0\n", " 0 1\n")]
    [InlineData("\n3\nk1", "\n0 -Infinity 1e30\nk1")]
    [InlineData("k1\n2\n", "")]
    public void Another_way_to_write_the_file_reads_the_same(string clean, string other) =>
        Assert.Equal(ReadNl(Samples.Nl).Snapshot(), ReadNl(Samples.Nl.With(clean, other)).Snapshot());

    [Fact]
    public void A_defined_variable_may_come_after_its_use() =>
        Assert.Equal(ReadNl(Samples.Nl).Snapshot(), ReadNl(Samples.Nl.With(Definition, "") + Definition).Snapshot());

    [Theory]
    [InlineData(Square, "o13\nv2\n", "nl.O0", "'floor' (o13) is not supported")]
    [InlineData(Square, "o64\n", "nl.O0", "piecewise-linear")]
    [InlineData(Square, "o74\n", "nl.O0", "'alldiff'")]
    [InlineData(Square, "o200\n", "nl.O0", "Unknown operator o200")]
    [InlineData(Square, "f0 1\nv0\n", "nl.O0", "Imported functions")]
    [InlineData(" 0 0 0 1\n", " 0 1 0 1\n", "nl.header", "Imported functions")]
    [InlineData(" 2 2 1 0 0", " 2 2 1 0 0 1", "nl.header", "Logical constraints")]
    [InlineData("g3", "{\"", "nl.header", "begins with '{'")]
    [InlineData("v0\n", "v3\n", "nl.O0", "out of range")]
    [InlineData("n-5\n", "v2\n", "nl.V2", "only earlier ones")]
    [InlineData("n-3\n", "nnan\n", "nl.O0", "NaN")]
    [InlineData("1 1.25", "1 1,25", "nl.x", "no decimal mark")]
    [InlineData("1 1.25", "1", "nl.x", "missing from this line")]
    [InlineData("1 1.25", "1 1 25", "nl.x", "end of the line")]
    [InlineData("0 1 4", "0 5 4", "nl.b", "The bounds cross")]
    [InlineData("5 3 1", "5 3 0", "nl.r", "j from 1 to 2")]
    [InlineData("C1", "C0", "nl.C0", "twice")]
    public void What_is_wrong_or_unsupported_is_refused_by_name(string clean, string faulty, string path, string cause) =>
        AssertFault(path, cause, () => ReadNl(Samples.Nl.With(clean, faulty)));

    [Fact]
    public void A_pair_of_a_free_slack_without_limits_is_a_range_that_Pyomo_has_lost()
    {
        byte[] text = Bytes(Samples.Nl.With("5 3 1", "5 0 1").With("J1 2\n0 1\n1 -1\n", "J1 1\n1 1\n").With(" 4 2\n", " 3 2\n"));

        var fault = Fault(() => ProblemReader.Read(text, DocumentFormat.Nl, names: new NlNames(null, ["budget", "market"])));

        Assert.Equal("nl.r", fault.Path);
        Assert.Matches(@"pair 'market' is lost.*complements\(a >= lower, p >= 0\)", fault.Message);
    }

    [Theory]
    [InlineData("5 3 1", "J1 1\n1 1\n", "n0", 7)]
    [InlineData("5 0 1", "J1 2\n0 1\n1 -1\n", "n0", -5)]
    [InlineData("5 0 1", "J1 1\n0 1\n", "n-3", -1)]
    [InlineData("5 0 1", "J1 1\n1 1\n", "o77\nv1", 56)]
    public void Other_pairs_are_not_taken_for_a_lost_range(string pair, string terms, string expression, double h)
    {
        string text = Samples.Nl.With("5 3 1", pair).With("J1 2\n0 1\n1 -1\n", terms).With("C1\nn0", $"C1\n{expression}");
        var problem = ReadNl(text.With(" 4 2\n", " 3 2\n")).Problem;

        Assert.Equal(h, problem.Evaluate(2, 7).Rows[1]);
        Assert.Empty(problem.Warnings);
    }

    [Fact]
    public void A_fault_has_its_line() => Assert.Equal(35, Fault(() => ReadNl(Samples.Nl.With("1 1.25", "1 x"))).Line);

    [Fact]
    public void Deep_expressions_are_read_and_converted_without_recursion()
    {
        const int Depth = 200_000;
        var loaded = ReadNl(Samples.Nl.With(Square, string.Concat(Enumerable.Repeat("o1\nv0\n", Depth)) + "v1\n"));
        Assert.Equal(1 + 7 + 14, loaded.Problem.Evaluate(2, 7).Objective);
        Assert.Equal(1 + 7 + 14, Converted(loaded).Problem.Evaluate(2, 7).Objective);
    }

    [Fact]
    public void A_converted_file_is_the_same_problem()
    {
        for (int seed = 0; seed < 100; seed++)
        {
            var loaded = ProblemReader.Read(new RandomNl(seed).Write(NlEncoding.Text), DocumentFormat.Nl);
            var (before, after) = (loaded.Problem, Converted(loaded).Problem);
            var (expected, actual) = (before.Evaluate(before.Start), after.Evaluate(after.Start));
            Assert.Equal((expected.Objective, before.Maximize), (actual.Objective, after.Maximize));
            Assert.Equal([.. before.Variables.Lower, .. before.Variables.Upper], [.. after.Variables.Lower, .. after.Variables.Upper]);

            // A one-sided relation moves its limit into the body, so distances to the limits are what stays.
            Assert.Equal(
                before.RowLower.Zip(expected.Rows, (limit, row) => row - limit),
                after.RowLower.Zip(actual.Rows, (limit, row) => row - limit));
            Assert.Equal(
                before.RowUpper.Zip(expected.Rows, (limit, row) => row - limit),
                after.RowUpper.Zip(actual.Rows, (limit, row) => row - limit));
            Assert.Equal(expected.Rows[..(2 * before.PairCount)], actual.Rows[..(2 * before.PairCount)]);
        }
    }

    [Theory]
    [InlineData("flow['north', 3]", "pairs[0].bv", "flow[north,3]", "pairs_0_bv")]
    [InlineData("a.b", "a_b", "a_b_1", "a_b")]
    [InlineData("3 d", "d_1", "x_3_d", "d_1")]
    public void Results_keep_the_files_names_and_conversion_rewrites_those_that_do_not_fit(
        string first, string second, string newFirst, string newSecond)
    {
        var loaded =
            ProblemReader.Read(Bytes(Samples.Nl), DocumentFormat.Nl, names: new NlNames([first, second], ["budget", "market", "cost"]));
        Assert.Equal([first, second], loaded.VariableNames);
        Assert.Equal(("constraint 'budget'", "pair 'market'"), (loaded.Problem.DescribeRow(2), loaded.Problem.DescribePair(0)));
        Assert.Equal([newFirst, newSecond], Converted(loaded).VariableNames);
    }

    [Fact]
    public void Names_of_another_model_are_passed_over_with_a_warning()
    {
        var loaded = ProblemReader.Read(Bytes(Samples.Nl), DocumentFormat.Nl, names: new NlNames(["a", "b", "c"], null));
        Assert.Null(loaded.VariableNames);
        Assert.Contains(".col file was not used", Assert.Single(loaded.Problem.Warnings), StringComparison.Ordinal);
    }

    internal static LoadedProblem Converted(LoadedProblem loaded) =>
        ReadJson(Encoding.UTF8.GetString(ProblemWriter.ToBytes(NlConverter.ToDocument(loaded), DocumentFormat.Json)));
}
