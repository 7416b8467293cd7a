namespace Perp.Solver.Engine;

/// <summary>One line of a solve's history. A figure that does not exist at that point is null.</summary>
public sealed record Iteration
{
    /// <summary>1, 2, … without a gap.</summary>
    public int Sequence { get; init; }

    /// <summary>The part of the method that produced the point, such as <c>homotopy</c>, <c>finish</c> or <c>search</c>.</summary>
    public string Stage { get; init; } = "";

    /// <summary>The homotopy parameter.</summary>
    public double? Lambda { get; init; }

    /// <summary>The objective, in the problem's own sense.</summary>
    public double? Objective { get; init; }

    /// <summary>The best certified bound on the objective so far: see <see cref="SolveResult.Bound"/>.</summary>
    public double? Bound { get; init; }

    /// <summary>The violation, in the problem's own units.</summary>
    public double? Violation { get; init; }

    /// <summary>The subproblem's stationarity residual.</summary>
    public double? StationarityResidual { get; init; }

    /// <summary>The inner steps since the previous line.</summary>
    public long InnerIterations { get; init; }

    /// <summary>The time since the solve began.</summary>
    public double ElapsedSeconds { get; init; }
}
