using System.Globalization;
using Perp.Solver.Engine;

namespace Perp.Benchmarks.Suites;

internal static class Suite
{
    /// <summary>The paper's random starts are for MacMPEC models with fewer variables than this.</summary>
    public const int SmallModel = 100;

    public static string[] Names { get; } = ["starts", "macmpec", "cases", "bound", "qpec", "obstacle"];

    public static bool IsGenerated(string suite) => suite is "bound" or "qpec" or "obstacle";
}

/// <summary>The best known objective, if any, and the one or two statuses that are right.</summary>
internal sealed record KnownAnswer(double? Best, bool Maximize = false, string Status = "solved", string? OtherStatus = null)
{
    /// <summary>From a row whose <c>best</c> is a number, a status or empty, and which may have <c>sense</c> and <c>also</c>.</summary>
    public static KnownAnswer From(Dictionary<string, string> row)
    {
        string best = row["best"];
        bool unsolvable = best is "infeasible" or "unbounded";
        return new KnownAnswer(
            unsolvable || best == "" ? null : double.Parse(best, CultureInfo.InvariantCulture),
            row.GetValueOrDefault("sense") == "maximize",
            unsolvable ? best : "solved",
            row.GetValueOrDefault("also") is { Length: > 0 } also ? also : null);
    }
}

/// <summary>A problem to run. Start numbers the random starts, and is 0 where a problem has its own.</summary>
internal sealed record Instance(string Suite, string Name, int Start, Problem Problem, KnownAnswer Known)
{
    public bool IsGenerated => Suites.Suite.IsGenerated(Suite);
}
