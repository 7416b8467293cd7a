using MathNet.Numerics.Statistics;
using Perp.Benchmarks.Comparison;
using Perp.Benchmarks.Suites;

namespace Perp.Benchmarks.Reports;

/// <summary>The paper's three tables and their like for the other suites, from the runs alone.</summary>
internal static class ComparisonReport
{
    /// <summary>Writes tables.md and a profile for each suite but the collections, and returns the tables.</summary>
    public static string Write(IReadOnlyList<Run> all, string folder)
    {
        all = WithBestFound(all);
        List<object> parts = [$"Tables made on: {Machine.Description}.\n"];
        if (all.Any(run => Suite.IsCollection(run.Key.Suite)))
        {
            parts.Add(CollectionTable.Of(all));
        }

        foreach (string suite in Suite.Names.Where(suite => all.Any(run => run.Key.Suite == suite)))
        {
            var runs = all.Where(run => run.Key.Suite == suite).ToList();
            parts.Add(suite == "starts" ? Counts(runs) : Summary(suite, runs));
            if (Suite.IsGenerated(suite))
            {
                parts.Add(Problems(suite, runs));
            }

            if (!Suite.IsCollection(suite) && PerformanceProfile.Draw(suite, runs) is { } picture)
            {
                File.WriteAllText(Path.Combine(folder, $"profile-{suite}.svg"), picture);
                parts.Add($"![Performance profile of {suite}](profile-{suite}.svg)\n");
            }
        }

        if (SpeedRatios.Of(all) is { Count: > 0 } ratios)
        {
            parts.Add(SpeedRatios.ToTable(ratios));
        }

        string text = string.Join('\n', parts);
        File.WriteAllText(Path.Combine(folder, "tables.md"), text);
        return text;
    }

    /// <summary>
    /// Where a generated problem has no known objective, the best feasible one among the solvers stands in, as in the paper.
    /// </summary>
    private static List<Run> WithBestFound(IReadOnlyList<Run> runs)
    {
        var found = runs.Where(run => run.IsFeasible && run.Known.Best is null && Suite.IsGenerated(run.Key.Suite))
            .GroupBy(run => run.Key).Where(rivals => rivals.Count() > 1)
            .ToDictionary(rivals => rivals.Key, rivals => rivals.MinBy(run => run.Excess(0))!.Objective);
        return [.. runs.Select(run =>
            found.TryGetValue(run.Key, out double best) ? run with { Known = run.Known with { Best = best } } : run)];
    }

    private static Table Counts(List<Run> runs)
    {
        var table = new Table(
            "MacMPEC from random starts",
            "Optimal is feasible to 1e-6 and within 5 % of the best known objective; best is within 0.1 %. "
            + "A failure has no point that can be evaluated.",
            "solver", "runs", "optimal", "suboptimal", "infeasible", "failure", "best", "false claims", "median s", "longest s");
        foreach (var solver in runs.GroupBy(run => run.Solver))
        {
            string Share(Func<Run, bool> test) => Table.Share(solver.Count(test), solver.Count());
            table.Add(
                solver.Key, solver.Count(), Share(run => run.Outcome >= Outcome.Near), Share(run => run.Outcome == Outcome.Feasible),
                Share(run => run.Outcome == Outcome.Missed && double.IsFinite(run.Violation)),
                Share(run => run.Outcome == Outcome.Missed && !double.IsFinite(run.Violation)),
                Share(run => run.Outcome == Outcome.Best), FalseClaims(solver),
                solver.Select(run => run.Seconds).Median(), solver.Max(run => run.Seconds));
        }

        return table;
    }

    private static Table Summary(string suite, List<Run> runs)
    {
        var table = new Table(
            $"The suite {suite}",
            $"Best is feasible to 1e-6 and within {100 * Suite.BestShare(suite):0.####} % of the best known objective, "
            + "and near is within 5 %. Gaps are over the feasible runs.",
            "solver", "runs", "best", "near", "right status", "false claims", "median gap", "mean gap", "worst gap", "median s", "total s");
        foreach (var solver in runs.GroupBy(run => run.Solver))
        {
            string Share(Func<Run, bool> test) => Table.Share(solver.Count(test), solver.Count());
            double[] gaps = [.. solver.Select(run => run.Gap).OfType<double>()];
            table.Add(
                solver.Key, solver.Count(), Share(run => run.Outcome == Outcome.Best), Share(run => run.Outcome >= Outcome.Near),
                Share(run => run.HasRightStatus), FalseClaims(solver), Percent(gaps.Median()),
                Percent(gaps.Mean()), Percent(gaps.Maximum()),
                solver.Select(run => run.Seconds).Median(), solver.Sum(run => run.Seconds));
        }

        return table;
    }

    private static Table Problems(string suite, List<Run> runs)
    {
        string[] solvers = [.. runs.Select(run => run.Solver).Distinct()];
        var table = new Table(
            suite switch { "bound" => "Bound-constrained QPCCs", "qpec" => "Linearly constrained QPCCs", _ => "Obstacle problems" },
            "For each solver: the objective's excess over the best known, the violation, and seconds.",
            ["problem", "best known", .. solvers.SelectMany(solver => new[] { solver, "violation", "s" })]);
        foreach (var problem in runs.GroupBy(run => run.Key.Problem))
        {
            var cells = solvers.Select(solver => problem.FirstOrDefault(run => run.Solver == solver)).SelectMany(Cells);
            table.Add([problem.Key, $"{problem.First().Known.Best:0.###}", .. cells]);
        }

        return table;

        static object[] Cells(Run? run) => run is null || run.Status == Contender.Refused
            ? [run?.Status ?? "", "", ""]
            : [
                run.Known.Best is double best ? Percent(run.Excess(best) / Math.Max(1, Math.Abs(best))) : $"{run.Objective:0.###}",
                run.Violation == 0 ? "0" : $"{run.Violation:0.0e0}",
                run.Seconds,
            ];
    }

    /// <summary>A peer makes no claim about an MPCC: its status is read off its point.</summary>
    private static string FalseClaims(IGrouping<string, Run> solver) =>
        Contender.IsPeer(solver.Key) ? "–" : $"{solver.Count(run => run.IsFalseClaim)}";

    private static string Percent(double gap) => double.IsFinite(gap) ? $"{Math.Round(100 * gap, 4) + 0.0:0.####} %" : "–";
}
