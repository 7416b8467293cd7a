using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Methods.BranchAndBound.Nodes;

/// <summary>The best point, and what a node must reach to be closed. Objectives are without their constant term.</summary>
/// <param name="Point">Null while none is known.</param>
/// <param name="Objective">The point's.</param>
/// <param name="Cutoff">A relaxation that reaches this is worth certifying.</param>
/// <param name="Needed">A certified bound of this leaves no more than the gap tolerance.</param>
/// <param name="Size">What changes of the objective are measured against.</param>
internal sealed record PrimalBound(EvaluatedPoint? Point, double Objective, double Cutoff, double Needed, double Size)
{
    /// <summary>No solver resolves a smaller share of the objective, so a tolerance below it prunes no less.</summary>
    private const double LeastGap = 1e-9;

    /// <summary>The share of the gap that a relaxation may leave, and the share that its certificate may.</summary>
    private const double PrunedShare = 0.5, CertifiedShare = 0.99;

    public static PrimalBound None { get; } = new(null, double.PositiveInfinity, double.PositiveInfinity, double.PositiveInfinity, 0);

    /// <summary>Those of the user's rows at the point, as far as the solver that found it has them.</summary>
    public double[]? Multipliers { get; init; }

    public static PrimalBound At(EvaluatedPoint point, ProofChecker checker, ObjectiveMeasure measure, double gapTolerance)
    {
        var (value, rounding) = checker.Convexity is not null ? checker.Objective(point.X) : (point.Objective - measure.Constant, 0);
        double size = measure.SizeAt(point.Objective), gap = Math.Max(gapTolerance, LeastGap) * size;
        return new PrimalBound(point, value, value - (PrunedShare * gap), value + rounding - (CertifiedShare * gap), size);
    }
}
