using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Methods.Auto.Routes;
using Perp.Solver.Engine.Methods.Common;

namespace Perp.Solver.Engine.Methods.Auto.Search;

/// <summary>
/// The search for a better branch. One thread works near the best point, by flips, and another restarts the homotopy.
/// They run in rounds of fixed work, side by side if there is a second core, and exchange their best points between rounds.
/// So the result does not depend on the number of threads.
/// </summary>
internal sealed class BranchSearch(MethodContext context, Workspace workspace, Incumbent incumbent, BoundSearch tree)
{
    /// <summary>
    /// A thorough search restarts this many times longer than the stopping rule asks, and an exhaustive one knows no end.
    /// </summary>
    private const int ThoroughPatience = 20;

    /// <summary>A smaller share of the objective is the same minimum, or one of many that differ in a pair or two on a fine mesh.</summary>
    private const double RealGain = 1e-4;

    /// <summary>The planned restarts come before this one.</summary>
    private const int FirstRandomRestart = 7;

    private readonly SearchBudget budgets = tree.Budgets();
    private readonly Restarts restarts = new(context.Seed, incumbent.NeededRescue, 1, workspace.Structure.HasLongRuns ? 2 : 1);
    private readonly Restarts moreRestarts = workspace.Structure.HasLongRuns
        ? new(~context.Seed, incumbent.NeededRescue, firstNumber: 2, stride: 2)
        : new(~context.Seed, incumbent.NeededRescue, FirstRandomRestart, stride: 1);
    private readonly FlipSearch flips = new();
    private readonly ObjectiveFloor floor = new(context.Problem, context.GapTolerance, workspace.Resources);
    private SearchThread? near, far;
    private Candidate? adopted;
    private double horizon;

    /// <summary>The last level ended because its moves had nothing more to try, and not for want of work.</summary>
    public bool HasEnded { get; private set; }

    private bool IsFeasible => incumbent.IsFeasible;

    /// <summary>The best point in the frame of the search.</summary>
    private Candidate Best => adopted = adopted?.Point == incumbent.Best.Point ? adopted : workspace.Adopt(incumbent.Best);

    public void Run(SearchEffort level)
    {
        double treeLimit = tree.Work + budgets.OfTree(level, IsFeasible);
        if (level == SearchEffort.Exhaustive)
        {
            tree.Spend(treeLimit);
        }
        else
        {
            RunCoordinateSearches(level);
            tree.TakeHeadStart(budgets);
            tree.Spend(treeLimit, onlyWhilePromising: true);
        }

        if (level == SearchEffort.Exhaustive || !CoordinateRoute.IsEnoughFor(workspace.Structure))
        {
            RunRounds(level);
        }

        // A better point may have made the tree promising again.
        tree.Spend(treeLimit, onlyWhilePromising: level != SearchEffort.Thorough);
    }

    private void RunCoordinateSearches(SearchEffort level)
    {
        if (CoordinateRoute.AppliesTo(workspace.Structure))
        {
            incumbent.OfferAndDescend("search", CoordinateRoute.Search(workspace, incumbent, Best.Trial.X, level));
        }

        if (PotentialRoute.AppliesTo(workspace.Structure) && PotentialRoute.Search(workspace, incumbent, Best.Trial.X, level) is { } lowest)
        {
            incumbent.OfferAndDescend("search", lowest);
        }
    }

    private void RunRounds(SearchEffort level)
    {
        double budget = budgets.Of(level, IsFeasible), round = budgets.Round(level, IsFeasible), begin = horizon, limit = begin + budget;
        restarts.Patience = flips.Patience =
            level switch { SearchEffort.Exhaustive => double.PositiveInfinity, SearchEffort.Thorough => ThoroughPatience, _ => 1 };
        bool IsOver() => tree.HasProof || incumbent.IsFinal || (level != SearchEffort.Exhaustive && floor.IsReachedBy(incumbent.Best));
        HasEnded = IsOver();
        if (budget == 0 || HasEnded)
        {
            return;
        }

        near ??= new SearchThread(workspace, budgets, flips, new FeasibilitySearch(workspace.Structure, context.Seed), moreRestarts);
        far ??= StartSecondThread();

        // Long runs promise more than flips do, and so does any run while there is no point, so both threads make them.
        bool bothRestart = workspace.Structure.HasLongRuns || !(IsFeasible || workspace.Structure.IsQuadratic);
        moreRestarts.Patience = bothRestart ? restarts.Patience : 0;
        while (horizon < limit && !IsOver() && (Updated(near).CanGoOn | Updated(far).CanGoOn))
        {
            horizon = budgets.RestartOutlasts(round)
                ? Math.Min(limit, Math.Max(horizon, Math.Max(near.Work, far.Work)) + budgets.LongRound(level, IsFeasible))
                : horizon + round;
            var (wasFeasible, before) = (IsFeasible, incumbent.Best);
            RunRound(round >= SearchBudget.ParallelWork, near, far);
            restarts.HaveDisagreed = moreRestarts.HaveDisagreed |= restarts.HaveDisagreed;
            limit = restarts.HaveDisagreed ? Math.Max(limit, budgets.Rugged) : limit;
            if (!IsFeasible || (wasFeasible && !IsRealGainOver(before)))
            {
                continue;
            }

            // A gain buys a budget more. The larger budget for finding any feasible point ends with the first.
            budget = budgets.Of(level, isFeasible: true);
            begin = wasFeasible ? begin : horizon;
            double extended = Math.Max(limit, Math.Min(begin + (SearchBudget.MostExtension * budget), horizon + budget));
            limit = wasFeasible ? extended : begin + budget;
        }

        HasEnded = IsOver() || (!tree.CanGoOn && !Updated(near).CanGoOn && !Updated(far).CanGoOn);
    }

    private bool IsRealGainOver(Candidate before) => incumbent.Best.IsConverged != before.IsConverged
        || before.Point.Objective - incumbent.Best.Point.Objective > RealGain * before.ObjectiveSize;

    private SearchThread StartSecondThread()
    {
        var second = workspace.ForAnotherThread();
        incumbent.Count(second);

        // A nonlinear problem's units were judged from one point, so the user's own get their turn too.
        var asWritten = workspace.Frame.AsWritten();
        if (!workspace.Structure.IsQuadratic && !asWritten.Matches(workspace.Frame) && !workspace.Frame.IsCentred)
        {
            restarts.OtherFrame = second.InFrame(asWritten, workspace.UserStart, workspace.InFrame(asWritten, workspace.UserStart));
        }

        return new SearchThread(second, budgets, restarts);
    }

    private SearchThread Updated(SearchThread thread)
    {
        thread.Best = Best;
        return thread;
    }

    /// <summary>What was found is kept even if the round is stopped.</summary>
    private void RunRound(bool parallel, params SearchThread[] threads)
    {
        int trialsBefore = threads.Sum(thread => thread.Trials);
        try
        {
            // A thread with nothing to do leaves its core to the other's kernels.
            parallel &= threads.All(thread => thread.Work < horizon && thread.CanGoOn);
            workspace.Resources.Team.For(threads.Length, k => threads[k].RunUntil(horizon), parallel);
        }
        finally
        {
            context.OuterIterations += threads.Sum(thread => thread.Trials) - trialsBefore;
            incumbent.Offer("search", threads.Select(thread => thread.Best!).Aggregate((a, b) => b.IsBetterThan(a) ? b : a));
        }
    }
}
