namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>One run of a homotopy. Penalties are those of the scaled problem.</summary>
/// <param name="FirstPenalty">A small one looks at the whole problem first, and a large one stays near the start.</param>
/// <param name="Growth">1/ρ.</param>
/// <param name="IsWarm">The start's multipliers are good.</param>
internal sealed record HomotopySettings(double FirstPenalty, double Growth, bool IsWarm = false)
{
    /// <summary>Nearer 1, pairs choose their sides later and better, and the subproblems take more steps.</summary>
    public const double DefaultBeta = 0.99;

    public double Beta { get; init; } = DefaultBeta;

    /// <summary>Use the barrier method even where Newton's method on the envelope is the usual choice.</summary>
    public bool ByBarrier { get; init; }

    /// <summary>The barrier method's first μ. A small one stays near the start.</summary>
    public double FirstMu { get; init; } = 0.1;

    /// <summary>
    /// The barrier method weighs the products gh as the user wrote them, not as scaled. Where the pairs come from a monotone
    /// equilibrium, their sum is then convex.
    /// </summary>
    public bool KeepsUserProducts { get; init; } = true;

    public int MostSubproblems { get; init; } = 200;

    /// <summary>Told λ, x and the residual after each subproblem.</summary>
    public Action<double, double[], double>? Observer { get; init; }
}
