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
    private readonly ScaledProblem problem;
    private readonly LiftedProblem lifted;
    private readonly InteriorPointSolver solver;

    public BarrierSolver(ScaledProblem problem, Resources resources)
    {
        this.problem = problem;
        lifted = new LiftedProblem(problem, Placement.Objective);
        solver = new InteriorPointSolver(lifted, resources);
    }

    /// <summary>A small problem goes on to an active-set method early. For a large one the last barrier steps are much cheaper.</summary>
    private double FinalMu => problem.Form.VariableCount < 100 ? 1e-7 : 1e-14;

    private int MostIterations => problem.Form.VariableCount < 100 ? 200 : 600;

    /// <summary>A run whose subproblem has no minimum starts again with a smaller λ.</summary>
    public Trial FollowHomotopy(Trial start, Held[] held, HomotopySettings settings)
    {
        lifted.UseUnits(settings.KeepsUserProducts ? SideUnits.Proportional : SideUnits.Scaled);
        lifted.Weight = settings.FirstPenalty;
        var schedule = new HullSchedule(lifted, solver, settings, start.X.Length);
        while (true)
        {
            schedule.Begin();
            var trial = Run(start, held, settings.FirstMu, settings.IsWarm, FinalMu, schedule.Revise);
            if (!schedule.TryStrongerStart())
            {
                return schedule.IsStuck ? trial with { End = TrialEnd.Infeasible } : trial;
            }
        }
    }

    /// <summary>
    /// Solves the smooth problem with the held sides at 0 and the other pairs relaxed to g, h ≥ 0; warm if a first μ is given.
    /// </summary>
    public Trial Solve(Trial start, Held[] held, double? warmMu, double finalMu)
    {
        lifted.Weight = 0;
        return Run(start, held, warmMu ?? 0.1, warmMu is not null, finalMu, null);
    }

    private Trial Run(Trial start, Held[] held, double mu, bool warm, double finalMu, Func<bool, bool>? revise)
    {
        var point = solver.Point;
        lifted.Load(point, start.X, problem.UpperLimits(held));
        double[] multipliers = new double[start.Y.Length];
        problem.Scale(start.Y, multipliers);
        if (!(warm ? solver.StartWarm(mu, lifted.LiftMultipliers(point, multipliers)) : solver.StartCold(mu)))
        {
            return start with { End = TrialEnd.Unfinished };
        }

        var end = solver.Solve(new BarrierGoal(finalMu, Math.Max(10 * finalMu, 1e-9), MostIterations), revise);
        var (values, slotMultipliers) = lifted.Read(point);
        double objective = point.Objective - (lifted.Weight * lifted.Sum());
        bool runsAway = end == BarrierEnd.Diverged
            || (end == BarrierEnd.IterationLimit && Vectors.MaxAbs(point.X) > 1e6 * (1 + Vectors.MaxAbs(start.X)));
        var trialEnd = runsAway ? TrialEnd.Diverged
            : end == BarrierEnd.Solved ? TrialEnd.Converged
            : end == BarrierEnd.Infeasible ? TrialEnd.Infeasible : TrialEnd.Unfinished;
        return Trial.Of(trialEnd, problem, values, slotMultipliers, objective, runsAway ? Vectors.Build(
            start.X.Length, j => values[j] - start.X[j]) : null);
    }
}
