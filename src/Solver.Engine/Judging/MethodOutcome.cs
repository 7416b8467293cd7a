namespace Perp.Solver.Engine.Judging;

/// <summary>Why a method stopped. It only chooses among the statuses that the final point allows: the judge decides.</summary>
internal enum Ending
{
    /// <summary>The method has nothing more to try, whether or not it reached a solution.</summary>
    Finished,

    /// <summary>It showed that no feasible point exists.</summary>
    ProvenInfeasible,

    /// <summary>It showed that no feasible point is better than its own.</summary>
    ProvenOptimal,

    IterationLimit,

    /// <summary>It had more to try when the work for its effort was used up.</summary>
    WorkLimit,

    /// <summary>The time limit or a cancellation.</summary>
    Stopped,
}

/// <summary>A method's last point, with its estimate of the rows' multipliers if it has one, and a sentence on why it stopped.</summary>
internal sealed record MethodOutcome(double[] X, double[]? RowMultipliers, Ending Ending, string Reason = "")
{
    /// <summary>
    /// The method's own test, on the scaled problem, has failed. The judge then asks more of the point than the contract's floor.
    /// </summary>
    public bool IsUnconverged { get; init; }

    /// <summary>A search for stronger multipliers would take about as long as the solve did, so any that show a class will do.</summary>
    public bool HasDearSteps { get; init; }
}
