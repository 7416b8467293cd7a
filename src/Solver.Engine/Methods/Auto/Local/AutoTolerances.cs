namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>The tolerances that several parts of auto share. Distances and multipliers are those of the scaled problem.</summary>
internal static class AutoTolerances
{
    /// <summary>
    /// A side or a multiplier below this counts as 0 when a search move is chosen. The inner solvers resolve a tenth of it.
    /// </summary>
    public const double Negligible = 1e-7;

    /// <summary>From a violation below this, Newton steps on the active set can be expected to reach the tolerance.</summary>
    public const double NearlyFeasible = 1e-3;

    /// <summary>The violation, in a row's own unit, up to which the allowance for rounding is trusted.</summary>
    public const double RoundedViolation = 1e-6;

    /// <summary>A point this many times further from 0 than its start has run away.</summary>
    public const double RunawayFactor = 1e6;

    /// <summary>The size of x, beyond which tolerances and radii stop growing with it: so far out, x has more likely run away.</summary>
    public const double LargestTypicalSize = 1e3;

    /// <summary>
    /// A subproblem without a minimum is tried again with this many times the penalty, which is two or three usual steps.
    /// </summary>
    public const double PenaltyJump = 30;

    /// <summary>A homotopy's step has stalled if it leaves this share of the violation.</summary>
    public const double StallShare = 0.9;

    /// <summary>Below this penalty a stall means only that the objective still outweighs the pairs.</summary>
    public const double StiffPenalty = 1e4;

    /// <summary>An evaluation with second derivatives costs about this many products with the matrices.</summary>
    public const double ProductsPerEvaluation = 12;

    /// <summary>The work of a route that has no natural end: some seconds. The search goes on with it if nothing else succeeds.</summary>
    public const double RescueWork = 4e9;

    /// <summary>The work, in multiply-adds, of setting up any evaluation or trial, however small the problem.</summary>
    public const double SetUpWork = 1000;
}
