namespace Perp.Solver.Engine.Contract;

/// <summary>Numbers as results carry them.</summary>
internal static class Figures
{
    /// <summary>Null for NaN and the infinities, and 0 for -0.</summary>
    public static double? OrNull(double? value) => value is { } number && double.IsFinite(number) ? number + 0.0 : null;
}
