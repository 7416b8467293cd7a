using System.Globalization;
using Perp.Benchmarks.Comparison;
using Perp.Solver.Engine;

namespace Perp.Benchmarks.Suites;

internal static class Suite
{
    /// <summary>The paper's random starts are for MacMPEC models with fewer variables than this.</summary>
    public const int SmallModel = 100;

    /// <summary>The public collections other than MacMPEC.</summary>
    public static string[] Collections { get; } = ["nosbench", "mpeclib", "siconos", "mcp", "boxqp", "cute"];

    public static string[] Names { get; } = ["starts", "macmpec", "cases", "bound", "qpec", "obstacle", .. Collections];

    public static bool IsCollection(string suite) => Collections.Contains(suite);

    /// <summary>The share by which a best objective may be worse than the best known. NOSBENCH's authors allow twice the value.</summary>
    public static double BestShare(string suite) =>
        suite switch { "qpec" or "bilevel" => 1e-6, "nosbench" => 1, _ => 1e-3 };

    public static bool IsGenerated(string suite) => suite is "bound" or "qpec" or "obstacle" or "bilevel";
}

/// <summary>The best known objective, if any, and the one or two statuses that are right.</summary>
internal sealed record KnownAnswer(double? Best, bool Maximize = false, string Status = "solved", string? OtherStatus = null)
{
    public const double UsualTolerance = 1e-6;

    /// <summary>The best objective cannot be beaten, so a better one is a miss too.</summary>
    public bool IsExact { get; init; }

    /// <summary>The largest violation of a feasible point.</summary>
    public double Tolerance { get; init; } = UsualTolerance;

    /// <summary>
    /// From a row whose <c>best</c> is a number, a status or empty, and which may have <c>sense</c>, <c>also</c>, <c>exact</c> and
    /// <c>tolerance</c>.
    /// </summary>
    public static KnownAnswer From(Dictionary<string, string> row)
    {
        string best = row["best"];
        bool unsolvable = best is "infeasible" or "unbounded";
        return new KnownAnswer(
            unsolvable || best == "" ? null : double.Parse(best, CultureInfo.InvariantCulture),
            row.GetValueOrDefault("sense") == "maximize",
            unsolvable ? best : "solved",
            row.GetValueOrDefault("also") is { Length: > 0 } also ? also : null)
        {
            IsExact = row.GetValueOrDefault("exact") is { Length: > 0 },
            Tolerance = row.GetValueOrDefault("tolerance") is { Length: > 0 } tolerance
                ? double.Parse(tolerance, CultureInfo.InvariantCulture)
                : UsualTolerance,
        };
    }
}

/// <summary>A problem to run. Start numbers the random starts, and is 0 where a problem has its own.</summary>
internal sealed record Instance(string Suite, string Name, int Start, Problem Problem, KnownAnswer Known)
{
    /// <summary>Where a peer in another process can read the problem. Only those of the collections have it.</summary>
    public string? File { get; init; }

    public RunKey Key => new(Suite, Name, Start);

    public bool IsGenerated => Suites.Suite.IsGenerated(Suite);

    public bool IsFromCollection => Suites.Suite.IsCollection(Suite);
}
