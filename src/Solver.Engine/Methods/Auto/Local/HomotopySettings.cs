namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>One run of a homotopy. Penalties are those of the scaled problem.</summary>
/// <param name="FirstPenalty">A small one looks at the whole problem first, and a large one stays near the start.</param>
/// <param name="Growth">1/ρ.</param>
/// <param name="IsWarm">The start's multipliers are good.</param>
internal sealed record HomotopySettings(double FirstPenalty, double Growth, bool IsWarm = false)
{
    /// <summary>Nearer 1, pairs choose their sides later and better, and the subproblems take more steps.</summary>
    public const double DefaultBeta = 0.99;

    /// <summary>Where the limits have no interior, equations that give way by this times μ keep the multipliers near 100.</summary>
    public const double UsualGive = 1e-4;

    /// <summary>Scholtes' relaxation with his first τ of 1, and Ipopt's first μ.</summary>
    public static HomotopySettings Relaxation { get; } = new(0, 0) { ProductsPerMu = 10 };

    /// <summary>The same τ under a hundredth of the barrier, so that the objective leads while the pairs are still loose.</summary>
    public static HomotopySettings BoldRelaxation { get; } = Relaxation with { ProductsPerMu = 1000, FirstMu = 1e-3 };

    /// <summary>
    /// From a point that is nearly feasible: sides of up to about a hundredth may change, and the rest of the point stays.
    /// </summary>
    public static HomotopySettings TightRelaxation { get; } =
        Relaxation with { ProductsPerMu = 100, FirstMu = 1e-6, GivePerMu = UsualGive, IsWarm = true };

    /// <summary>A penalty that starts at a thousandth of the usual, which lets the pairs choose their sides late.</summary>
    public static HomotopySettings WeakPenalty { get; } = new(1e-3, 10) { ByBarrier = true };

    /// <summary>τ/μ if the products are bounded by τ and not penalised, in which case the penalty and its growth are not used.</summary>
    public double? ProductsPerMu { get; init; }

    /// <summary>The barrier method sets the objective aside.</summary>
    public bool IgnoresObjective { get; init; }

    /// <summary>If it is not 0, the barrier method's equations give way by this times μ times their multipliers.</summary>
    public double GivePerMu { get; init; }

    /// <summary>A relaxation ends once it can be expected to end above this objective.</summary>
    public double Cutoff { get; init; } = double.PositiveInfinity;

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

    /// <summary>Told λ or τ, x and the residual after each subproblem.</summary>
    public Action<double, double[], double>? Observer { get; init; }
}
