using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Methods.Auto.Trees;
using Perp.Solver.Engine.Methods.BranchAndBound;
using Perp.Solver.Engine.Methods.BranchAndBound.Branching;
using Perp.Solver.Engine.Methods.BranchAndBound.Nodes;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Perturbation.Sensitivities;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Methods.Auto.Search;

/// <summary>A convex QPCC's tree beside the incumbent: each gets the other's points, and the context gets the bound.</summary>
internal sealed class BoundSearch(MethodContext context, Workspace first, Incumbent incumbent)
{
    /// <summary>Beyond this many slots a node of a quadratic problem costs too much for a head start.</summary>
    private const int MostHeadStartSlots = 900;

    private Tree? tree;
    private EvaluatedPoint? adopted;
    private bool isOutOfMemory;
    private long nodes, iterations;

    public bool Applies => first.Structure.IsConvex;

    /// <summary>A node takes a few pivots.</summary>
    public bool HasCheapNodes { get; } = first.Structure.SuitsSimplex || ConvexTree.SuitsTableau(first);

    /// <summary>No better point than the incumbent exists, or if that is infeasible, no feasible point.</summary>
    public bool HasProof => tree?.Proves(incumbent.IsFeasible ? incumbent.Best.Point : null) == true;

    public bool CanGoOn => Applies && !isOutOfMemory && !incumbent.IsFinal && (tree is null || Aimed().CanGoOn);

    public double Work => tree?.Work ?? 0;

    /// <summary>A warm start is meant to take few iterations, and does without the root, as does a problem whose steps are dear.</summary>
    private bool SeeksRelaxation =>
        CanGoOn && context.SeeksBound && first.Structure.HasObjective && Work == 0 && !context.Options.WarmStart && !first.HasDearSteps;

    private Workspace Home => incumbent.IsEmpty ? first : incumbent.SearchWorkspace;

    /// <summary>Finds a first bound: by the incumbent's multipliers, and unless those prove it optimal, by the relaxation.</summary>
    public void FindBound()
    {
        if (!CanGoOn || !context.SeeksBound || !first.Structure.HasObjective)
        {
            return;
        }

        if (incumbent.HasSolution && incumbent.Multipliers is { } multipliers)
        {
            Aimed().BoundBy(multipliers);
            context.RaiseBound(tree!.Bound + context.Problem.Functions.Constant);
        }

        if (SeeksRelaxation)
        {
            RunSlice(0);
        }
    }

    /// <summary>
    /// Follows the first routes, and finds a first bound before them where that takes less time than they do, so that even an early stop
    /// has one. A large tableau takes about as long as they, and is set up beside them. They learn nothing of it until both have ended,
    /// so the result does not depend on which ends first.
    /// </summary>
    public void FindBoundAround(Action followRoutes)
    {
        if (first.Structure is { Pairs: > 0, IsSmall: false, IsLinear: false } && HasCheapNodes && SeeksRelaxation)
        {
            var hidden = ConvexTree.For(context, first);
            try
            {
                first.Resources.Team.Beside(followRoutes, () => Run(hidden, 0));
            }
            finally
            {
                tree = hidden;
                Collect(before: null, borrowedIterations: 0);
            }

            return;
        }

        if (first.Structure.Pairs > 0 && HasCheapNodes)
        {
            FindBound();
        }

        followRoutes();
    }

    /// <summary>
    /// Goes on until its work in all has reached a limit. It is promising while that may end in a proof, and a gap closes ever more slowly:
    /// at best like the root of the work.
    /// </summary>
    public void Spend(double work, bool onlyWhilePromising = false)
    {
        bool IsPromising() => !incumbent.IsFeasible || Aimed().ClosedShare >= Math.Sqrt(Work / work);
        while (Work < work && CanGoOn && (!onlyWhilePromising || IsPromising()))
        {
            RunSlice(Math.Min(TreeSettings.SliceWork, work - Work));
        }
    }

    /// <summary>Runs alone for a while, since many convex problems are settled by a few nodes.</summary>
    public void TakeHeadStart(SearchBudget budgets)
    {
        if (first.Structure.Slots <= MostHeadStartSlots || HasCheapNodes || !incumbent.IsFeasible)
        {
            Spend(budgets.HeadStart(incumbent.IsFeasible));
        }
    }

    /// <summary>The search's budgets, by what the routes have cost so far.</summary>
    public SearchBudget Budgets() =>
        new(first.Structure, first.Resources.Work, incumbent.HasFailedRelaxation, context.SearchShare, HasCheapNodes);

    private Tree Aimed()
    {
        tree ??= ConvexTree.For(context, Home, incumbent.IsFeasible ? Home.Adopt(incumbent.Best).Trial : null);
        if (incumbent.IsFeasible)
        {
            tree.Aim(incumbent.Best.Point);
        }

        return tree;
    }

    private void RunSlice(double work)
    {
        var tree = Aimed();
        var (before, borrowed) = (tree.PrimalBound.Point, first.Resources.Iterations);
        try
        {
            Run(tree, work);
        }
        finally
        {
            Collect(before, first.Resources.Iterations - borrowed);
        }

        if (!incumbent.IsEmpty || work > 0)
        {
            Adopt();
            context.ReportBound();
        }
    }

    private void Run(Tree running, double work)
    {
        try
        {
            running.Run(work);
        }
        catch (MemoryLimitException)
        {
            // The nodes in hand are lost, so the bound stays where it was. The other moves may still fit.
            isOutOfMemory = true;
        }
    }

    /// <summary>Tells the context what the tree has done since it was last asked, even if it was stopped.</summary>
    private void Collect(EvaluatedPoint? before, long borrowedIterations)
    {
        context.OuterIterations = (int)Math.Min(int.MaxValue, context.OuterIterations + tree!.Nodes - nodes);
        incumbent.CountIterations(tree.Iterations - iterations - borrowedIterations);
        (nodes, iterations) = (tree.Nodes, tree.Iterations);
        context.RaiseBound(tree.Bound + context.Problem.Functions.Constant);
        if (tree.PrimalBound.Point is { } point && point != before)
        {
            context.Offer(point.X);
        }
    }

    /// <summary>Offers the tree's best point, and solves its branch again unless its own multipliers satisfy the judge.</summary>
    public void Adopt()
    {
        var home = Home;
        if (tree?.PrimalBound.Point is { } point && point != adopted
            && !(incumbent.IsFeasible && incumbent.Best.Point.Objective <= point.Objective))
        {
            adopted = point;
            var rough = home.AssessPoint(home.Problem.FromUser(point.X));
            rough = rough with { Point = point, IsFeasible = true };
            if (tree.PrimalBound.Multipliers is { } multipliers && home.Problem.Form.Kept.Length == home.Structure.Variables)
            {
                var trial = rough.Trial with { End = SolveEnd.Solved, Y = home.Problem.SlotMultipliers(rough.Trial.X, multipliers) };
                incumbent.OfferAndDescend("search", rough with { Trial = trial, Branch = home.Problem.NearestBranch(trial) });
            }

            if (!incumbent.HasSolution || rough.IsClearlyBelow(incumbent.Best))
            {
                incumbent.OfferAndDescend("search", home.RestoreObjective(rough));
            }
        }

        if (tree?.Lead is var (x, ray))
        {
            tree.Lead = null;
            var (start, form) = (home.AssessPoint(home.Problem.FromUser(x)), home.Problem.Form);
            double[]? scaled = ray is null
                ? null
                : Vectors.Build(form.VariableCount, j => j < form.Kept.Length ? ray[form.Kept[j]] / form.Units[j] : 0);
            incumbent.OfferAndDescend(
                "search", scaled is null
                    ? home.Finish(start.Trial)
                    : start with { Trial = start.Trial with { End = SolveEnd.Unbounded, Ray = scaled } });
        }
    }
}
