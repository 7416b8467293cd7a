using Perp.Solver.Engine.Contract;

namespace Perp.Solver.Engine;

/// <summary>
/// The algorithm that solves a problem. All but <see cref="Auto"/> follow the paper of Wang, Themelis, Markovsky and Patrinos.
/// </summary>
public enum SolverMethod
{
    /// <summary>Presolve, a Newton homotopy, a finish on the branch and a search for better branches.</summary>
    Auto,

    /// <summary>The second stage of the paper's Algorithm 3 alone.</summary>
    Ll1,

    /// <summary>Algorithm 3: a feasibility stage, then the homotopy.</summary>
    Ll2,

    /// <summary>Algorithm 3 with a trust-region Newton method in the feasibility stage.</summary>
    Ll2SecondOrder,

    /// <summary>Algorithm 1, which needs a feasible start.</summary>
    LlFeasible,

    /// <summary>The envelope on the pairs only; ordinary constraints go to the interior-point solver.</summary>
    LlPenalty,

    /// <summary>The relaxation gᵢhᵢ ≤ τ for τ = 1, 0.1, …</summary>
    Scholtes,

    /// <summary>One nonlinear program with g, h ≥ 0 and gᵀh ≤ 0.</summary>
    DirectNlp,

    /// <summary>Armijo's projected gradient method, for bounds and pairs of plain variables.</summary>
    ProjectedGradient,
}

/// <summary>How hard <see cref="SolverMethod.Auto"/> looks for a better branch. It is counted in work, not in seconds.</summary>
public enum SearchEffort
{
    /// <summary>A bounded search; never worse than <see cref="Fast"/>.</summary>
    Balanced,

    /// <summary>One run to a stationary point.</summary>
    Fast,

    /// <summary>A much longer search; never worse than <see cref="Balanced"/>.</summary>
    Thorough,

    /// <summary>
    /// A search that ends only with a proof or at the time limit; never worse than <see cref="Balanced"/>. Only a convex QPCC, with or
    /// without integers and ordered sets, can be proven.
    /// </summary>
    Exhaustive,
}

/// <summary>The solver of the envelope subproblems in the first-order reference methods.</summary>
public enum InnerSolver
{
    /// <summary>L-BFGS-B with memory 5. Balls and simplices become ordinary constraints.</summary>
    Lbfgsb,

    /// <summary>Projected gradients, which project on balls and simplices too.</summary>
    ProjectedGradient,
}

/// <summary>How the reference methods write an equality c = 0 as pairs.</summary>
public enum EqualityForm
{
    /// <summary>The two pairs (c, 0) and (-c, 0).</summary>
    TwoPairs,

    /// <summary>The pair (c, 1).</summary>
    PositiveConstant,

    /// <summary>The pair (c, -c).</summary>
    Opposite,
}

/// <summary>The settings of one solve. The defaults need no tuning.</summary>
public sealed record SolverOptions
{
    /// <summary>The algorithm.</summary>
    public SolverMethod Method { get; init; }

    /// <summary>ε: a solved point has a violation of at most ε and a stationarity residual of at most 100 ε.</summary>
    public double Tolerance { get; init; } = 1e-8;

    /// <summary>The envelope's shape β in (0, 1). Null means 0.999 for the reference methods and its own choice for auto.</summary>
    public double? Beta { get; init; }

    /// <summary>The factor ρ in (0, 1) by which λ shrinks. Null means 0.8 for the reference methods and its own choice for auto.</summary>
    public double? Rho { get; init; }

    /// <summary>The first λ. Null means 1 for the reference methods and its own choice for auto.</summary>
    public double? Lambda0 { get; init; }

    /// <summary>
    /// For <see cref="SolverMethod.LlFeasible"/>: β moves from <see cref="Beta"/> towards this value as λ shrinks. Null keeps it fixed.
    /// </summary>
    public double? BetaFinal { get; init; }

    /// <summary>The most subproblems in one homotopy run. With 0, the start is judged as it is.</summary>
    public int MaxOuterIterations { get; init; } = 200;

    /// <summary>How hard auto looks for a better branch.</summary>
    public SearchEffort Effort { get; init; }

    /// <summary>An optimum is proven once <see cref="SolveResult.Gap"/> is at most this, and the search then ends.</summary>
    public double GapTolerance { get; init; } = 1e-6;

    /// <summary>The start is close to the answer: stay near it and finish in few iterations.</summary>
    public bool WarmStart { get; init; }

    /// <summary>When this many seconds have passed, the best point so far is returned.</summary>
    public double TimeLimitSeconds { get; init; } = 3600;

    /// <summary>The given start, then this many less one seeded random starts. The best result wins.</summary>
    public int Starts { get; init; } = 1;

    /// <summary>Seeds every random choice: the same problem and options give the same result on the same machine.</summary>
    public long Seed { get; init; }

    /// <summary>The most threads to use; null means all cores, or one if there are callbacks. The result does not depend on it.</summary>
    public int? Threads { get; init; }

    /// <summary>The subproblem solver of the first-order reference methods.</summary>
    public InnerSolver InnerSolver { get; init; }

    /// <summary>How the first-order reference methods write equalities as pairs.</summary>
    public EqualityForm EqualityForm { get; init; }

    /// <summary>Also decide which constraint qualifications hold at the final point.</summary>
    public bool Diagnostics { get; init; }

    /// <summary>Also find the derivatives of the objective and of the point by each parameter.</summary>
    public bool Sensitivities { get; init; }

    /// <summary>
    /// How many of <see cref="Threads"/> may work now, at least 1: a host shares its cores among solves that come and go.
    /// </summary>
    internal Func<int>? ThreadAllowance { get; init; }

    /// <summary>
    /// The most that a solve's matrices and factors may take; beyond it comes a <c>MemoryLimitException</c>.
    /// </summary>
    internal long MemoryLimitBytes { get; init; } = long.MaxValue;

    /// <summary>
    /// Is told the bytes of a table or factor larger than any before, and returns when the host has room for it. If the solve is
    /// cancelled meanwhile, it throws <see cref="OperationCanceledException"/>.
    /// </summary>
    internal Action<long>? AwaitMemory { get; init; }

    /// <summary>Null unless the parts of auto are being measured.</summary>
    internal PartLedger? Ledger { get; init; }

    /// <summary>Each option that is out of its range, by its name in a problem document, with the reason.</summary>
    internal IEnumerable<(string Option, string Message)> Errors()
    {
        const string Fraction =
            "must lie strictly between 0 and 1", Positive = "must be a finite number above 0", Count = "must be at least 1";
        const string Known = "is not one of the known values";
        (string Option, object? Value, bool Valid, string Rule)[] checks =
        [
            ("method", Method, (uint)Method <= (uint)SolverMethod.ProjectedGradient, Known),
            ("effort", Effort, (uint)Effort <= (uint)SearchEffort.Exhaustive, Known),
            ("innerSolver", InnerSolver, (uint)InnerSolver <= (uint)InnerSolver.ProjectedGradient, Known),
            ("equalityForm", EqualityForm, (uint)EqualityForm <= (uint)EqualityForm.Opposite, Known),
            ("tolerance", Tolerance, Tolerance is > 0 and < 1, Fraction),
            ("gapTolerance", GapTolerance, GapTolerance is >= 0 and < 1, "must be at least 0 and below 1"),
            ("beta", Beta, Beta is null or (> 0 and < 1), Fraction),
            ("betaFinal", BetaFinal, BetaFinal is null or (> 0 and < 1), Fraction),
            ("rho", Rho, Rho is null or (> 0 and < 1), Fraction),
            ("lambda0", Lambda0, Lambda0 is null or (> 0 and < double.PositiveInfinity), Positive),
            ("timeLimitSeconds", TimeLimitSeconds, TimeLimitSeconds is > 0 and < double.PositiveInfinity, Positive),
            ("maxOuterIterations", MaxOuterIterations, MaxOuterIterations >= 0, "must be at least 0"),
            ("starts", Starts, Starts >= 1, Count),
            ("threads", Threads, Threads is null or >= 1, Count),
        ];
        foreach (var (option, value, valid, rule) in checks)
        {
            if (!valid)
            {
                yield return (option, FormattableString.Invariant($"{option} {rule}, but it is {value}."));
            }
        }
    }
}
