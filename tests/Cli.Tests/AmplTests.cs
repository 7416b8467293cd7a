using System.Globalization;

namespace Perp.Cli.Tests;

public class AmplTests : CommandTest
{
    [Theory]
    [InlineData("market -AMPL", null)]
    [InlineData("market.nl -AMPL effort=thorough time_limit=60 wantsol=1", "effort=thorough time_limit=60")]
    [InlineData("-s market -AMPL warm_start=0", "warm_start Tolerance = 1e-9  method \"auto\"\nseed 4")]
    [InlineData("market -AMPL tol=1e-9 max_iter=3000 print_level=0", "max_cpu_time=1e20 max_wall_time=1e20")]
    public async Task The_call_writes_the_point_and_the_duals(string arguments, string? variable)
    {
        Variables["perp_options"] = variable;

        (await PerpAsync(arguments)).Expect(0);

        AssertMarketSolved(Read("market.sol"));
    }

    [Fact]
    public async Task Arguments_win_over_the_variable_and_a_limit_still_exits_with_0()
    {
        Variables["perp_options"] = "method=ll1 max_outer_iterations=200 outlev=1";

        var run = (await PerpAsync("market -AMPL max_outer_iterations=1")).Expect(0);

        AssertHas(Read("market.sol"), "\nobjno 0 473\n");
        AssertHas(run.Output, " iter  stage", ": limitReached; objective");
    }

    [Theory]
    [InlineData("method=ll1 max_iter=1", "limitReached")]
    [InlineData("method=ll1 max_iter=1 max_outer_iterations=200 max_iter=1", "limitReached")]
    [InlineData("max_cpu_time=1e-9 max_wall_time=60", "The time limit of 1E-09 s")]
    [InlineData("max_cpu_time=60 max_wall_time=1e-9", "The time limit of 1E-09 s")]
    public async Task The_names_of_Ipopt_set_the_same_options(string options, string verdict) =>
        AssertHas((await PerpAsync($"market -AMPL print_level=5 {options}")).Expect(0).Output, verdict);

    [Theory]
    [InlineData("tol=2", "options.tolerance")]
    [InlineData("max_itr=2", "Did you mean 'max_iter'?")]
    [InlineData("mu_strategy=adaptive", "Unknown option 'mu_strategy'. The choices are")]
    public async Task A_wrong_option_of_Ipopt_is_named(string option, string cause) =>
        AssertHas((await PerpAsync($"market -AMPL {option}")).Expect(2).Errors, cause);

    [Fact]
    public async Task A_refusal_leaves_no_older_answer_behind()
    {
        Write("market.nl", Market.Replace(" 0 0 0 0 0\n 5 2", " 0 1 0 0 0\n 5 2", StringComparison.Ordinal));
        AssertHas((await PerpAsync("market -AMPL relax_integrality=1")).Expect(0).Errors, "warning: Integrality was relaxed");
        AssertHas(Read("market.sol"), "warning: Integrality was relaxed");

        AssertHas((await PerpAsync("market -AMPL method=ll1")).Expect(2).Errors, "integer variables");

        Assert.False(File.Exists(PathOf("market.sol")));
        AssertHas((await PerpAsync("market -AMPL timelimt=1")).Expect(2).Errors, "Did you mean 'time_limit'?");
    }

    [Fact]
    public async Task The_version_is_dotted_and_the_manual_has_every_listed_option()
    {
        Assert.Matches(@"^perp \d+\.\d+\.\d+\n$", (await PerpAsync("-v")).Expect(0).Output);

        string[] keys = [.. (await PerpAsync("-=")).Expect(0).Lines.Select(line => line.Split(' ')[0])];

        Assert.Superset(new HashSet<string> { "method", "time_limit", "relax_integrality", "server" }, keys.ToHashSet());
        AssertHas(await File.ReadAllTextAsync(Path.Combine(Scratch.Repository, "docs", "ampl.md")), [.. keys.Select(key => $"`{key}`")]);
    }

    /// <summary>
    /// On the branch s = 0 the rows say x + 2y = b, s = c and s - x = e, so x = c - e and y = (b - x)/2. At (1, 1) the objective's
    /// slopes are 4 and 4, which gives 2 for b, 4 - 2 = 2 for c, and -2 for e.
    /// </summary>
    internal static void AssertMarketSolved(string sol)
    {
        string[] parts = sol.Split(["\n\nOptions\n", "suffix"], StringSplitOptions.None);
        string[] lines = parts[1].Split('\n', StringSplitOptions.RemoveEmptyEntries);
        Assert.Matches(@"^perp [\d.]+: solved; objective -[78]", parts[0]);
        Assert.Equal("objno 0 0", lines[^1]);
        Assert.Equal(
            [3, 1, 1, 0, 3, 3, 3, 3, 2, 2, -2, 1, 1, 0],
            lines[..^1].Select(line => double.Parse(line, CultureInfo.InvariantCulture)),
            (a, b) => Math.Abs(a - b) < 1e-6);
    }
}
