using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Methods.BranchAndBound.Disjunctions;

/// <summary>An integer variable is at most some whole number, or at least the next.</summary>
internal sealed class IntegerDisjunction(int j) : Disjunction
{
    /// <summary>However large its unit, an integer variable this far from a whole number is fractional.</summary>
    private const double CoarsestResolution = 1e-7;

    public override int[] Slots => [j];

    public override bool CutsOffRays => false;

    public override Split? FindSplit(double[] values, double[] resolution, double least, ImpliedLimits limits)
    {
        double value = Math.Max(limits.Lower[j], Math.Min(values[j], limits.Upper[j])), floor = Math.Floor(value);
        return DiscreteChoices.Fraction(value) > least * Math.Min(resolution[j], CoarsestResolution)
            ? new Split(this, floor, (value - floor) / resolution[j], (floor + 1 - value) / resolution[j])
            : null;
    }

    public override BoundChange? OnlyChange(Split split, int side) => new(j, IsUpper: side == 0, split.At + side);

    public override void Hold(double[] values, double[] resolution, ImpliedLimits limits, bool decidesTies) =>
        limits.Fix(j, Math.Round(values[j]));

    public override bool Separates(double[] values, double[] other, double[] resolution) => Math.Abs(values[j] - other[j]) > resolution[j];
}
