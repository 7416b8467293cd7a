using System.Diagnostics;
using Perp.Benchmarks.Comparison;
using Perp.Benchmarks.Reports;
using Perp.Benchmarks.Suites;
using Perp.Solver.Engine;

namespace Perp.Benchmarks.Tests;

/// <summary>Shell scripts stand in for the peers, so that none need be installed.</summary>
public sealed class CollectionTests : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory();

    public void Dispose() => folder.Delete(recursive: true);

    [Theory]
    [InlineData("nosbench", "100", "", "", 199, 0, "Best")]
    [InlineData("nosbench", "100", "", "", 201, 0, "Feasible")]
    [InlineData("mpeclib", "100", "", "", 101, 0, "Near")]
    [InlineData("cute", "100", "", "", 90, 0, "Best")]
    [InlineData("cute", "100", "yes", "", 90, 0, "Feasible")]
    [InlineData("cute", "100", "", "", 100, 1e-5, "Missed")]
    [InlineData("cute", "100", "", "1e-4", 100, 1e-5, "Best")]
    [InlineData("siconos", "", "", "", 7, 0, "Best")]
    public void The_suite_and_the_index_set_the_tolerances(
        string suite, string best, string exact, string tolerance, double objective, double violation, string outcome)
    {
        var known = KnownAnswer.From(new() { ["best"] = best, ["exact"] = exact, ["tolerance"] = tolerance });
        var run = Solved(suite, "p", "auto", 1) with { Known = known, Objective = objective, Violation = violation };
        Assert.Equal(outcome, run.Outcome.ToString());
    }

    [Theory]
    [InlineData("auto", "Feasible")]
    [InlineData("ipoptScholtes", "Best")]
    public void Without_a_known_objective_only_a_peer_is_judged_by_its_point_alone(string solver, string outcome) =>
        Assert.Equal(outcome, (Solved("mcp", "p", solver, 1) with { Status = "feasible" }).Outcome.ToString());

    [Fact]
    public void The_table_counts_each_solver_and_compares_times_where_both_are_best()
    {
        Run[] runs =
        [
            Solved("siconos", "a", "siconosLemke", 0.5), Solved("siconos", "a", "auto", 1), Solved("siconos", "a", "ipoptScholtes", 2),
            Solved("siconos", "b", "auto", 1), Solved("siconos", "b", "ipoptScholtes", 8),
            Solved("siconos", "c", "auto", 1), Solved("siconos", "c", "ipoptScholtes", 99) with { Violation = 1 },
            Solved("cute", "a", "auto", 1) with { Known = new(-1) }, Solved("cute", "a", "ipoptScholtes", 3),
            Solved("macmpec", "a", "ll1", 1),
        ];
        string[] expected =
        [
            "| siconos | 3 | 3 | 2 | 1 of 1 | 3 | 2 | 1 of 1 | 4.00 (2) | 0.500 (1) |",
            "| cute | 1 | 0 | 1 | – | 1 | 1 | – | – | – |",
            "| plain LCPs among these | 1 | 1 | 1 | 1 | 1 | 1 | 1 | 2.00 (1) | 0.500 (1) |",
        ];
        Assert.Equal(expected, CollectionTable.Of(runs).ToString().TrimEnd().Split('\n')[^3..]);
        Assert.Contains(expected[0], ComparisonReport.Write(runs, folder.FullName), StringComparison.Ordinal);
    }

    [Fact]
    public void A_log_without_the_tolerance_columns_gains_them()
    {
        File.WriteAllLines(Path.Combine(folder.FullName, "runs.csv"),
        [
            "suite,problem,start,solver,variables,sense,best,also,status,objective,violation,seconds,iterations,outcome",
            "cute,a,0,auto,1,minimize,,,solved,0,0,1,7,best",
        ]);
        var log = new RunLog(folder.FullName);
        var run = Solved("cute", "b", "auto", 2) with { Known = new(3) { IsExact = true, Tolerance = 1e-4 } };
        log.Append(run);
        Assert.Equal([Solved("cute", "a", "auto", 1), run], log.Read());
    }

    [Theory]
    [InlineData("1e-15", "solved", "Best")]
    [InlineData("0.5", "infeasible", "Missed")]
    [InlineData("NaN", "infeasible", "Missed")]
    [InlineData("null", "limitReached", "Missed")]
    public void Lemke_is_judged_by_the_violation_that_its_script_prints(string violation, string status, string outcome)
    {
        var run = LemkePeer.Parse(Tiny("p"), $"a warning\n{{\"seconds\": 0.25, \"violation\": {violation}}}\n")!;
        Assert.Equal((status, outcome, 0.25), (run.Status, run.Outcome.ToString(), run.Seconds));
    }

    [Fact]
    public void A_problem_that_the_script_passes_over_is_no_run() => Assert.Null(LemkePeer.Parse(Tiny("p"), ""));

    [Theory]
    [InlineData("crash", "crashed")]
    [InlineData("hang", "limitReached")]
    public void A_worker_that_crashes_or_overruns_the_cap_is_replaced(string file, string status)
    {
        const string Script = $$"""
            while read -r request; do
              echo {{IpoptWorker.Ready}}
              case $request in *crash*) exit 1;; *hang*) exec sleep 60;; esac
              echo noise
              echo '{{IpoptWorker.AnswerMark}}{"Status":"solved","X":[2],"Iterations":3,"Seconds":0.125}'
            done
            """;
        using var worker = new IpoptWorker(new ProcessStartInfo("sh", ["-c", Script]));
        var settings = new RunSettings(null, null, Cap: 0.5);

        var failed = Contender.Solve(Contender.IpoptScholtes, Tiny(file), settings, worker)!;
        var next = Contender.Solve(Contender.IpoptScholtes, Tiny("p"), settings, worker)!;

        Assert.Equal((status, Outcome.Missed), (failed.Status, failed.Outcome));
        Assert.InRange(failed.Seconds, 0, 30);
        Assert.Equal((Outcome.Best, 4, 0.125), (next.Outcome, next.Objective, next.Seconds));
    }

    private static Instance Tiny(string file)
    {
        var builder = new ProblemBuilder();
        Expr x = builder.AddVariable("x");
        builder.Minimize(x * x);
        return new Instance("siconos", "p", 0, builder.Build(), new KnownAnswer(null)) { File = file };
    }

    private static Run Solved(string suite, string problem, string solver, double seconds) =>
        new(new RunKey(suite, problem, 0), solver, 1, new KnownAnswer(null), "solved", 0, 0, seconds, 7);
}
