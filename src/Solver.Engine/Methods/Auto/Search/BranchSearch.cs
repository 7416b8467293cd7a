using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Methods.Common;

namespace Perp.Solver.Engine.Methods.Auto.Search;

/// <summary>
/// The search for a better branch. One searcher works near the best point, by enumeration and flips, and another restarts the homotopy.
/// They run in rounds of fixed work, side by side if there is a second thread, and exchange their best points between rounds.
/// So the result does not depend on the number of threads.
/// </summary>
internal sealed class BranchSearch(MethodContext context, Lane lane, Incumbent incumbent)
{
    private const int RoundsInBudget = 4;

    /// <summary>A search that keeps finding better points may overrun its budget by this factor.</summary>
    private const double MostExtension = 10;

    /// <summary>A round with less work than this is not worth waking a thread for.</summary>
    private const double ParallelWork = 3e6;

    private readonly double firstRunWork = lane.Resources.Work;
    private readonly Restarts restarts = new(context.Seed);
    private readonly FlipSearch flips = new();
    private BranchAndBound? tree;
    private Searcher? near, far;
    private double horizon;

    /// <summary>No better point exists, or if the best one is infeasible, no feasible point.</summary>
    public bool HasProof => tree?.HasProved(incumbent.Best) == true;

    public void Run(SearchEffort level)
    {
        double budget = Budget(level), begin = horizon, limit = begin + budget;
        restarts.Patience = level == SearchEffort.Thorough ? 8 : 1;
        if (budget == 0 || (near is null && ProvesQuickly()))
        {
            return;
        }

        far ??= StartSecondSearcher();

        // A round must hold some work, or the loop would never end. The balanced budget is 0 on a huge problem.
        double balanced = Budget(SearchEffort.Balanced);
        double round = (balanced > 0 ? Math.Min(budget, 4 * balanced) : budget) / RoundsInBudget;
        while (horizon < limit && !incumbent.IsFinal && !HasProof && (Share(near!).CanGoOn | Share(far).CanGoOn))
        {
            horizon += round;
            bool wasFeasible = incumbent.Best.Point.IsFeasible;
            if (RunRound(round >= ParallelWork, near!, far) && incumbent.Best.Point.IsFeasible)
            {
                // The larger budget for finding any feasible point ends with the first.
                budget = Budget(level);
                limit = wasFeasible
                    ? Math.Min(begin + (MostExtension * budget), Math.Max(limit, horizon + (budget / 2)))
                    : (begin = horizon) + budget;
            }
        }
    }

    /// <summary>
    /// Each searcher's work. Small problems get milliseconds, which buys dozens of runs; large ones get little more than the first run
    /// took; and where that alone took many seconds, a balanced search is left out.
    /// </summary>
    private double Budget(SearchEffort level)
    {
        double floor = Math.Min(2e7 + (2e3 * Slots * Slots), lane.FollowsEnvelope ? 4e8 : 2e8);
        double usual = Math.Max(floor, Math.Min(1.5 * firstRunWork, 2.5e9));
        bool feasible = incumbent.Best.Point.IsFeasible;
        return level == SearchEffort.Thorough ? Math.Max(30 * usual, 3 * firstRunWork)
            : !feasible ? Math.Max(Math.Min(10 * floor, 2e8), usual) * (level == SearchEffort.Fast ? 0.5 : 1)
            : firstRunWork > 1e10 ? 0 : usual;
    }

    private int Slots => lane.Problem.Form.SlotCount;

    /// <summary>Runs that succeed do so early, so on a small problem many short tries beat a few long ones.</summary>
    private double WorkForOneTrial => Math.Max(1.5e6 + (100.0 * Slots * Math.Min(Slots, 1000)), Slots < 100 ? 0 : 3 * firstRunWork);

    /// <summary>Many convex problems are settled by a few nodes, so the tree goes first and alone.</summary>
    private bool ProvesQuickly()
    {
        bool convex = lane.IsQuadratic && Slots <= 50_000 && lane.Newton.IsConvex;
        tree = new BranchAndBound(lane, convex);
        near = new Searcher(lane, WorkForOneTrial, tree, flips);
        if (convex && Slots <= 900)
        {
            horizon = Math.Min(Budget(SearchEffort.Balanced) / RoundsInBudget, 1e7);
            RunRound(parallel: false, Share(new Searcher(lane, WorkForOneTrial, tree)));
            horizon = 0;
        }

        return HasProof || incumbent.IsFinal;
    }

    private Searcher StartSecondSearcher()
    {
        var second = lane.Twin(context.Options);
        incumbent.Count(second);
        return new Searcher(second, WorkForOneTrial, restarts);
    }

    private Searcher Share(Searcher searcher)
    {
        searcher.Best = incumbent.Best;
        return searcher;
    }

    /// <summary>True if the best point has improved. What was found is kept even if the round is stopped.</summary>
    private bool RunRound(bool parallel, params Searcher[] searchers)
    {
        bool hasObjective = !context.Problem.Functions.HasConstantObjective, improved;
        bool IsFinal(Candidate best) => best.Point.IsBeyondAllBounds || (best.IsConverged && !hasObjective);
        int trialsBefore = searchers.Sum(searcher => searcher.Trials);
        try
        {
            // A searcher with nothing to do leaves its thread to the other's kernels.
            parallel &= searchers.All(searcher => searcher.Work < horizon && searcher.CanGoOn);
            lane.Resources.Team.For(searchers.Length, k => searchers[k].RunUntil(horizon, IsFinal), parallel);
        }
        finally
        {
            context.OuterIterations += searchers.Sum(searcher => searcher.Trials) - trialsBefore;
            improved =
                incumbent.Offer("search", searchers.Select(searcher => searcher.Best!).Aggregate((a, b) => b.IsBetterThan(a) ? b : a));
        }

        return improved;
    }
}
