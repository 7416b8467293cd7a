using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.InnerSolvers.InteriorPoint;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Presolve;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>
/// Scholtes' relaxation g h ≤ τ inside one run of the interior-point method, with τ tied to the barrier parameter μ. Unlike a penalty it
/// keeps every iterate near the pairs, so the objective cannot drag the run away, and no product can buy its freedom.
/// </summary>
internal sealed class RelaxationSolver
{
    /// <summary>The residuals of a solved run: a tenth of the default tolerance.</summary>
    private const double Error = 1e-9;

    /// <summary>A run that has not ended by then is crawling. On a small problem it pays to restart sooner.</summary>
    private const int SmallIterations = 300, Iterations = 800;

    private readonly ScaledProblem problem;
    private readonly LiftedProblem lifted;
    private readonly InteriorPointSolver solver;
    private readonly BarrierGoal goal;

    public RelaxationSolver(ScaledProblem problem, ProblemStructure structure, Resources resources)
    {
        this.problem = problem;
        lifted = new LiftedProblem(problem, Placement.RowForEach) { Weight = 1 };
        solver = new InteriorPointSolver(lifted, resources, sharesOutShift: structure.SuitsBarrier);
        goal = new BarrierGoal(BarrierSolver.ExactMu, Error, structure.IsSmall ? SmallIterations : Iterations);
    }

    public Trial Follow(Trial start, Held[] held, HomotopySettings settings)
    {
        var (point, productsPerMu) = (solver.Point, settings.ProductsPerMu!.Value);
        lifted.Allowance = productsPerMu * settings.FirstMu;
        lifted.Load(point, start.X, problem.UpperLimits(held));
        solver.Give = new Give(settings.GivePerMu, BarrierSolver.PathCompliance, AllowedMisses: null);
        if (!(settings.IsWarm ? solver.StartWarm(settings.FirstMu, []) : solver.StartCold(settings.FirstMu)))
        {
            return start with { End = SolveEnd.Unfinished };
        }

        int subproblems = 0;
        bool isCutOff = false;
        var end = solver.Solve(goal, isSolved =>
        {
            // Each barrier problem's objective exceeds its relaxation's by at most μ for each limit, and a smaller τ only raises it.
            isCutOff = isSolved && point.Objective - (solver.Mu * point.V.Length) > settings.Cutoff * problem.ObjectiveScale;
            solver.Abandon |= isCutOff;
            double tau = productsPerMu * solver.Mu;
            if (tau >= lifted.Allowance)
            {
                return false;
            }

            settings.Observer?.Invoke(lifted.Allowance, point.X[..start.X.Length].ToArray(), solver.DualError);
            (lifted.Allowance, solver.Abandon) = (tau, ++subproblems >= settings.MostSubproblems);
            return true;
        });
        var trial = BarrierSolver.Read(problem, lifted, point, start, end, point.Objective);
        return isCutOff ? trial with { End = SolveEnd.CutOff } : trial;
    }
}
