using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Methods.Auto.Routes;
using Perp.Solver.Engine.Methods.Common;

namespace Perp.Solver.Engine.Methods.Auto.Search;

/// <summary>
/// The search for a better branch. One thread works near the best point, by enumeration and flips, and another restarts the homotopy.
/// They run in rounds of fixed work, side by side if there is a second core, and exchange their best points between rounds.
/// So the result does not depend on the number of threads.
/// </summary>
internal sealed class BranchSearch(MethodContext context, Workspace workspace, Incumbent incumbent, TreeSearch tree)
{
    /// <summary>Beyond this many slots a node of a quadratic problem costs too much for a head start.</summary>
    private const int MostHeadStartSlots = 900;

    /// <summary>
    /// A thorough search restarts this many times longer than the stopping rule asks, and an exhaustive one knows no end.
    /// </summary>
    private const int ThoroughPatience = 8;

    /// <summary>The planned restarts come before this one.</summary>
    private const int FirstRandomRestart = 7;

    private readonly SearchBudget budgets =
        new(workspace.Structure, workspace.Resources.Work, incumbent.HasFailedRelaxation, context.SearchShare, tree.HasCheapNodes);
    private readonly Restarts restarts = new(context.Seed, incumbent.NeededRescue);
    private readonly Restarts moreRestarts = new(~context.Seed, incumbent.NeededRescue, FirstRandomRestart) { Patience = 0 };
    private readonly FlipSearch flips = new();
    private SearchThread? near, far;
    private Candidate? adopted;
    private double horizon;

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
            GiveTreeHeadStart();
            tree.Spend(treeLimit, onlyWhilePromising: true);
        }

        if (level == SearchEffort.Exhaustive || !CoordinateRoute.IsEnoughFor(workspace.Structure))
        {
            RunRounds(level);
        }

        // A better point may have made the tree promising again.
        tree.Spend(treeLimit, onlyWhilePromising: level != SearchEffort.Thorough);
    }

    /// <summary>Gives the tree its head start, since many convex problems are settled by a few nodes.</summary>
    public void GiveTreeHeadStart()
    {
        if (workspace.Structure.Slots <= MostHeadStartSlots || tree.HasCheapNodes || !IsFeasible)
        {
            tree.Spend(budgets.HeadStart(IsFeasible));
        }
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
        restarts.Patience =
            level switch { SearchEffort.Exhaustive => double.PositiveInfinity, SearchEffort.Thorough => ThoroughPatience, _ => 1 };
        if (budget == 0 || tree.HasProof || incumbent.IsFinal)
        {
            return;
        }

        near ??= new SearchThread(
            workspace, budgets.Trial, new Enumeration(
                workspace), flips, new FeasibilitySearch(workspace.Structure, context.Seed), moreRestarts);
        far ??= StartSecondThread();
        moreRestarts.Patience = IsFeasible || workspace.Structure.IsQuadratic ? 0 : restarts.Patience;
        while (horizon < limit && !incumbent.IsFinal && !tree.HasProof && (Updated(near).CanGoOn | Updated(far).CanGoOn))
        {
            horizon += round;
            bool wasFeasible = IsFeasible;
            bool improved = RunRound(round >= SearchBudget.ParallelWork, near, far);
            if (restarts.HaveDisagreed && budgets.Rugged is > 0 and var rugged)
            {
                // On the barrier path whole runs now promise more than flips do, so both threads make them.
                (limit, moreRestarts.Patience) = (Math.Max(limit, rugged), workspace.Structure.SuitsBarrier ? restarts.Patience : 0);
            }

            if (!improved || !IsFeasible)
            {
                continue;
            }

            // A gain buys a budget more. The larger budget for finding any feasible point ends with the first.
            budget = budgets.Of(level, isFeasible: true);
            begin = wasFeasible ? begin : horizon;
            double extended = Math.Max(limit, Math.Min(begin + (SearchBudget.MostExtension * budget), horizon + budget));
            limit = wasFeasible ? extended : begin + budget;
        }
    }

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

        return new SearchThread(second, budgets.Trial, restarts);
    }

    private SearchThread Updated(SearchThread thread)
    {
        thread.Best = Best;
        return thread;
    }

    /// <summary>True if the best point has improved. What was found is kept even if the round is stopped.</summary>
    private bool RunRound(bool parallel, params SearchThread[] threads)
    {
        bool improved;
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
            improved = incumbent.Offer("search", threads.Select(thread => thread.Best!).Aggregate((a, b) => b.IsBetterThan(a) ? b : a));
        }

        return improved;
    }
}
