namespace Perp.Solver.Engine.Methods.Reference;

/// <summary>
/// The defaults, tolerances and budgets of the reference methods. ε is the user's tolerance and μ the barrier parameter.
/// </summary>
internal static class ReferenceSettings
{
    // The homotopy in λ.

    /// <summary>β, the factor on λ and the first λ where the options leave them open, as <see cref="SolverOptions"/> promises.</summary>
    public const double DefaultBeta = 0.999, DefaultRho = 0.8, DefaultLambda0 = 1;

    /// <summary>After a subproblem has diverged, λ shrinks by at least this factor, to hold the iterates near the feasible set.</summary>
    public const double RestartFactor = 0.1;

    // First-order subproblems.

    /// <summary>Steps of one inner solve. They are cheap, and the subproblems grow ill-conditioned as λ falls.</summary>
    public const int MostFirstOrderSteps = 10_000;

    /// <summary>Algorithm 1's tolerance on the first subproblem's residual. Early solutions are only starts for later ones.</summary>
    public const double FirstInnerTolerance = 1e-3;

    /// <summary>Past -1e20 by enough that a point still is after its feasibility has been restored.</summary>
    public const double DivergedValue = -1e24;

    /// <summary>The ratio of the penalty term to |f| at which f is lost in the rounding of their sum.</summary>
    public const double PenaltyDominance = 1e14;

    /// <summary>A subproblem that leaves Σ r_β above this share of the last has gained nothing.</summary>
    public const double StuckPenaltyShare = 0.999;

    // Subproblems for the interior-point method.

    /// <summary>
    /// Iterations from a cold start and from a warm one. A warm start that needs more was no help, and a cold one follows.
    /// </summary>
    public const int MostColdIterations = 1000, MostWarmIterations = 100;

    /// <summary>The μ of a cold start, which is large so that the first iterates keep away from the limits.</summary>
    public const double ColdMu = 0.1;

    /// <summary>A warm start's μ is at least this many times the final one, which leaves room to adapt to the new parameter.</summary>
    public const double WarmMuFactor = 10;

    /// <summary>The last μ, as a share of ε. The barrier holds a slot μ/multiplier off its limit, and that must be well within ε.</summary>
    public const double FinestMuShare = 1e-6;

    /// <summary>
    /// Until then, the final μ is this share of τ or of the pairs' gap, so that the barrier disturbs less than the relaxation.
    /// </summary>
    public const double MuPerRelaxation = 1e-3;

    /// <summary>The caps on that μ, for the first subproblems.</summary>
    public const double CoarsestScholtesMu = 1e-3, CoarsestPenaltyMu = 1e-6;

    /// <summary>The finest tolerance of a subproblem, as a share of ε, which leaves a margin for undoing the scaling.</summary>
    public const double ToleranceShare = 0.1;

    /// <summary>
    /// μ and the tolerance shrink with the objective's scale, but by no more than this factor, to stay clear of rounding.
    /// </summary>
    public const double LeastGoalScale = 1e-3;

    /// <summary>
    /// Unsolved subproblems in a row that end a method. It is the second if the last diverged, which a smaller parameter can cure.
    /// </summary>
    public const int MostFailures = 2, MostDivergences = 6;

    /// <summary>A gap that has not fallen to the first share while λ fell to the second is at a local minimum of Σ r_β.</summary>
    public const double GapDecay = 0.9, StuckLambdaShare = 1e-6;

    /// <summary>Scholtes' first limit τ on the products, and its divisor from one subproblem to the next.</summary>
    public const double FirstTau = 1, TauDivisor = 10;

    /// <summary>The share of ε² below which τ is not lowered. From ε² on, every solution passes the test.</summary>
    public const double LeastTauShare = 0.01;

    // The projected gradient method.

    /// <summary>The share of the predicted fall that a step must achieve.</summary>
    public const double ArmijoShare = 1e-4;

    /// <summary>Halvings of η in one step, which reach about 1e-30 and so allow for a huge gradient.</summary>
    public const int MostHalvings = 100;

    /// <summary>The steps that count as one outer iteration, for reports and for the limit.</summary>
    public const int StepsInBlock = 500;

    /// <summary>Steps in a row without progress that end a run.</summary>
    public const int StepsToStall = 100;

    /// <summary>The objective that ends a run: past the -1e20 that marks a problem as unbounded.</summary>
    public const double RunawayObjective = -2e20;
}
