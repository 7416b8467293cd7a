namespace Perp.Solver.Engine.InnerSolvers.Pivoting;

/// <summary>The tolerances of the pivoting methods, for rows of unit length and values and costs of about unit size.</summary>
internal static class PivotingSettings
{
    /// <summary>The simplex method takes an entry of a solved column or row below this for 0.</summary>
    public const double LeastPivot = 1e-9;

    /// <summary>
    /// A path has no way to mend a slot that has passed its limit, so it overlooks less: entries below this, or below the second share
    /// of the largest.
    /// </summary>
    public const double LeastRate = 1e-11, LeastRateShare = 1e-13;

    /// <summary>
    /// Complementary pivoting lets a basic slot pass its limit by this much, so that ties within rounding are seen as ties.
    /// </summary>
    public const double TieWidth = 1e-13;

    /// <summary>Among tied slots, one whose pivot is below this share of the largest would spoil the factors, and does not leave.</summary>
    public const double TiedPivotShare = 1e-4;

    /// <summary>A path has arrived once its artificial variable moves no row by more than this.</summary>
    public const double Arrival = 1e-12;

    /// <summary>The simplex method lets a basic slot pass its limit by this much plus that share of its value.</summary>
    public const double PrimalTolerance = 1e-10, PrimalShare = 1e-13;

    /// <summary>It lets a reduced cost have the wrong sign by this much.</summary>
    public const double DualTolerance = 1e-10;

    /// <summary>Costs are perturbed by up to twice this, which breaks the ties that make the dual method stall.</summary>
    public const double CostPerturbation = 1e-8;

    /// <summary>A change of a cost beyond this is more than a perturbation, and the objective no longer bounds anything.</summary>
    public const double LeastShift = 3 * CostPerturbation;

    /// <summary>A pivot that its row and its column give differently by this share shows that the factors have decayed.</summary>
    public const double PivotDisagreement = 1e-6;

    /// <summary>The least squared length of a row of B⁻¹ that the steepest-edge recurrence may give.</summary>
    public const double LeastEdgeWeight = 1e-4;

    /// <summary>
    /// The work of a pivot's passes over the slots, for each slot or for each entry of its row and column, and its fixed part.
    /// </summary>
    public const double WorkPerSlot = 6, WorkPerEntry = 8, WorkPerPivot = 200;

    /// <summary>A program takes a few pivots for each slot as a rule. Far more than that is stalling.</summary>
    private const int LeastPivots = 200, PivotsPerSlot = 5;

    public static long PivotLimit(int slots) => LeastPivots + ((long)PivotsPerSlot * slots);
}
