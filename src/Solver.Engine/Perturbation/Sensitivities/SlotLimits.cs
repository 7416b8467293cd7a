namespace Perp.Solver.Engine.Perturbation.Sensitivities;

/// <summary>
/// The limits of the slots on one smooth piece of the problem, in which pairs, integers and ordered sets have become plain limits.
/// A side is -1 for the lower limit, 1 for the upper and 0 for neither.
/// </summary>
internal sealed record SlotLimits(double[] Lower, double[] Upper)
{
    public SlotLimits Copy() => new([.. Lower], [.. Upper]);

    public bool IsFixed(int slot) => Lower[slot] == Upper[slot];

    public double At(int slot, int side) => side < 0 ? Lower[slot] : side > 0 ? Upper[slot] : double.NaN;

    public sbyte NearestSide(int slot, double value) => (sbyte)(value - Lower[slot] <= Upper[slot] - value ? -1 : 1);

    /// <summary>How far a value lies inside one limit.</summary>
    public double Room(int slot, int side, double value) => side * (At(slot, side) - value);

    public void Fix(int slot, double value) => Lower[slot] = Upper[slot] = value;
}
