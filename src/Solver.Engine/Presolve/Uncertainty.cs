namespace Perp.Solver.Engine.Presolve;

/// <summary>How far a figure that presolve has derived may be from the one that a feasible point shows.</summary>
/// <param name="Rounding">By the rounding of the data and of the arithmetic.</param>
/// <param name="Leeway">Because each row that it came from may be missed by the tolerance.</param>
internal readonly record struct Uncertainty(double Rounding, double Leeway)
{
    /// <summary>A few units in the last place: one for reading a decimal, and one for each operation on it.</summary>
    private const double RoundingShare = 1e-15;

    /// <summary>
    /// A constant may hold this much rounding from terms that were folded before presolve saw them, as in 0.1 + 0.2 - 0.3.
    /// </summary>
    private const double FoldedRounding = 1e-15;

    public double Total => Rounding + Leeway;

    public static Uncertainty operator +(Uncertainty a, Uncertainty b) => new(a.Rounding + b.Rounding, a.Leeway + b.Leeway);

    public static Uncertainty operator *(Uncertainty a, double factor) => new(a.Rounding * Math.Abs(factor), a.Leeway * Math.Abs(factor));

    /// <summary>That of one number or product.</summary>
    public static Uncertainty Of(double value) => new(double.IsFinite(value) ? RoundingShare * Math.Abs(value) : 0, 0);

    /// <summary>That of a row's constant term.</summary>
    public static Uncertainty OfRow(double constant, double tolerance) => Of(constant) + new Uncertainty(FoldedRounding, tolerance);
}
