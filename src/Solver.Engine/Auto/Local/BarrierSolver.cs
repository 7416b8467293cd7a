using Perp.Solver.Engine.InteriorPoint;
using Perp.Solver.Engine.LinearAlgebra;
using Perp.Solver.Engine.Presolve;
using Perp.Solver.Engine.Running;

namespace Perp.Solver.Engine.Auto.Local;

/// <summary>
/// The homotopy for nonlinear problems, inside one run of the interior-point method. As β → 1 the envelope becomes the proximal hull,
/// which is gh/λ on g, h ≥ 0: smooth where the barrier keeps the iterates, and exact for a finite λ at a strongly stationary point.
/// </summary>
internal sealed class BarrierSolver
{
    private const double LargestPenalty = 1e8;

    private readonly ScaledProblem problem;
    private readonly Resources resources;
    private readonly LiftedProblem lifted;
    private readonly InteriorPointSolver solver;
    private double firstObjective;

    public BarrierSolver(ScaledProblem problem, Resources resources)
    {
        (this.problem, this.resources) = (problem, resources);
        lifted = new LiftedProblem(problem, Placement.Objective);
        solver = new InteriorPointSolver(lifted, resources);
    }

    /// <summary>A small problem goes on to an active-set method early. For a large one the last barrier steps are much cheaper.</summary>
    public double FinalMu => problem.Form.VariableCount < 100 ? 1e-7 : 1e-14;

    private int MostIterations => problem.Form.VariableCount < 100 ? 200 : 600;

    /// <summary>
    /// On the central path of an exact penalty, gh/λ is of the order of μ. So λ shrinks whenever a barrier problem is solved and some
    /// product is far above that, or when the products run away because the subproblem has no minimum; otherwise μ shrinks.
    /// </summary>
    public Trial FollowHomotopy(Trial start, Held[] held, HomotopySettings settings)
    {
        lifted.Weight = settings.FirstPenalty;
        lifted.UseUnits(settings.KeepsUserProducts ? SideUnits.Proportional : SideUnits.Scaled);
        int subproblems = 0;
        double leastProduct, gapBefore;
        int stalls;
        bool ranAway, stuck;
        bool Revise(bool solved)
        {
            var (gap, product) = lifted.Complementarity(solver.Point.X);
            leastProduct = Math.Min(leastProduct, product);
            if (solved)
            {
                settings.Observer?.Invoke(1 / lifted.Weight, solver.Point.X[..start.X.Length].ToArray(), solver.DualError);
                if (Tuning.Trace > 1) { Tuning.Log($"    hull pi={lifted.Weight:g2} mu={solver.Mu:g2} gap={gap:g2} prod={product:g2} it={resources.Iterations} f={solver.Point.Objective / problem.ObjectiveScale:g10} work={resources.Work:g3}"); }
                subproblems++;
            }

            ranAway = product > 100 * Math.Max(1, leastProduct) && lifted.Weight * product > 1e3 * solver.Mu && solver.Point.Objective < firstObjective - 10;
            solver.Abandon = ranAway || subproblems >= settings.MostSubproblems;
            bool tooWeak = solved && gap > 1e-9 && lifted.Weight * product > Tuning.K * solver.Mu;
            if (!tooWeak)
            {
                return false;
            }

            // A gap that a hundredfold penalty does not move is a local minimum of the products.
            stalls = gap > 0.9 * gapBefore && gap > 1e-4 ? stalls + 1 : 0;
            stuck = gap > 1e-4 && (lifted.Weight >= LargestPenalty || (lifted.Weight >= 1e4 && stalls >= 2 && solver.Mu * 1e5 < lifted.Weight * product));
            solver.Abandon |= stuck;
            if (solver.Abandon || lifted.Weight >= LargestPenalty)
            {
                return false;
            }

            (lifted.Weight, leastProduct, gapBefore) = (Math.Min(LargestPenalty, lifted.Weight * settings.Growth), product, gap);
            return true;
        }

        while (true)
        {
            (leastProduct, gapBefore, ranAway, stuck, stalls) = (double.PositiveInfinity, double.PositiveInfinity, false, false, 0);
            var trial = Run(start, held, settings.FirstMu, settings.IsWarm, FinalMu, Revise);
            if (!ranAway || lifted.Weight >= LargestPenalty)
            {
                return stuck ? trial with { End = TrialEnd.Infeasible } : trial;
            }

            lifted.Weight = Math.Min(LargestPenalty, 30 * lifted.Weight);
        }
    }

    /// <summary>Solves the smooth problem with the held sides at 0 and the other pairs relaxed to g, h ≥ 0; warm if a first μ is given.</summary>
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

        firstObjective = point.Objective - (lifted.Weight * lifted.Sum());
        var end = solver.Solve(new BarrierGoal(finalMu, Math.Max(10 * finalMu, 1e-9), MostIterations), revise);
        var (values, slotMultipliers) = lifted.Read(point);
        double objective = point.Objective - (lifted.Weight * lifted.Sum());
        if (Tuning.Trace > 1) { Tuning.Log($"    barrier {end} it={resources.Iterations} f={objective / problem.ObjectiveScale:g10} p={Vectors.MaxAbs(point.Residual):g2} work={resources.Work:g3}"); }
        bool runsAway = end == BarrierEnd.Diverged || (end != BarrierEnd.Solved && Vectors.MaxAbs(point.X) > 1e6 * (1 + Vectors.MaxAbs(start.X)));
        var trialEnd = runsAway ? TrialEnd.Diverged
            : end == BarrierEnd.Solved ? TrialEnd.Converged
            : end == BarrierEnd.Infeasible ? TrialEnd.Infeasible : TrialEnd.Unfinished;
        return Trial.Of(trialEnd, problem, values, slotMultipliers, objective, runsAway ? [.. start.X.Select((value, j) => values[j] - value)] : null);
    }
}
