using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Functions;
using static Perp.Solver.Engine.InnerSolvers.InteriorPoint.InteriorPointSettings;

namespace Perp.Solver.Engine.InnerSolvers.InteriorPoint;

internal enum BarrierEnd
{
    Solved,

    /// <summary>Nearly feasible, but rounding, degeneracy or a kink allows no further progress.</summary>
    Stalled,

    /// <summary>At a local minimum of the violation.</summary>
    Infeasible,

    Diverged,
    IterationLimit,

    /// <summary>The functions are undefined just inside the limits.</summary>
    Undefined,
}

/// <summary>Solved means that μ has reached <c>FinalMu</c> and that the violation and ‖∇L‖ are at most <c>Tolerance</c>.</summary>
internal readonly record struct BarrierGoal(double FinalMu, double Tolerance, int MostIterations);

/// <summary>
/// Equations that may be missed by ν times their multipliers, with ν = max(PerMu × μ, Floor), and lower at the end if they are still missed
/// by more than is allowed. The limits then always have an interior, and the multipliers of degenerate constraints stay bounded.
/// </summary>
internal readonly record struct Give(double PerMu, double Floor, double[]? AllowedMisses)
{
    public double At(double mu) => Math.Max(PerMu * mu, Floor);
}

/// <summary>
/// A primal-dual interior-point method for smooth nonlinear programs, after Wächter and Biegler (2006): exact Hessians, inertia correction,
/// a filter line search and feasibility restoration. The caller sets the limits and x in <see cref="Point"/>, then starts and solves.
/// </summary>
internal sealed class InteriorPointSolver
{
    private readonly Resources resources;
    private readonly KktSystem kkt;
    private readonly FilterLineSearch lineSearch;
    private Restoration? restoration;
    private double damping;

    /// <summary>Sharing out the inertia correction pays on a large problem, where most variables are far from any one trouble.</summary>
    public InteriorPointSolver(IEvaluator functions, Resources resources, bool sharesOutShift = false)
    {
        this.resources = resources;
        Point = new BarrierIterate(functions);
        kkt = new KktSystem(Point, resources) { SharesOutShift = sharesOutShift };
        lineSearch = new FilterLineSearch(Point, kkt);
    }

    public BarrierIterate Point { get; }

    /// <summary>
    /// For a large problem with linear rows, where a step errs only in the limits' products. It is corrected for that, and solved only as
    /// exactly as μ asks. On nonlinear rows the correction saves no steps, and degenerate ones need every digit.
    /// </summary>
    public bool TrustsLinearModel { get; init; }

    /// <summary>The barrier parameter.</summary>
    public double Mu { get; private set; }

    public double DualError { get; private set; }

    /// <summary>How the equations give way, from the next start on. By default they do not.</summary>
    public Give Give { get; set; }

    /// <summary>Set from the revising callback to end the run as if at its iteration limit.</summary>
    public bool Abandon { get; set; }

    /// <summary>Starts well inside the limits, with least-squares multipliers.</summary>
    public bool StartCold(double mu)
    {
        if (!Start(mu, Math.Min(LargestPush, mu)))
        {
            return false;
        }

        Point.FillBoundMultipliers(1);
        EstimateMultipliers();
        return true;
    }

    /// <summary>Starts next to the given point, with estimates of all slots' multipliers, or with zeros to have them guessed.</summary>
    public bool StartWarm(double mu, ReadOnlySpan<double> multipliers)
    {
        if (!Start(mu, Math.Min(LargestPush, mu)))
        {
            return false;
        }

        multipliers = multipliers.ContainsAnyExcept(0.0) ? multipliers : GuessMultipliers();
        multipliers[Point.N..].CopyTo(Point.Y);
        Point.CentreMultipliers(mu, multipliers);
        return true;
    }

    /// <summary>
    /// Follows the barrier path. <paramref name="revise"/> is called before each step, and told whether the barrier problem is solved;
    /// it answers true if it has changed the functions, which keeps μ where it is.
    /// </summary>
    public BarrierEnd Solve(BarrierGoal goal, Func<bool, bool>? revise = null)
    {
        long lastIteration = resources.Iterations + goal.MostIterations;
        double reach = DivergentGrowth * (1 + Vectors.MaxAbs(Point.X));
        var progress = new ProgressWatch();
        while (resources.Iterations < lastIteration && !resources.IsSpent)
        {
            if (LowerBarrier(goal, revise, progress) is { } finished)
            {
                return finished;
            }

            resources.CountIteration(IterationOverheadWork + kkt.EvaluationWork);
            bool stepped = TakeStep();
            double violation = Vectors.MaxAbs(Point.Residual);
            if (Vectors.MaxAbs(Point.X) > reach || Point.Objective < DivergentObjective)
            {
                return BarrierEnd.Diverged;
            }

            progress.Record(stepped, lineSearch.Length, lineSearch.WasTiny, FilterLineSearch.Violation(Point.Residual), Point.Objective);
            if ((!stepped || progress.IsCrawling) && violation > Math.Max(goal.Tolerance, Math.Min(Mu, NearlyFeasible))
                && Restore(lastIteration, progress) is { } failure)
            {
                return failure;
            }
        }

        return BarrierEnd.IterationLimit;
    }

    private bool Start(double mu, double push)
    {
        (Mu, damping, Abandon) = (mu, 0, false);
        Point.Compliance = Give.At(mu);
        kkt.Forget();
        bool defined = Point.MoveInside(push) || Point.MoveInside(GentlePushFactor * push)
            || Point.MoveInside(LeastPush) || Point.MoveInside(DeepPush);
        lineSearch.Start();
        return defined;
    }

    /// <summary>Lowers μ for as long as the point solves the barrier problem, or can come no nearer to doing so.</summary>
    private BarrierEnd? LowerBarrier(BarrierGoal goal, Func<bool, bool>? revise, ProgressWatch progress)
    {
        while (true)
        {
            DualError = Point.DualError(1);
            double error = Math.Max(DualError, Math.Max(Vectors.MaxAbs(Point.Residual), Point.ElasticError()));
            double allowed = BarrierErrorPerMu * Mu;
            bool last = Mu <= goal.FinalMu;
            bool solved = error <= (last ? goal.Tolerance : Math.Max(allowed, goal.Tolerance)) && Point.CentralityError(Mu) <= allowed;
            bool done = solved || progress.IsStuck || progress.HasLevelledOff(error, Point.Objective, isDamped: kkt.Shift > 0);
            if (revise?.Invoke(done) == true)
            {
                lineSearch.Filter.Clear();
                progress.Restart();
                return Point.Reevaluate() ? null : BarrierEnd.Undefined;
            }

            if (Abandon || !done)
            {
                return Abandon ? BarrierEnd.IterationLimit : null;
            }

            double excess = last && Give.AllowedMisses is { } allowedMisses ? Point.LargestMiss(allowedMisses) : 0;
            bool holds = excess <= 1;
            if (last && (holds || Point.Compliance <= LeastCompliance))
            {
                return solved && holds ? BarrierEnd.Solved : BarrierEnd.Stalled;
            }

            Point.Compliance *= last ? Math.Clamp(1 / (2 * excess), FastestMuDecay, SlowestMuDecay) : 1;

            Mu = Math.Max(goal.FinalMu, Math.Max(FastestMuDecay * Mu, Math.Min(SlowestMuDecay * Mu, Math.Pow(Mu, MuExponent))));
            Point.Compliance = Math.Min(Point.Compliance, Give.At(Mu));
            lineSearch.Filter.Clear();
            progress.Restart();
            if (last)
            {
                return null;
            }
        }
    }

    /// <summary>
    /// A step that had to be cut far back came from a model trusted too far, so the next is damped as by Levenberg and Marquardt.
    /// </summary>
    private bool TakeStep()
    {
        kkt.Accuracy = TrustsLinearModel ? Math.Clamp(Mu, RefinementTolerance, LoosestRefinement) : RefinementTolerance;
        for (int attempt = 0; attempt < StepAttempts; attempt++)
        {
            if (kkt.Factor(1, damping, Softness * Mu) && lineSearch.TryStep(Mu, TrustsLinearModel && attempt == 0))
            {
                damping = Math.Min(DampingAfter(lineSearch.Backtracks), LargestDamping);
                return true;
            }

            damping = Math.Min(Math.Max(LeastRetryDamping, RetryDampingFactor * kkt.Shift), LargestDamping);
        }

        return false;
    }

    private double DampingAfter(int backtracks) => backtracks switch
    {
        >= ManyBacktracks => Math.Max(LeastRaisedDamping, DampingFactor * kkt.Shift),
        > FewBacktracks => damping,
        _ => damping > NegligibleDamping ? damping / DampingFactor : 0,
    };

    private BarrierEnd? Restore(long lastIteration, ProgressWatch progress)
    {
        lineSearch.Filter.Add(FilterLineSearch.Violation(Point.Residual), Point.Objective + Point.Barrier(Point.V, Mu));
        restoration ??= new Restoration(Point, kkt, resources);
        if (restoration.Run(lineSearch.Filter, Mu, lastIteration) is { } failure)
        {
            return failure;
        }

        if (!lineSearch.Filter.Accepts(FilterLineSearch.Violation(Point.Residual), Point.Objective + Point.Barrier(Point.V, Mu)))
        {
            lineSearch.Filter.Clear();
        }

        damping = 0;
        kkt.Forget();
        Point.CentreMultipliers(Mu, []);
        EstimateMultipliers();
        progress.Restart();
        return null;
    }

    private void EstimateMultipliers()
    {
        double[] estimate = LeastSquaresMultipliers(keepBarrier: false);
        (Vectors.MaxAbs(estimate) <= LargestMultiplierEstimate ? estimate : new double[Point.M]).CopyTo(Point.Y, 0);
    }

    /// <summary>All slots' multipliers, taking the limits that the point is close to as the active ones.</summary>
    private double[] GuessMultipliers()
    {
        Point.CentreMultipliers(Mu, []);
        double[] rows = LeastSquaresMultipliers(keepBarrier: true), sum = [.. Point.Gradient];
        Point.Jacobian.AddTransposed(rows, sum);
        Vectors.Scale(-1, sum, sum);
        return [.. sum, .. rows];
    }

    private double[] LeastSquaresMultipliers(bool keepBarrier)
    {
        Array.Clear(Point.Y);
        double[] gradient = new double[Point.V.Length], estimate = new double[Point.M];
        for (int k = 0; k < gradient.Length; k++)
        {
            gradient[k] = (k < Point.N ? Point.Gradient[k] : 0) + Point.BoundMultiplier(k);
        }

        return Point.M > 0 && kkt.FactorProjection(keepBarrier) && kkt.Solve(gradient, [], new double[gradient.Length], estimate)
            ? estimate
            : new double[Point.M];
    }
}
