namespace Perp.Solver.Engine.InnerSolvers.BoundConstrained;

/// <summary>
/// An inner solver over a fixed convex set. It holds its workspace, so it belongs to one thread and its loop allocates nothing.
/// </summary>
internal interface IMinimizer
{
    /// <summary>Moves x into the set, and then to a point whose value is no higher, up to rounding.</summary>
    InnerResult Minimize(ISmoothFunction function, Span<double> x, StoppingRule rule);
}

internal enum InnerEnding
{
    /// <summary>The residual is within the tolerance.</summary>
    Stationary,

    /// <summary>The value is at most the target.</summary>
    TargetReached,

    /// <summary>Rounding, a kink or the edge of the domain prevents further progress.</summary>
    Stalled,

    IterationLimit,

    /// <summary>The function is undefined at the start.</summary>
    Undefined,
}

/// <summary>The residual measures how far -∇f is from the set's normal cone, in the ∞-norm.</summary>
internal readonly record struct InnerResult(InnerEnding Ending, double Value, double Residual, int Iterations)
{
    public static InnerResult Undefined => new(InnerEnding.Undefined, double.NaN, double.NaN, 0);
}

/// <summary>
/// Stop at a residual of at most <c>Tolerance</c> or a value of at most <c>Target</c>.
/// <c>Magnitude</c> is the size of terms that may cancel in the value, and so tells how much of it is rounding.
/// </summary>
internal readonly record struct StoppingRule(
    double Tolerance, int MaxIterations, double Target = double.NegativeInfinity, double Magnitude = 0)
{
    /// <summary>The relative rounding of a value that is a sum of many terms: some fifty times ε.</summary>
    private const double Rounding = 1e-14;

    public double Noise(double value) => Rounding * Math.Max(Math.Abs(value), Magnitude);

    /// <summary>
    /// The change of value over a step, given the slopes along the whole step at both its ends. Near a minimum the values differ only
    /// by rounding while the slopes are still accurate, so the trapezoid rule is taken wherever the values cannot tell it apart.
    /// </summary>
    public double Change(double from, double to, double slopeFrom, double slopeTo)
    {
        double estimate = 0.5 * (slopeFrom + slopeTo);
        return Math.Abs(to - from - estimate) <= Noise(from) ? estimate : to - from;
    }
}
