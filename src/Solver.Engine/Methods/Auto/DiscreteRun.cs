using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Methods.Auto.Trees;
using Perp.Solver.Engine.Methods.BranchAndBound;
using Perp.Solver.Engine.Methods.BranchAndBound.Nodes;
using Perp.Solver.Engine.Methods.BranchAndBound.Relaxations;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Perturbation.Sensitivities;
using Perp.Solver.Engine.Presolve;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Methods.Auto;

/// <summary>
/// A run on a problem with integer variables or ordered sets. A convex QPCC has a certified tree over these and its pairs. Any other
/// problem, and one whose pairs that tree does not master, has a guided tree over the discrete choices alone. Each point that they find is
/// solved again with its choices held.
/// </summary>
internal sealed class DiscreteRun : IStagedRun
{
    /// <summary>The trees are the only search here, so a balanced one gets a second or two, and a thorough one many times that.</summary>
    private const double BalancedWork = 1.5e9, ThoroughFactor = 30, FastShare = 0.2;

    /// <summary>The first dives are reported sooner than a slice of the tree would be.</summary>
    private const double DiveWork = 1e7;

    /// <summary>Beside a certified tree, the guided one gets this share of the work.</summary>
    private const double GuidedShare = 0.2;

    /// <summary>A guided tree follows the minima near its start, so others follow it until so many in a row have found nothing.</summary>
    private const int FruitlessTrees = 8;

    /// <summary>Each direction in which the integers are unbounded takes one search across a ray, with this share of the work.</summary>
    private const int MostCrossings = 4;
    private const double CrossingShare = 0.2;

    private readonly MethodContext context;
    private readonly Problem problem;
    private readonly WorkTeam team;
    private readonly double[] start;
    private readonly Tree? certified;
    private readonly List<Tree> trees = [];
    private readonly HashSet<EvaluatedPoint> followed = [];
    private readonly int depth;
    private Tree? guided;
    private SubproblemRelaxation? guidedNodes;
    private (EvaluatedPoint Point, MethodOutcome Outcome, Subproblem? Held)? best;
    private (Subproblem? Held, SearchEffort Level) searched;
    private long heldIterations, retiredNodes;
    private int guidedTrees, fruitlessTrees;
    private bool hasSearchedAcross;

    public DiscreteRun(MethodContext context, WorkTeam team, double[] start, int depth = 0)
    {
        (this.context, problem, this.team, this.start, this.depth) = (context, context.Problem, team, start, depth);
        if (problem.IsQuadratic)
        {
            // A side that was merged with a variable's bound would move when the tree moves that bound.
            var form = Presolver.Run(problem, start, context.Options.Tolerance, context.Stop, sidesStayRows: true);
            var workspace = new Workspace(form, context.Options, team, start);
            certified = workspace.Structure.IsConvex ? ConvexTree.For(context, workspace) : null;
            trees.AddRange(certified is null ? [] : [certified]);
        }
    }

    /// <summary>A point that is proven optimal may still need its multipliers.</summary>
    public bool IsSettled => (HasProof && (HasSolution || !IsFeasible))
        || best?.Point.IsBeyondAllBounds == true || (IsFeasible && problem.Functions.HasConstantObjective);

    public bool IsFeasible => best?.Point.IsFeasible == true;

    public bool HasSolution => IsFeasible && best!.Value.Held?.Run.HasSolution == true;

    public bool IsWarm { get; private set; }

    public bool CanProve => certified is not null;

    public bool CanGoOn => !IsSettled && certified?.CanGoOn != false;

    public string StopNote => "";

    private bool HasProof => context.Bound == double.PositiveInfinity || (IsFeasible && certified?.Proves(best!.Value.Point) == true);

    /// <summary>A tree has been through all the choices. Further guided trees only try other starts, and one whose integers ran
    /// away has only looked near the start.</summary>
    private bool HasSearchEnded => IsSettled || HasProof
        || (certified is null ? (guidedTrees > 1 || guided?.CanGoOn == false) && guidedNodes?.FarPoint is null : !certified.CanGoOn);

    public void Begin()
    {
        // The root gives a bound, and the first dives as a rule a point.
        if (certified is not null)
        {
            Advance(certified, 0);
        }

        if (!IsSettled && (context.Options.WarmStart || new EvaluatedPoint(problem, start, context.Options.Tolerance).IsFeasible))
        {
            Hold(context.Options.WarmStart ? "warm start" : "start", start);
            IsWarm = context.Options.WarmStart && HasSolution;
        }

        if (!IsSettled && !IsWarm && NextTree() is { } tree)
        {
            Advance(tree, DiveWork);
        }
    }

    public void Rescue()
    {
        if (best is null)
        {
            Hold("finish", start);
        }
    }

    public void Search(SearchEffort level)
    {
        double factor = level switch { SearchEffort.Thorough => ThoroughFactor, SearchEffort.Fast => FastShare, _ => 1 };
        double budget = context.SearchShare * BalancedWork * factor;
        int patience =
            level switch { SearchEffort.Fast => 0, SearchEffort.Balanced => FruitlessTrees, _ => (int)ThoroughFactor * FruitlessTrees };
        fruitlessTrees = level == SearchEffort.Exhaustive ? 0 : fruitlessTrees;
        for (double spent = 0; spent < budget && !IsSettled && !(level == SearchEffort.Fast && IsFeasible);)
        {
            if (certified is null && guided?.CanGoOn == false && fruitlessTrees < patience)
            {
                RetireGuided();
            }

            if (NextTree() is not { } tree)
            {
                break;
            }

            spent -= tree.Work;
            Advance(tree, level == SearchEffort.Fast ? DiveWork : TreeSettings.SliceWork);
            spent += tree.Work;
        }

        SearchPairs(level);
    }

    public void Tally()
    {
        context.InnerIterations = heldIterations + trees.Sum(tree => tree.Iterations);
        context.OuterIterations = (int)Math.Min(int.MaxValue, retiredNodes + trees.Sum(tree => tree.Nodes));
    }

    public MethodOutcome Conclude()
    {
        var outcome = (best?.Outcome ?? new MethodOutcome(start, null, Ending.Finished)) with { Reason = "" };
        if (IsFeasible)
        {
            bool isOptimal = HasProof && !problem.Functions.HasConstantObjective;
            return outcome with { Ending = isOptimal ? Ending.ProvenOptimal : HasSearchEnded ? Ending.Finished : Ending.WorkLimit };
        }

        const string Tried = "Tried: a search of the discrete choices.";
        return HasProof ? outcome with { Ending = Ending.ProvenInfeasible }
            : NextTree() is null && guidedNodes?.FarPoint is null ? outcome with { Ending = Ending.Finished, Reason = Tried }
            : outcome with { Ending = Ending.WorkLimit, Reason = $"The work for this effort was used up. {Tried}" };
    }

    private Tree? NextTree()
    {
        bool isGuidedDue = certified is null || !certified.CanGoOn
            || (problem.PairCount > 0 && (guided?.Work ?? 0) < GuidedShare * (certified.Work - TreeSettings.SliceWork));
        return isGuidedDue && Guided().CanGoOn ? guided : (certified?.CanGoOn == true ? certified : null);
    }

    private void RetireGuided()
    {
        (retiredNodes, heldIterations) = (retiredNodes + guided!.Nodes, heldIterations + guided.Iterations);
        trees.Remove(guided);
        guided = null;
        fruitlessTrees++;
    }

    /// <summary>Each guided tree after the first has another start.</summary>
    private Tree Guided()
    {
        if (guided is null)
        {
            double[] from = guidedTrees++ == 0 ? start : StartingPoints.Numbered(problem, context.Seed, guidedTrees);
            var checker = new ProofChecker(problem, context.Options.Tolerance, context.Stop);
            context.RaiseBound(checker.Limits.IsContradictory ? double.PositiveInfinity : double.NegativeInfinity);
            trees.Add(guided = new Tree(context, team, checker, TreeParts.Guided(checker, context.Seed, CreateSolver)));

            (IRelaxation, Resources) CreateSolver(ProofChecker own)
            {
                var resources = new Resources(team, context.Options.MemoryLimitBytes);
                var nodes = new SubproblemRelaxation(context, own.Limits, resources, from);
                guidedNodes ??= nodes;
                return (nodes, resources);
            }
        }

        return guided;
    }

    private void Advance(Tree tree, double work)
    {
        try
        {
            Aim(tree);
            tree.Run(work);
        }
        finally
        {
            context.RaiseBound(tree.Bound + problem.Functions.Constant);
            context.Offer(tree.PrimalBound.Point?.X ?? start);
        }

        if (tree.PrimalBound.Point is { } point && followed.Add(point))
        {
            OfferBare(point, isReported: false);
            Hold("search", point.X);
        }

        if (tree.Lead is { } lead)
        {
            tree.Lead = null;
            Follow(lead);
        }

        if (guidedNodes?.FarPoint is { } far)
        {
            OfferBare(IntegerRays.WitnessWithRoom(problem, far, context.Options.Tolerance));
            FollowRay(best?.Point, Vectors.Build(far.Length, j => far[j] - (best?.Point.X[j] ?? 0)));
        }

        trees.ForEach(Aim);
        Tally();
        context.ReportBound();
    }

    private void Follow(Lead lead)
    {
        var held = Hold("search", lead.X);
        if (lead.Ray is { } ray)
        {
            double[] rounded = [.. lead.X];
            problem.Discrete.Round(rounded);
            FollowRay(new EvaluatedPoint(problem, rounded, context.Options.Tolerance), ray);
            FollowRay(held, ray);
            FollowRay(best?.Point, ray);
            SearchAcross(ray);
        }
    }

    private void Aim(Tree tree)
    {
        if (best?.Point is { IsFeasible: true } point)
        {
            followed.Add(point);
            tree.Aim(point);
        }
    }

    /// <summary>Solves the problem with the choices that are nearest to x held, and returns the point that it finds.</summary>
    private EvaluatedPoint? Hold(string stage, double[] x)
    {
        if (best?.Point.IsBeyondAllBounds == true
            || Subproblem.Begin(context, team, problem.Discrete.Hold(problem.Variables, x), x, isWarm: true) is not { } held)
        {
            return null;
        }

        if (held.Run.IsFeasible)
        {
            held.Run.Rescue();
        }

        return Offer(stage, held);
    }

    /// <summary>The best choices so far get the usual search of their pairs and starts, once at each level.</summary>
    private void SearchPairs(SearchEffort level)
    {
        if (!IsSettled && IsFeasible && level != SearchEffort.Fast && best!.Value.Held is { Run.IsSettled: false } held
            && searched != (held, level))
        {
            searched = (held, level);
            held.Run.Search(level);
            Offer("search", held);
            trees.ForEach(Aim);
        }
    }

    /// <summary>Offers a point past all bounds, if the ray leads to one from this origin.</summary>
    private void FollowRay(EvaluatedPoint? origin, double[] ray) =>
        OfferBare(IsSettled || origin is null ? null : IntegerRays.Witness(problem, origin, ray, context.Options.Tolerance));

    /// <summary>Offers a point that has not been solved for, and so has no multipliers.</summary>
    private void OfferBare(EvaluatedPoint? point, bool isReported = true)
    {
        if (point is not null)
        {
            Offer("search", point, new MethodOutcome(point.X, null, Ending.Finished) { IsUnconverged = true }, null, isReported);
        }
    }

    /// <summary>A ray without a whole point on it may lie in a strip that has none. The first one gets a tree that can tell.</summary>
    private void SearchAcross(double[] ray)
    {
        if (IsSettled || hasSearchedAcross || depth == MostCrossings
            || IntegerRays.InWholeSteps(ray, problem.Discrete.Integers) is not { } steps
            || CrossRayIntegers.Extend(problem, steps) is not { } extended)
        {
            return;
        }

        hasSearchedAcross = true;
        var own = context.For(extended, seeksBound: true, CrossingShare * context.SearchShare);
        var run = new DiscreteRun(own, team, StartingPoints.Numbered(extended, 0, 0), depth + 1);
        run.Begin();
        run.Search(SearchEffort.Balanced);
        run.Tally();
        (heldIterations, retiredNodes) = (heldIterations + own.InnerIterations, retiredNodes + own.OuterIterations);
        certified?.RaiseBound(own.Bound - problem.Functions.Constant);
        context.RaiseBound(own.Bound);
        if (run.IsFeasible && new EvaluatedPoint(problem, run.best!.Value.Point.X[..start.Length], context.Options.Tolerance) is var found)
        {
            OfferBare(found);
            Hold("search", found.X);
        }
    }

    private EvaluatedPoint Offer(string stage, Subproblem held)
    {
        held.Run.Tally();
        heldIterations += held.Context.InnerIterations;
        var outcome = held.Run.Conclude();
        var point = new EvaluatedPoint(problem, outcome.X, context.Options.Tolerance);
        Offer(stage, point, outcome, held);
        return point;
    }

    /// <summary>A point that has been solved for replaces a bare one that is as good but for the solvers' error.</summary>
    private void Offer(string stage, EvaluatedPoint point, MethodOutcome outcome, Subproblem? held, bool isReported = true)
    {
        bool isSolved = held?.Run.HasSolution == true, isFirstSolved = isSolved && !HasSolution;
        if (best?.Point is not { } rival
            || Standing.Of(point, isSolved).IsBetterThan(Standing.Of(rival, HasSolution), ObjectiveMeasure.Of(problem)))
        {
            (best, fruitlessTrees) = ((point, outcome, held), point.IsFeasible && !isFirstSolved ? 0 : fruitlessTrees);
            Tally();
            if (isReported)
            {
                context.Report(stage, null, point.X, null, outcome.RowMultipliers);
            }
        }
    }
}
