using System.Globalization;
using Perp.Solver.Engine;
using static Perp.Formats.Tests.Support.Reading;

namespace Perp.Formats.Tests.Ampl;

/// <summary>What Pyomo and JuMP take from a .sol file: the code, some words of the message, and the suffixes.</summary>
public class SolTests
{
    private const string Usable = "time limit, feasible solution";

    /// <summary>
    /// Minimise (a - 4)² + 3b + (c + 1)² + (d - 1)² - 5e + 2f with 0 ≤ a ≤ 2, b ≥ 1, c free, d ≥ 0, e = 2 and f = 3. The minimum's
    /// derivatives by the bounds that hold are the slopes there: -4 for a, 3 for b, -5 for e and 2 for f.
    /// </summary>
    private const string Boxed = "g3 1 1 0\n 6 0 1 0 0\n 0 1\n 0 0\n 0 4 0\n 0 0 0 1\n 0 0 0 0 0\n 0 3\n 0 0\n 0 0 0 0 0\n"
        + "O0 0\no54\n3\no77\no0\nv0\nn-4\no77\no0\nv2\nn1\no77\no0\nv3\nn-1\nb\n0 0 2\n2 1\n3\n2 0\n4 2\n4 3\nG0 3\n1 3\n4 -5\n5 2\n";

    /// <summary>Rosenbrock's function from (-1.2, 1) with 0 ≤ z ⊥ 1, so that every point with z = 0 is feasible.</summary>
    private const string Valley = "g3 1 1 0\n 3 1 1 0 0\n 0 1\n 0 0\n 0 2 0\n 0 0 0 1\n 0 0 0 0 0\n 0 0\n 0 0\n 0 0 0 0 0\nC0\nn1\n"
        + "O0 0\no0\no2\nn100\no77\no1\nv1\no77\nv0\no77\no1\nn1\nv0\nx2\n0 -1.2\n1 1\nr\n5 1 3\nb\n3\n3\n2 0\n";

    public static readonly TheoryData<string> Methods = [.. OptionInfo.Methods.Except(["projectedGradient"])];

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void A_bounds_multiplier_is_the_optimums_derivative_by_it(int sign)
    {
        string sol = Solve(sign > 0 ? Boxed : Boxed.With("O0 0\n", "O0 1\no16\n").With("1 3\n4 -5\n5 2", "1 -3\n4 5\n5 -2"));

        AssertSuffix(sol, "rc", sign, (0, -4), (1, 3), (2, 0), (3, 0), (4, -5), (5, 2));
        Assert.All(["ipopt_zL_out", "lower_bound_duals"], name => AssertSuffix(sol, name, sign, (0, 0), (1, 3), (3, 0), (4, 0), (5, 2)));
        Assert.All(["ipopt_zU_out", "upper_bound_duals"], name => AssertSuffix(sol, name, sign, (0, -4), (4, -5), (5, 0)));
    }

    [Fact]
    public void A_variable_that_a_pair_holds_has_the_pairs_multiplier()
    {
        // The pair holds z at its lower bound, so lifting that bound changes the objective by z's coefficient, though this is below 0.
        string sol = Solve(Valley.With(" 0 0\n 0 0\n 0 0 0 0 0\n", " 0 1\n 0 0\n 0 0 0 0 0\n") + "G0 1\n2 -7\n");

        AssertSuffix(sol, "rc", 1, (0, 0), (1, 0), (2, -7));
        AssertSuffix(sol, "ipopt_zL_out", 1, (2, -7));
        Assert.DoesNotContain("ipopt_zU_out", sol, StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_stop_at_a_feasible_point_is_a_limit_whose_point_can_be_used(string method)
    {
        AssertEnding(402, Solve(Valley, $"method={method} timeLimit=1e-9"));
        AssertEnding(401, Solve(Valley, $"method={method}", new CancellationToken(canceled: true)));
    }

    [Theory]
    [InlineData("ll1")]
    [InlineData("llPenalty")]
    public void A_method_that_ends_by_itself_short_of_stationarity_is_no_limit(string method) =>
        Assert.Contains("\nobjno 0 100\n", Solve(Valley.With("n100\no77", "n100\no15"), $"method={method}"), StringComparison.Ordinal);

    [Fact]
    public void The_last_iteration_at_a_feasible_point_is_a_limit_too() =>
        AssertEnding(403, Solve(Valley, "maxOuterIterations=0"));

    [Theory]
    [InlineData(false, StopReason.TimeLimit, 402)]
    [InlineData(false, StopReason.Cancelled, 401)]
    [InlineData(false, StopReason.Finished, 0)]
    [InlineData(false, StopReason.Effort, 0)]
    [InlineData(true, StopReason.TimeLimit, 0)]
    public void A_stationary_point_is_optimal_unless_the_search_for_a_better_one_was_stopped(bool proven, StopReason stop, int code) =>
        AssertEnding(code, Write(ReadNl(Valley), new() { Status = SolveStatus.Solved, Proven = proven, StopReason = stop, X = [1, 1, 0] }));

    [Fact]
    public void A_search_that_the_effort_cut_off_is_a_work_limit() =>
        AssertEnding(409, Write(ReadNl(Valley), new() { Status = SolveStatus.Feasible, StopReason = StopReason.Effort, X = [1, 1, 0] }));

    [Fact]
    public void A_stop_without_a_feasible_point_offers_none()
    {
        string sol = Solve(Valley.With("C0\nn1", "C0\nv0"), "timeLimit=1e-9");

        Assert.Contains("\nobjno 0 472\n", sol, StringComparison.Ordinal);
        Assert.DoesNotContain(Usable, sol, StringComparison.Ordinal);
    }

    private static void AssertEnding(int code, string sol)
    {
        Assert.True(sol.Contains($"\nobjno 0 {code}\n", StringComparison.Ordinal), sol);
        Assert.Equal(code > 0, sol.Split("\nOptions\n")[0].Contains(Usable, StringComparison.Ordinal));
    }

    private static void AssertSuffix(string sol, string name, int sign, params (int Variable, double Value)[] expected)
    {
        string[] lines = sol.Split('\n');
        int at = Array.IndexOf(lines, name);
        Assert.Equal($"suffix 4 {expected.Length} {name.Length + 1} 0 0", lines[at - 1]);
        foreach (var (line, (variable, value)) in lines[(at + 1)..].Select(line => line.Split(' ')).Zip(expected))
        {
            Assert.Equal($"{variable}", line[0]);
            Assert.Equal(sign * value, double.Parse(line[1], CultureInfo.InvariantCulture), 1e-6);
        }
    }

    private static string Solve(string nl, string options = "", CancellationToken token = default)
    {
        var loaded = ReadNl(nl, options);
        return Write(loaded, MpccSolver.Solve(loaded.Problem, loaded.Options, null, token));
    }

    private static string Write(LoadedProblem loaded, SolveResult result)
    {
        using var sol = new StringWriter();
        SolWriter.Write(sol, loaded, [$"{result.Status}", result.Message], result);
        return sol.ToString();
    }
}
