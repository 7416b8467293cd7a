namespace Perp.Solver.Engine.Judging;

/// <summary>
/// How far an objective is above its bound, both in the sense that is minimised. The result and the proof read the same one.
/// </summary>
internal readonly record struct Gap(ObjectiveMeasure Measure, double Objective, double Bound)
{
    /// <summary>The share of the objective's terms that the rounding of a certificate can reach.</summary>
    private const double CertificateRounding = 1e-8;

    private double Distance => Math.Max(0, Objective - Bound);

    /// <summary>Beside the objective without its constant term.</summary>
    private double Plain => Distance / Math.Max(1, Math.Abs(Objective - Measure.Constant));

    /// <summary>
    /// Beside the objective's own size, which is less where it is tiny or where a constant cancels it, as in (x - 10000)².
    /// </summary>
    private double Strict => Distance / Measure.SizeAt(Objective);

    /// <summary>
    /// A certificate is only as exact as the objective's terms are large. So once every branch has been solved and none holds a better
    /// point, the bound is measured against those terms, even if a constant cancels them.
    /// </summary>
    public bool IsClosed(double tolerance, bool isExhausted = false) => Strict <= tolerance
        || (isExhausted && Distance <= Math.Min(tolerance, CertificateRounding) * Math.Abs(Objective - Measure.Constant));

    /// <summary>The figure of a result, which is within the tolerance only if the gap is closed.</summary>
    public double Shown(double tolerance, bool isClosed) => isClosed || Plain > tolerance ? Plain : Strict;
}
