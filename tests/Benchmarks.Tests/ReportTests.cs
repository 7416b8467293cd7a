using Perp.Benchmarks.Comparison;
using Perp.Benchmarks.Experiments;
using Perp.Benchmarks.Reports;
using Perp.Benchmarks.Suites;

namespace Perp.Benchmarks.Tests;

public class ReportTests
{
    [Theory]
    [InlineData("macmpec", false, 100.09, 0, "Best")]
    [InlineData("macmpec", false, 100.11, 0, "Near")]
    [InlineData("macmpec", false, 105.1, 0, "Feasible")]
    [InlineData("macmpec", true, 105.1, 0, "Best")]
    [InlineData("macmpec", true, 99, 0, "Near")]
    [InlineData("qpec", false, 100.001, 0, "Near")]
    [InlineData("macmpec", false, 100, 2e-6, "Missed")]
    [InlineData("macmpec", false, 100, double.NaN, "Missed")]
    public void A_run_is_judged_by_its_point(string suite, bool maximize, double objective, double violation, string outcome)
    {
        var run = new Run(new RunKey(suite, "p", 0), "auto", 5, new KnownAnswer(100, maximize), "solved", objective, violation, 1, 7);
        Assert.Equal((outcome, outcome == "Missed"), (run.Outcome.ToString(), run.IsFalseClaim));
    }

    [Fact]
    public void An_infeasible_model_needs_that_status()
    {
        var run = Solved("auto", "p", 1) with { Known = new(null, Status: "infeasible"), Violation = 1 };
        Assert.Equal(
            (Outcome.Best, Outcome.Missed), ((run with { Status = "infeasible" }).Outcome, (run with { Status = "limitReached" }).Outcome));
    }

    [Fact]
    public void Speed_ratios_leave_out_our_misses_and_profiles_count_them()
    {
        Run[] runs =
        [
            Solved("auto", "a", 1), Solved("ipoptScholtes", "a", 2),
            Solved("auto", "b", 2), Solved("ipoptScholtes", "b", 16) with { Violation = 1 },
            Solved("auto", "c", 1) with { Objective = 200 }, Solved("ipoptScholtes", "c", 1000),
            Solved("auto", "alone", 1),
        ];
        Assert.Contains(
            "| starts | 2 | 1 | 4.00 | 2.00 | 8.00 |", SpeedRatios.ToTable(SpeedRatios.Of(runs)).ToString(), StringComparison.Ordinal);
        Assert.Equal([1, 1, double.PositiveInfinity], PerformanceProfile.Ratios(runs)["auto"]);
        Assert.Equal([1, 2, double.PositiveInfinity], PerformanceProfile.Ratios(runs)["ipoptScholtes"]);
    }

    [Fact]
    public void The_log_gives_back_the_last_of_each_run()
    {
        var folder = Directory.CreateTempSubdirectory();
        try
        {
            var log = new RunLog(folder.FullName);
            Run[] runs =
            [
                Solved("auto", "a, \"quoted\"", 1.0 / 3),
                Solved("ll1", "b", 2) with { Known = new(null, true, "infeasible", "unbounded") },
                Solved("ll2", "b", 2) with { Objective = double.NaN, Violation = double.PositiveInfinity },
            ];
            Array.ForEach([runs[0] with { Seconds = 9 }, .. runs], log.Append);
            Assert.Equal(runs, log.Read());
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    [Fact]
    public void Random_starts_are_those_of_Python()
    {
        // The first and the 700th of random.Random("bard1-7").uniform(-50, 50) in CPython 3.11.
        var random = new PythonRandom("bard1-7");
        double[] numbers = [.. Enumerable.Range(0, 700).Select(_ => random.Uniform(-50, 50))];
        Assert.Equal((11.695516570144882, 4.034444607024582), (numbers[0], numbers[^1]));
    }

    [Fact]
    public void Releases_are_compared_only_where_both_are_right()
    {
        static Run Line(string status, double seconds) => FreshProcesses.Parse(
            new RunKey("qpec", "p", 0),
            new KnownAnswer(1),
            FormattableString.Invariant($$"""{"status": "{{status}}", "objective": 1, "violation": 0, "solveSeconds": {{seconds}}}"""));
        var refused = FreshProcesses.Parse(new RunKey("qpec", "p", 0), new KnownAnswer(1), """{"error": {}}""");
        ReleaseRuns[] runs =
        [
            new(Line("solved", 2), Line("solved", 1), 3, 2, 0.5),
            new(Line("solved", 8), Line("solved", 1), 12, 2, null),
            new(Line("feasible", 90), Line("solved", 1), 91, 2, 0.125),
            new(refused, Line("solved", 1), 1, 2, null),
        ];

        Assert.Contains("| qpec | 4 | 2 | 4 | 4.00 | 3.00 | 4.00 |", FreshProcesses.Summarise(runs).ToString(), StringComparison.Ordinal);
    }

    private static Run Solved(string solver, string problem, double seconds) =>
        new(new RunKey("starts", problem, 0), solver, 5, new KnownAnswer(100), "solved", 100, 0, seconds, 7);
}
