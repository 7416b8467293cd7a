using System.Runtime.CompilerServices;

namespace Perp.Solver.Engine.Problems.Sets;

/// <summary>The four pieces of the plane on which the envelope is quadratic.</summary>
internal enum Region : byte
{
    /// <summary>O: both coordinates are at most 0.</summary>
    Negative,

    /// <summary>T: the wedge (1 - β) z₁ ≤ z₂ ≤ z₁/(1 - β) around the diagonal.</summary>
    Wedge,

    /// <summary>H⁺: z₁ is the smaller coordinate and is drawn to 0.</summary>
    FirstSmaller,

    /// <summary>H⁻: z₂ is.</summary>
    SecondSmaller,
}

/// <summary>
/// r_β, where r_β/λ is the Lasry–Lions double envelope of the indicator of D = {z ≥ 0, z₁z₂ = 0} with μ = βλ.
/// It is continuously differentiable and piecewise quadratic, and vanishes exactly on D.
/// </summary>
internal readonly struct Envelope(double beta)
{
    private readonly double gap = 1 - beta, outer = 1 / (1 - beta), wedge = 1 / (beta * (2 - beta));

    public double Beta => beta;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Region RegionOf(double z1, double z2) =>
        z1 <= 0 && z2 <= 0 ? Region.Negative
        : gap * z1 <= z2 && gap * z2 <= z1 ? Region.Wedge
        : z1 < z2 ? Region.FirstSmaller : Region.SecondSmaller;

    /// <summary>R_β(z).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double First, double Second) Gradient(double z1, double z2) => RegionOf(z1, z2) switch
    {
        Region.Negative => (outer * z1, outer * z2),
        Region.Wedge => (wedge * (z2 - (gap * z1)), wedge * (z1 - (gap * z2))),
        Region.FirstSmaller => (outer * z1, 0),
        _ => (0, outer * z2),
    };

    /// <summary>r_β(z) = ½ z·R_β(z), which avoids the cancellation in the paper's form.</summary>
    public double Value(double z1, double z2)
    {
        var (first, second) = Gradient(z1, z2);
        return 0.5 * ((z1 * first) + (z2 * second));
    }

    /// <summary>The Hessian, which is constant in each region and indefinite in the wedge.</summary>
    public (double First, double Cross, double Second) Hessian(Region region) => region switch
    {
        Region.Negative => (outer, 0, outer),
        Region.Wedge => (-gap * wedge, wedge, -gap * wedge),
        Region.FirstSmaller => (outer, 0, 0),
        _ => (0, 0, outer),
    };
}
