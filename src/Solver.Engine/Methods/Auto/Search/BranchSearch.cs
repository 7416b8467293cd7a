using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Methods.Auto.Routes;
using Perp.Solver.Engine.Methods.Common;

namespace Perp.Solver.Engine.Methods.Auto.Search;

/// <summary>
/// The search for a better branch. One thread works near the best point, by enumeration and flips, and another restarts the homotopy.
/// They run in rounds of fixed work, side by side if there is a second core, and exchange their best points between rounds.
/// So the result does not depend on the number of threads.
/// </summary>
internal sealed class BranchSearch(MethodContext context, Workspace workspace, Incumbent incumbent)
{
    /// <summary>Beyond this many slots a node costs too much to be certified, and beyond the other too much for a head start.</summary>
    private const int MostCertifiedSlots = 50_000, MostHeadStartSlots = 900;

    /// <summary>A thorough search restarts this many times longer than the stopping rule asks.</summary>
    private const int ThoroughPatience = 8;

    /// <summary>The planned restarts come before this one.</summary>
    private const int FirstRandomRestart = 7;

    private readonly SearchBudget budgets = new(workspace.Structure, workspace.Resources.Work, incumbent.HasFailedRelaxation);
    private readonly Restarts restarts = new(context.Seed, incumbent.NeededRescue);
    private readonly Restarts moreRestarts = new(~context.Seed, incumbent.NeededRescue, FirstRandomRestart) { Patience = 0 };
    private readonly FlipSearch flips = new();
    private BranchAndBound? tree;
    private SearchThread? near, far;
    private Candidate? adopted;
    private double horizon;

    /// <summary>No better point exists, or if the best one is infeasible, no feasible point.</summary>
    public bool HasProof => tree?.HasProved(Best) == true;

    private bool IsFeasible => incumbent.IsFeasible;

    /// <summary>The best point in the frame of the search.</summary>
    private Candidate Best => adopted = adopted?.Point == incumbent.Best.Point ? adopted : workspace.Adopt(incumbent.Best);

    public void Run(SearchEffort level)
    {
        if (CoordinateRoute.AppliesTo(workspace.Structure))
        {
            incumbent.OfferAndDescend("search", CoordinateRoute.Search(workspace, incumbent, Best.Trial.X, level));
        }

        if (PotentialRoute.AppliesTo(workspace.Structure) && PotentialRoute.Search(workspace, incumbent, Best.Trial.X, level) is { } lowest)
        {
            incumbent.OfferAndDescend("search", lowest);
        }

        if (!CoordinateRoute.IsEnoughFor(workspace.Structure))
        {
            RunRounds(level);
        }
    }

    /// <summary>Gives the tree its head start on a problem without a feasible point. True if that proves that there is none.</summary>
    public bool RefutesQuickly()
    {
        ProvesQuickly();
        incumbent.Descend();
        return HasProof && !incumbent.Best.IsFeasible;
    }

    private void RunRounds(SearchEffort level)
    {
        double budget = budgets.Of(level, IsFeasible), round = budgets.Round(level, IsFeasible), begin = horizon, limit = begin + budget;
        restarts.Patience = level == SearchEffort.Thorough ? ThoroughPatience : 1;
        if (budget == 0 || (near is null && ProvesQuickly()))
        {
            return;
        }

        far ??= StartSecondThread();
        moreRestarts.Patience = IsFeasible || workspace.Structure.IsQuadratic ? 0 : restarts.Patience;
        while (horizon < limit && !incumbent.IsFinal && !HasProof && (Updated(near!).CanGoOn | Updated(far).CanGoOn))
        {
            horizon += round;
            bool wasFeasible = IsFeasible;
            bool improved = RunRound(round >= SearchBudget.ParallelWork, near!, far);
            if (restarts.HaveDisagreed && budgets.Rugged is > 0 and var rugged)
            {
                // On the barrier path whole runs now promise more than flips do, so both threads make them.
                (limit, moreRestarts.Patience) = (Math.Max(limit, rugged), workspace.Structure.SuitsBarrier ? restarts.Patience : 0);
            }

            if (!improved || !IsFeasible)
            {
                continue;
            }

            // A gain buys half a budget more. The larger budget for finding any feasible point ends with the first.
            budget = budgets.Of(level, isFeasible: true);
            begin = wasFeasible ? begin : horizon;
            double extended = Math.Max(limit, Math.Min(begin + (SearchBudget.MostExtension * budget), horizon + (budget / 2)));
            limit = wasFeasible ? extended : begin + budget;
        }
    }

    /// <summary>Many convex problems are settled by a few nodes, so the tree goes first and alone.</summary>
    private bool ProvesQuickly()
    {
        var structure = workspace.Structure;
        bool isCertified = structure.IsConvex && structure.Slots <= MostCertifiedSlots;
        tree = new BranchAndBound(workspace, isCertified);
        near = new SearchThread(workspace, budgets.Trial, tree, flips, new FeasibilitySearch(structure, context.Seed), moreRestarts);
        if (isCertified && (structure.Slots <= MostHeadStartSlots || !IsFeasible))
        {
            horizon = budgets.HeadStart(IsFeasible);
            RunRound(parallel: false, Updated(new SearchThread(workspace, budgets.Trial, tree)));
            horizon = 0;
        }

        return HasProof || incumbent.IsFinal;
    }

    private SearchThread StartSecondThread()
    {
        var second = workspace.ForAnotherThread();
        incumbent.Count(second);

        // A nonlinear problem's units were judged from one point, so where runs are cheap the user's own get their turn too.
        var asWritten = workspace.Frame.AsWritten();
        if (workspace.Structure is { IsQuadratic: false, IsSmall: true }
            && !asWritten.Matches(workspace.Frame) && !workspace.Frame.IsCentred)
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
