namespace Perp.Solver.Engine.Perturbation.Sensitivities;

/// <summary>Why a derivative is missing.</summary>
internal enum Obstacle
{
    None,

    /// <summary>A biactive pair or a limit without a multiplier would be left in one direction, and crossed in the other.</summary>
    ChangeOfActiveSet,

    /// <summary>No change of x keeps all that is active and the optimality conditions.</summary>
    Singular,

    /// <summary>Many do, since the solution can move without changing the objective.</summary>
    NotIsolated,

    /// <summary>One of the problem's functions has no derivative at the solution.</summary>
    Rough,

    /// <summary>Newton's method finds no exact solution at the point, as where a slope is infinite.</summary>
    Inexact,

    /// <summary>The Lagrangian curves down, or the objective falls, along a direction that may be feasible.</summary>
    NoMinimum,

    /// <summary>The ends of a range meet, and part or cross as the parameter moves.</summary>
    ClosedRange,

    /// <summary>The cases that would have to be tried are too many for a problem of this size.</summary>
    TooDegenerate,
}

/// <summary>The derivatives of the minimised objective and of x by one parameter, as far as they exist, and the slot in the way.</summary>
internal readonly record struct Derivatives(double? Objective, double[]? X, Obstacle Obstacle, int Slot = -1)
{
    public static Derivatives Missing(Obstacle obstacle, int slot = -1) => new(null, null, obstacle, slot);
}
