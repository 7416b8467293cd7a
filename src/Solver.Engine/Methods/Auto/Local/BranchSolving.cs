using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Presolve;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>Solves the smooth problem that is left when sides are held, with whichever local solver suits.</summary>
internal static class BranchSolving
{
    /// <summary>The barrier method's first μ from a homotopy's end, from a neighbouring branch, and from one on a small problem.</summary>
    private const double CloseMu = 1e-10, NeighbourMu = 1e-7, SmallNeighbourMu = 1e-4;

    /// <summary>A node's parent has other limits, so its point must be moved well inside.</summary>
    private const double NodeMu = 1e-2;

    /// <summary>The last μ of a node, whose multipliers start a certificate.</summary>
    private const double CertifiedNodeMu = 1e-11;

    /// <summary>
    /// A large node ends at this μ, in about half the steps, if its duality gap is then below this share of its way to the cutoff.
    /// </summary>
    private const double RoughNodeMu = 2e-4, RoughShare = 0.05;

    /// <summary>The Newton steps that sequential quadratic programming may take, where they are cheap and where they are not.</summary>
    private const int SmallSequentialSteps = 200, SequentialSteps = 100;

    /// <summary>The work for each way of mending a finish: some tenths of a second. Routes of their own go on with them.</summary>
    private const double MostMendingWork = 2e8;

    /// <summary>Solves to full accuracy the branch nearest to where a route ended.</summary>
    public static Candidate Finish(this Workspace workspace, Trial trial, bool mayChangeBranch = true)
    {
        var rough = workspace.Assess(trial, workspace.Problem.NearestBranch(trial));
        bool isDone = workspace.Structure.SuitsBarrier && rough.IsConverged;
        bool isOutOfReach = workspace.Resources.IsSpent && !rough.IsConverged && !workspace.IsNearlyFeasible(rough);
        bool isLost = trial.End == SolveEnd.Unbounded || trial.FailsRelaxation
            || (trial.End == SolveEnd.Infeasible && !workspace.IsNearlyFeasible(rough));
        if (isLost || isDone || isOutOfReach)
        {
            return rough;
        }

        // Without an objective any feasible point will do, and the nearest one takes the fewest factorisations.
        if (workspace.Structure is { HasObjective: false, IsSmall: false } && workspace.RemoveViolation(rough) is { IsFinal: true } final)
        {
            return final;
        }

        if (!workspace.Structure.IsQuadratic)
        {
            workspace.Problem.Rescale(trial.X);
            workspace.Problem.SharpenObjective(trial.X);
        }

        var finished = workspace.SolveBranch(trial, rough.Branch, double.PositiveInfinity, isClose: true);
        bool isClose = finished.Trial.End == SolveEnd.Unfinished && workspace.IsNearlyFeasible(finished) && !workspace.Resources.IsSpent;
        if (!finished.IsFeasible && (finished.Trial.End == SolveEnd.Solved || isClose))
        {
            finished = workspace.Mend(() => new ActiveSetRefinement(workspace).Refine(finished)) ?? finished;
        }

        if (workspace.Structure is { IsQuadratic: false, Pairs: > 0 } && !finished.IsFeasible && !rough.IsFeasible)
        {
            finished = workspace.RemoveViolation(finished, rough) ?? finished;
        }

        rough = trial.End == SolveEnd.Infeasible ? rough : rough with { Trial = trial with { End = SolveEnd.Unfinished } };
        finished = finished.IsFeasible || !rough.IsBetterThan(finished) ? finished : rough;
        return mayChangeBranch && !finished.IsFeasible ? workspace.FinishOnAnotherBranch(finished) : finished;
    }

    /// <summary>From a point that was found with the objective set aside: solves its branch, unless that loses its feasibility.</summary>
    public static Candidate RestoreObjective(this Workspace workspace, Candidate found, bool mayChangeBranch = true)
    {
        if (found.IsFinal)
        {
            return found.EndedAs(SolveEnd.Solved);
        }

        var finished = workspace.IsNearlyFeasible(found) ? workspace.Finish(found.Trial, mayChangeBranch) : found;
        return found.IsBetterThan(finished) ? found : finished;
    }

    /// <summary>An active-set method and the barrier method, in the order that suits the problem, until one converges.</summary>
    public static Candidate SolveBranch(
        this Workspace workspace, Trial start, Held[] branch, double cutoff, bool isClose, bool activeSetFirst = false)
    {
        bool suitsBarrier = workspace.Structure.SuitsBarrier;
        var first = suitsBarrier && !activeSetFirst ? null : workspace.SolveByActiveSet(start, branch, cutoff);
        if (first?.Trial.End is not (null or SolveEnd.Unfinished))
        {
            return first;
        }

        double neighbourMu = suitsBarrier ? NeighbourMu : SmallNeighbourMu;
        var central = workspace.Barrier.Solve(start, branch, isClose ? CloseMu : neighbourMu, BarrierSolver.ExactMu);
        var second = workspace.Assess(central, branch);
        bool isNear = central.End is SolveEnd.Solved or SolveEnd.Unfinished && workspace.IsNearlyFeasible(second);
        if (isNear && !(suitsBarrier && second.IsConverged))
        {
            var third = workspace.SolveByActiveSet(central, branch, cutoff);
            second = third.IsConverged || third.IsBetterThan(second) ? third : second;
        }

        return first?.IsBetterThan(second) == true ? first : second;
    }

    public static Candidate SolveByActiveSet(this Workspace workspace, Trial start, Held[] branch, double cutoff)
    {
        var structure = workspace.Structure;
        if (!structure.IsQuadratic)
        {
            int mostSteps = structure.IsSmall ? SmallSequentialSteps : SequentialSteps;
            return workspace.Assess(workspace.Sequential.Solve(start, branch, mostSteps), branch);
        }

        // From a basis a linear program takes few pivots. Without one, Newton's method changes many limits in each step.
        bool isSimplexFirst = structure.IsLinear && (start.Basis is not null || structure.SuitsSimplex);
        var trial = isSimplexFirst ? workspace.Simplex.Solve(start, branch, cutoff) : workspace.Newton.Solve(start, branch, cutoff);
        var first = workspace.Assess(trial, branch);
        bool isOpen = trial.End == SolveEnd.Unfinished || (trial.End == SolveEnd.Solved && !first.IsFeasible);
        if (!structure.IsLinear || !isOpen || workspace.Resources.IsSpent)
        {
            return first;
        }

        trial = isSimplexFirst ? workspace.Newton.Solve(start, branch, cutoff) : workspace.Simplex.Solve(trial, branch, cutoff);
        var second = workspace.Assess(trial, branch);
        return trial.End == SolveEnd.Unbounded || !first.IsBetterThan(second) ? second : first;
    }

    /// <summary>Solves a convex QPCC with some sides held and the other pairs relaxed.</summary>
    public static Trial Relax(this Workspace workspace, Trial start, Held[] held, double cutoff, bool isCold)
    {
        var structure = workspace.Structure;
        if (structure.SuitsSimplex && workspace.Simplex.Solve(start, held, cutoff) is { End: not SolveEnd.Unfinished } vertex)
        {
            return vertex;
        }

        if (structure.SuitsEnvelope
            && workspace.Newton.Solve(start, held, cutoff, isCold, forProof: true) is { End: not SolveEnd.Unfinished } trial)
        {
            return trial;
        }

        if (structure is { SuitsBarrier: true, Convexity.SpareShare: > 0 } && double.IsFinite(cutoff))
        {
            // On the central path each limit adds μ to the duality gap.
            var rough = workspace.Barrier.Solve(start, held, isCold ? null : NodeMu, RoughNodeMu);
            double dualityGap = structure.Slots * RoughNodeMu / workspace.Problem.ObjectiveScale;
            if (rough.End == SolveEnd.Solved && dualityGap < RoughShare * (cutoff - rough.Objective))
            {
                return rough;
            }

            (start, isCold) = rough.End == SolveEnd.Solved ? (rough, false) : (start, isCold);
        }

        var central = workspace.Barrier.Solve(start, held, isCold ? null : NodeMu, CertifiedNodeMu);
        bool certifiesItself = central.End == SolveEnd.Solved && structure is { SuitsBarrier: true, Convexity.SpareShare: > 0 };
        if (certifiesItself || central.End is not (SolveEnd.Infeasible or SolveEnd.Solved))
        {
            return central;
        }

        // The tree may end in a proof, so the barrier method's word needs a certificate, unless curvature absorbs its residuals.
        bool converged = central.End == SolveEnd.Solved;
        var guess = converged ? central : central with { Y = new double[central.Y.Length] };
        var exact = workspace.Newton.Solve(guess, held, cutoff, forProof: true);
        return converged && exact.End == SolveEnd.Unfinished ? central : exact;
    }

    /// <summary>The first of some nearly feasible points that can be made feasible, or its branch's solution if that is better.</summary>
    private static Candidate? RemoveViolation(this Workspace workspace, params Candidate[] starts)
    {
        foreach (var start in starts)
        {
            if (!workspace.Resources.IsSpent && workspace.IsNearlyFeasible(start)
                && workspace.ViolationDescent.Run(start) is { IsFeasible: true } found)
            {
                var solved = found.IsFinal
                    ? found.EndedAs(SolveEnd.Solved)
                    : workspace.SolveBranch(found.Trial, found.Branch, double.PositiveInfinity, isClose: true);
                return found.IsBetterThan(solved) ? found : solved;
            }
        }

        return null;
    }

    /// <summary>
    /// Where many pairs have both sides near 0, the nearest branch may be infeasible by a little, and one beside it feasible.
    /// </summary>
    private static Candidate FinishOnAnotherBranch(this Workspace workspace, Candidate near)
    {
        if (near.Trial.End == SolveEnd.Unbounded || workspace.Resources.IsSpent || !workspace.IsNearlyFeasible(near))
        {
            return near;
        }

        var found = workspace.Mend(() => new FeasibilitySolver(workspace, new Random(0)).Run(near.Trial.X));
        return found.IsFeasible ? workspace.RestoreObjective(found, mayChangeBranch: false) : near;
    }

    private static T Mend<T>(this Workspace workspace, Func<T> attempt)
    {
        var resources = workspace.Resources;
        double limit = resources.WorkLimit;
        resources.WorkLimit = Math.Min(limit, resources.Work + MostMendingWork);
        var found = attempt();
        resources.WorkLimit = limit;
        return found;
    }
}
