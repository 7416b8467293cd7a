namespace Perp.Solver.Engine.Auto.Local;

/// <summary>One run of a homotopy. Penalties are those of the scaled problem.</summary>
/// <param name="FirstPenalty">A small one looks at the whole problem first, and a large one stays near the start.</param>
/// <param name="Growth">1/ρ.</param>
/// <param name="IsWarm">The start's multipliers are good.</param>
internal sealed record HomotopySettings(double FirstPenalty, double Growth, bool IsWarm = false)
{
    public double Beta { get; init; } = 0.9;

    /// <summary>The barrier method's first μ. A small one stays near the start.</summary>
    public double FirstMu { get; init; } = Tuning.Get("MU0", 0.1);

    /// <summary>
    /// The barrier method weighs the products gh as the user wrote them, not as scaled. Where the pairs come from a monotone
    /// equilibrium, their sum is then convex.
    /// </summary>
    public bool KeepsUserProducts { get; init; } = Tuning.Get("UP", 1) == 1;

    public int MostSubproblems { get; init; } = 200;

    /// <summary>The run gives up when the lane's work passes this.</summary>
    public double WorkLimit { get; init; } = double.PositiveInfinity;

    /// <summary>Told λ, x and the residual after each subproblem.</summary>
    public Action<double, double[], double>? Observer { get; init; }
}
