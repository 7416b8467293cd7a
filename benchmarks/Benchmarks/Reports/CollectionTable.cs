using MathNet.Numerics.Statistics;
using Perp.Benchmarks.Comparison;
using Perp.Benchmarks.Suites;

namespace Perp.Benchmarks.Reports;

/// <summary>A row for each public collection, and one for the plain LCPs among them all.</summary>
internal static class CollectionTable
{
    public static Table Of(IEnumerable<Run> all)
    {
        var runs = all.Where(run => Suite.IsCollection(run.Key.Suite)).ToList();
        string[] solvers = [.. runs.Select(run => run.Solver).Distinct().OrderBy(solver => Array.IndexOf(Contender.Names, solver))];
        string[] peers = [.. solvers.Where(Contender.IsPeer)];
        var table = new Table(
            "The public collections",
            "Best is feasible and within 0.1 % of the best known objective (100 % on nosbench). Where none is known, a peer needs a "
            + "feasible point, and Perp the status solved too. A count says how many problems the solver ran, if not all. A time ratio "
            + "is the geometric mean of the peer's time over auto's on the problems where both are best, whose number is in brackets.",
            [
                "collection", "problems", .. solvers.Select(solver => $"best: {solver}"),
                .. solvers.Select(solver => $"feasible: {solver}"), .. peers.Select(peer => $"time: {peer} / auto"),
            ]);
        foreach (string suite in Suite.Collections)
        {
            AddRow(suite, [.. runs.Where(run => run.Key.Suite == suite)]);
        }

        var plain = runs.Where(run => run.Solver == Contender.SiconosLemke).Select(run => run.Key).ToHashSet();
        AddRow("plain LCPs among these", [.. runs.Where(run => plain.Contains(run.Key))]);
        return table;

        void AddRow(string name, List<Run> group)
        {
            int problems = group.DistinctBy(run => run.Key).Count();
            var bySolver = group.ToLookup(run => run.Solver);
            IEnumerable<string> Counts(Func<Run, bool> test) => solvers.Select(solver => Count([.. bySolver[solver]], test, problems));
            if (problems > 0)
            {
                var ratios = peers.Select(peer => Ratio(bySolver[Contender.Auto], bySolver[peer]));
                table.Add([name, problems, .. Counts(IsBest), .. Counts(run => run.IsFeasible), .. ratios]);
            }
        }
    }

    private static bool IsBest(Run run) => run.Outcome == Outcome.Best;

    private static string Count(List<Run> runs, Func<Run, bool> test, int problems) =>
        runs.Count == 0 ? "–" : runs.Count == problems ? $"{runs.Count(test)}" : $"{runs.Count(test)} of {runs.Count}";

    private static string Ratio(IEnumerable<Run> ours, IEnumerable<Run> theirs)
    {
        double[] ratios = [.. ours.Where(IsBest).Join(theirs.Where(IsBest), a => a.Key, b => b.Key, (a, b) => b.Seconds / a.Seconds)];
        return ratios.Length == 0 ? "–" : $"{Table.Figure(ratios.GeometricMean())} ({ratios.Length})";
    }
}
