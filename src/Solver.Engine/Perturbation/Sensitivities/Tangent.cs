namespace Perp.Solver.Engine.Perturbation.Sensitivities;

/// <summary>The first-order change of the variables and the multipliers for a unit of one parameter, on one working set.</summary>
/// <param name="set">The slots that are held.</param>
/// <param name="step">The change.</param>
/// <param name="leftOf">The change that it leaves in each slot's equation.</param>
/// <param name="rounding">That of both.</param>
internal sealed class Tangent(WorkingSet set, double[] step, Func<double[]> leftOf, Rounding rounding)
{
    /// <summary>No system that is accepted carries rounding this far, so an error of this share of the step needs no samples.</summary>
    private const double PlainShare = 0.01;

    public double[] X => step[..set.Matrix.VariableCount];

    /// <summary>Whether it keeps the dependent equations too.</summary>
    public bool IsConsistent => Unmet.Length == 0;

    private double[] Left => field ??= leftOf();

    private int[] Unmet => field ??= Array.FindAll(set.System.DependentSlots, IsUnmet);

    private double Length => field > 0 ? field : field = set.System.Length(step);

    /// <summary>The sign of <see cref="WorkingSet.Gain"/> as the parameter rises.</summary>
    public int SignOf(int slot, int side) => rounding.SignOf(slot, set.Gain(slot, side, step, Left));

    /// <summary>If it is not consistent, the ray for a parameter that rises (1) or falls (-1).</summary>
    public Ray RayOf(int way) => set.RayOf(Unmet, Array.ConvertAll(Left, left => way * left));

    /// <summary>Whether both move the variables alike, to within their rounding.</summary>
    public bool AgreesWith(Tangent other) => this == other
        || Enumerable.Range(0, set.Matrix.VariableCount).All(j => Math.Abs(step[j] - other.ChangeOf(j)) <= DoubtOf(j) + other.DoubtOf(j));

    private bool IsUnmet(int slot) => !rounding.IsWithinOwn(slot, Left[slot])
        && (set.System.SizeOf(slot, Left[slot]) > PlainShare * Length || !rounding.IsZeroEquation(slot, Left[slot]));

    private double ChangeOf(int j) => step[j];

    private double DoubtOf(int j) => rounding.OfUnknown(j);
}
