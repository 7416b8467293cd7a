using System.Globalization;

namespace Perp.Cli.Tests;

public class BoundTests : CommandTest
{
    /// <summary>
    /// Minimise (a - 3)² + (b - 1)² + (c - 2)² + (n - 1.4)², where a, b and c are a set of type 2 in that order and n is an integer.
    /// Dropping c costs 4 and dropping a costs 9, so the optimum is 4.16 at (3, 1, 0, 1).
    /// </summary>
    private const string Choice = "g3 1 1 0\n 4 0 1 0 0\n 0 1\n 0 0\n 0 4 0\n 0 0 0 1\n 0 0 0 0 1\n 0 0\n 0 0\n 0 0 0 0 0\n"
        + "S0 3 sosno\n0 -1\n1 -1\n2 -1\nS0 3 ref\n0 1\n1 2\n2 3\n"
        + "O0 0\no54\n4\no77\no0\nv0\nn-3\no77\no0\nv1\nn-1\no77\no0\nv2\nn-2\no77\no0\nv3\nn-1.4\nb\n3\n3\n3\n3\n";

    [Fact]
    public async Task The_terminal_shows_the_bound_beside_the_objective_and_then_the_gap()
    {
        Write("power.json", Problems.Example("power"));

        var run = (await PerpAsync("solve power.json --verbose --effort exhaustive --gap-tolerance 1e-7")).Expect(0);

        Assert.Matches(@"iter +stage +objective +bound +violation", run.Output);
        Assert.Matches(@"\n  bound +4800[.\d]*, gap ", run.Output);
        Assert.InRange(run.Output.Split("\nsolved")[0].Split('\n').Max(line => line.Length), 0, 80);
    }

    [Theory]
    [InlineData("", 4.16, 1)]
    [InlineData("--relax-integrality", 4, 1.4)]
    public async Task The_choices_of_an_nl_file_hold_also_after_converting(string flag, double objective, double last)
    {
        Write("choice.nl", Choice);
        (await PerpAsync("convert choice.nl choice.pb")).Expect(0);
        foreach (string file in (string[])["choice.nl", "choice.pb"])
        {
            var result = (await PerpAsync($"solve --json {file} {flag}")).Expect(0).Json;

            Assert.True((bool)result["proven"]!);
            Assert.Equal(objective, (double)result["bound"]!, 1e-5);
            Assert.Equal([3, 1, 0, last], result["x"]!.AsArray().Select(value => (double)value!), (a, b) => Math.Abs(a - b) < 1e-7);
        }

        AssertHas((await PerpAsync("validate choice.pb")).Expect(0).Output, "4 (1 integer, 1 ordered set)");
    }

    [Fact]
    public async Task A_modelling_tool_gets_the_bound_in_the_message()
    {
        Write("choice.nl", Choice);

        (await PerpAsync("choice -AMPL effort=exhaustive gap_tolerance=1e-8")).Expect(0);

        string bound = Read("choice.sol").Split("\nbound ")[1].Split(", gap ")[0];
        Assert.Equal(4.16, double.Parse(bound, CultureInfo.InvariantCulture), 1e-6);
        AssertHas(Read("choice.sol"), "\nobjno 0 0\n");
    }

    [Fact]
    public async Task An_exhaustive_search_that_can_prove_nothing_ends_as_a_limit_with_a_usable_point()
    {
        // With cos(a - 3) for a's square the objective is not convex.
        Write("choice.nl", Choice.Replace("4\no77", "4\no46", StringComparison.Ordinal));

        (await PerpAsync("choice -AMPL effort=exhaustive time_limit=3")).Expect(0);

        AssertHas(Read("choice.sol"), "\ntime limit, feasible solution\n", "\nobjno 0 402\n");
        Assert.DoesNotContain("\nbound ", Read("choice.sol"), StringComparison.Ordinal);
    }
}
