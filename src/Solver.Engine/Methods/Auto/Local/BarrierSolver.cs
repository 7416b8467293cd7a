using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.InnerSolvers.InteriorPoint;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Presolve;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>
/// The homotopy for nonlinear problems, inside one run of the interior-point method. As β → 1 the envelope becomes the proximal hull,
/// which is gh/λ on g, h ≥ 0: smooth where the barrier keeps the iterates, and exact for a finite λ at a strongly stationary point.
/// </summary>
internal sealed class BarrierSolver
{
    /// <summary>At this μ a side with a multiplier of 1e-6 is within 1e-8 of its limit.</summary>
    public const double ExactMu = 1e-14;

    /// <summary>The least ν on a path whose equations give way: multipliers up to 100 then cost a tenth of the tolerance.</summary>
    public const double PathCompliance = 1e-11;

    /// <summary>
    /// A large nonlinear branch may be infeasible by less than the tolerance, and exact equations would then drive the multipliers to
    /// infinity. So they give way, with this ν/μ and least ν, by up to this share of the tolerance.
    /// </summary>
    private const double BranchGivePerMu = 1e-2, BranchCompliance = 1e-10, MissShare = 0.3;

    /// <summary>Ipopt's first μ, and one at which the active set shows.</summary>
    private const double ColdMu = 0.1, ActiveSetMu = 1e-7;

    /// <summary>The residuals of a solved run: a tenth of the default tolerance, or so many times μ.</summary>
    private const double LeastError = 1e-9, ErrorPerMu = 10;

    /// <summary>A run that has not ended by then is crawling. On a small problem it pays to restart sooner.</summary>
    private const int SmallIterations = 200, Iterations = 600;

    private readonly ProblemStructure structure;
    private readonly ScaledProblem problem;
    private readonly double tolerance;
    private readonly LiftedProblem lifted;
    private readonly InteriorPointSolver solver;

    public BarrierSolver(ScaledProblem problem, ProblemStructure structure, Resources resources, double tolerance)
    {
        (this.problem, this.structure, this.tolerance) = (problem, structure, tolerance);
        lifted = new LiftedProblem(problem, Placement.Objective);
        solver = new InteriorPointSolver(lifted, resources, sharesOutShift: structure.SuitsBarrier)
        {
            TrustsLinearModel = structure is { SuitsBarrier: true, IsQuadratic: true },
        };
    }

    /// <summary>A small problem goes on to an active-set method early. For a large one the last barrier steps are much cheaper.</summary>
    private double FinalMu => structure.IsSmall ? ActiveSetMu : ExactMu;

    private double[] AllowedMisses =>
        Vectors.Build(problem.Form.Rows.Length, i => MissShare * tolerance * Math.Min(1, problem.Scales[problem.Form.VariableCount + i]));

    private int MostIterations => structure.IsSmall ? SmallIterations : Iterations;

    /// <summary>A run whose subproblem has no minimum starts again with a smaller λ.</summary>
    public Trial FollowHomotopy(Trial start, Held[] held, HomotopySettings settings)
    {
        lifted.UseUnits(settings.KeepsUserProducts ? SideUnits.Proportional : SideUnits.Scaled);
        (lifted.Weight, lifted.IgnoresObjective) = (settings.FirstPenalty, settings.IgnoresObjective);
        solver.Give = settings.GivePerMu > 0 ? new Give(settings.GivePerMu, PathCompliance, AllowedMisses) : default;
        var schedule = new HullSchedule(lifted, solver, settings, start.X.Length);
        while (true)
        {
            schedule.Begin();
            var trial = Run(start, held, settings.FirstMu, settings.IsWarm, FinalMu, schedule.Revise);
            if (!schedule.TryStrongerStart())
            {
                return schedule.IsStuck
                    ? trial with { End = SolveEnd.Infeasible }
                    : trial with { FailsRelaxation = trial.End == SolveEnd.Infeasible };
            }
        }
    }

    /// <summary>
    /// Solves the smooth problem with the held sides at 0 and the other pairs relaxed to g, h ≥ 0; warm if a first μ is given.
    /// </summary>
    public Trial Solve(Trial start, Held[] held, double? warmMu, double finalMu)
    {
        (lifted.Weight, lifted.IgnoresObjective) = (0, false);
        solver.Give = structure is { IsQuadratic: false, IsSmall: false, Pairs: > 0 }
            ? new Give(BranchGivePerMu, BranchCompliance, AllowedMisses)
            : default;
        return Run(start, held, warmMu ?? ColdMu, warmMu is not null, finalMu, null);
    }

    /// <summary>Looks for any point of the rows and bounds, with every pair relaxed to g, h ≥ 0 and no equation giving way.</summary>
    public Trial MeetRows(Trial start, Held[] open)
    {
        (lifted.Weight, lifted.IgnoresObjective, solver.Give) = (0, true, default);
        return Run(start, open, ColdMu, warm: false, ActiveSetMu, null);
    }

    private Trial Run(Trial start, Held[] held, double mu, bool warm, double finalMu, Func<bool, bool>? revise)
    {
        var point = solver.Point;
        lifted.Load(point, start.X, problem.UpperLimits(held));
        double[] multipliers = new double[start.Y.Length];
        problem.Scale(start.Y, multipliers);
        if (!(warm ? solver.StartWarm(mu, lifted.LiftMultipliers(point, multipliers)) : solver.StartCold(mu)))
        {
            return start with { End = SolveEnd.Unfinished };
        }

        var end = solver.Solve(new BarrierGoal(finalMu, Math.Max(ErrorPerMu * finalMu, LeastError), MostIterations), revise);
        return Read(problem, lifted, point, start, end, point.Objective - (lifted.Weight * lifted.Sum()));
    }

    /// <summary>Where a run of the interior-point method from <paramref name="start"/> has ended.</summary>
    public static Trial Read(
        ScaledProblem problem, LiftedProblem lifted, BarrierIterate point, Trial start, BarrierEnd end, double objective)
    {
        var (values, slotMultipliers) = lifted.Read(point);
        bool isFarOut = Vectors.MaxAbs(point.X) > AutoTolerances.RunawayFactor * (1 + Vectors.MaxAbs(start.X));
        var trialEnd = end switch
        {
            BarrierEnd.Diverged => SolveEnd.Unbounded,
            BarrierEnd.IterationLimit when isFarOut => SolveEnd.Unbounded,
            BarrierEnd.Solved => SolveEnd.Solved,
            BarrierEnd.Infeasible => SolveEnd.Infeasible,
            _ => SolveEnd.Unfinished,
        };
        double[]? ray = trialEnd == SolveEnd.Unbounded ? Vectors.Build(start.X.Length, j => values[j] - start.X[j]) : null;
        return Trial.Of(trialEnd, problem, values, slotMultipliers, lifted.IgnoresObjective ? double.NaN : objective, ray);
    }
}
