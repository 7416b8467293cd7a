using MathNet.Numerics.Statistics;
using Perp.Benchmarks.Comparison;
using Perp.Benchmarks.Suites;

namespace Perp.Benchmarks.Reports;

/// <summary>Ipopt's time over auto's on each counted run of a group, and the number of runs left out.</summary>
internal sealed record SpeedRatio(string Group, double[] Ratios, int LeftOut);

/// <summary>How much faster auto is than Ipopt's Scholtes loop. The collections have their ratios in their own table.</summary>
internal static class SpeedRatios
{
    public static List<SpeedRatio> Of(IReadOnlyList<Run> runs) =>
    [
        .. from ours in runs.Where(run => run.Solver == Contender.Auto && !Suite.IsCollection(run.Key.Suite))
           join theirs in runs.Where(run => run.Solver == Contender.IpoptScholtes) on ours.Key equals theirs.Key
           orderby Array.IndexOf(Suite.Names, ours.Key.Suite), ours.Variables
           group (Counts: IsHit(ours), Ratio: theirs.Seconds / ours.Seconds) by GroupOf(ours) into pairs
           select new SpeedRatio(
               pairs.Key, [.. pairs.Where(pair => pair.Counts).Select(pair => pair.Ratio)], pairs.Count(pair => !pair.Counts)),
    ];

    public static Table ToTable(List<SpeedRatio> groups)
    {
        var table = new Table(
            "Speed of auto against Ipopt's Scholtes loop",
            "Ipopt's time over auto's. A capped or failed run of Ipopt counts at the time that it used. "
            + "Runs where auto is not best (on bound: not within 1 %) are left out.",
            "problems", "counted", "left out", "geometric mean", "lowest", "highest");
        foreach (var (group, ratios, leftOut) in groups)
        {
            table.Add(group, ratios.Length, leftOut, ratios.GeometricMean(), ratios.Minimum(), ratios.Maximum());
        }

        return table;
    }

    private static bool IsHit(Run run) => run.Outcome == Outcome.Best || (run.Key.Suite == "bound" && run.Gap <= 0.01);

    private static string GroupOf(Run run) => run.Key.Suite switch
    {
        "macmpec" when run.Variables < Suite.SmallModel => $"macmpec, under {Suite.SmallModel} variables",
        "macmpec" => $"macmpec, {Suite.SmallModel} variables or more",
        "qpec" or "obstacle" => $"{run.Key.Suite}, {run.Variables:N0} variables",
        var suite => suite,
    };
}
