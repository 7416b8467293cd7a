namespace Perp.Solver.Engine.InnerSolvers.Common;

/// <summary>How a solve of one linear, quadratic or smooth subproblem ended, whichever method made it.</summary>
internal enum SolveEnd
{
    Solved,

    /// <summary>It found no point. Where the rows are linear, its multipliers are Farkas' certificate.</summary>
    Infeasible,

    /// <summary>It ran away along a ray, on which the objective may fall without end.</summary>
    Unbounded,

    /// <summary>By its own estimate it cannot beat the cutoff.</summary>
    CutOff,

    /// <summary>It has taken long, and can go on later from where it is saved.</summary>
    Paused,

    /// <summary>Its steps or its work ran out, or rounding stopped it.</summary>
    Unfinished,
}
