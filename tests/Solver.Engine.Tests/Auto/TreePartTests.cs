using Perp.Solver.Engine.Contract;
using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Methods.BranchAndBound;
using Perp.Solver.Engine.Methods.BranchAndBound.Branching;
using Perp.Solver.Engine.Methods.BranchAndBound.Heuristics;
using Perp.Solver.Engine.Methods.BranchAndBound.Nodes;
using Perp.Solver.Engine.Methods.BranchAndBound.Relaxations;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Methods.Reference.FirstOrder;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Tests.Auto;

/// <summary>The tree takes rules and heuristics from outside its folder, restarts, and knows why each limit is what it is.</summary>
public class TreePartTests
{
    [Fact]
    public void A_branching_rule_from_outside_decides_and_the_optimum_is_still_proven()
    {
        var (knapsack, rule) = (new Knapsack(3, 14), new LastSplitRule());

        var tree = Search(knapsack.Build(asPairs: false), parts => parts with { Rules = [rule] }, work: 1e9);

        Assert.True(rule.Calls > 1 && tree.Proves(tree.PrimalBound.Point));
        Assert.Equal(-knapsack.Maximum(), tree.PrimalBound.Objective, 1e-6);
    }

    [Fact]
    public void A_heuristic_from_outside_brings_its_point_and_is_counted()
    {
        var (heuristic, ledger) = (new FirstItemAlone(), new PartLedger());

        var tree = Search(new Knapsack(3, 14).Build(asPairs: false), parts => parts with { Heuristics = [heuristic] }, work: 1, ledger);

        Assert.Equal([1, .. new double[13]], tree.PrimalBound.Point!.X);
        Assert.True(heuristic.HasImproved);
        Assert.Equal(1, ledger.Counts[heuristic.Part].Wins);
    }

    /// <summary>Even weights miss an odd sum by 1 at least, but the relaxation misses it by 0 at every node near the root.</summary>
    [Fact]
    public void A_tree_that_is_far_from_closing_restarts_once_and_loses_no_point()
    {
        var (model, random) = (new ProblemBuilder(), new Random(5));
        DecisionVariable[] x = [.. Enumerable.Range(0, 17).Select(j => model.AddBinaryVariable($"x{j}"))];
        int[] weights = [.. x.Select(_ => 2 * random.Next(100, 900))];
        int half = (weights.Sum() / 2) | 1;
        var miss = model.AddVariable("miss", upper: 1.5);
        model.Minimize(miss);
        model.AddConstraint(miss >= Expr.Sum(x.Select((each, j) => weights[j] * each)) - half);
        model.AddConstraint(miss >= half - Expr.Sum(x.Select((each, j) => weights[j] * each)));
        int least = Enumerable.Range(0, 1 << x.Length).Min(set => Math.Abs(weights.Where((_, j) => ((set >> j) & 1) == 1).Sum() - half));
        var ledger = new PartLedger();

        var tree = Search(model.Build(), parts => parts with { Separators = [] }, work: 1e10, ledger);

        Assert.Equal(1, ledger.Counts["tree restart"].Runs);
        Assert.True(tree.Proves(tree.PrimalBound.Point));
        Assert.Equal(least, tree.PrimalBound.Objective, 1e-4);
    }

    [Fact]
    public void Each_limit_has_its_reason_and_gets_the_old_one_back()
    {
        var model = new ProblemBuilder();
        DecisionVariable x = model.AddVariable("x", 0, 9), y = model.AddVariable("y", 0, 9), z = model.AddVariable("z", 0, 9);
        model.AddPair(y, z);
        model.AddConstraint(y >= x - 1);
        var limits = new ProofChecker(model.Build(), 1e-8, StopSignal.Never).Limits;
        var root = limits.Mark;
        const int H = 4, Constraint = 2;

        limits.Add(new BoundChange(0, IsUpper: false, 3));
        limits.Propagate(10);

        Assert.Equal(
            [new(Cause.Branching), new(Cause.Row, Constraint), new(Cause.Pair, 0), new(Cause.Given)],
            (Reason[])[limits.ReasonFor(0, false), limits.ReasonFor(1, false), limits.ReasonFor(H, true), limits.ReasonFor(0, true)]);
        limits.Undo(root);
        Assert.Equal(new Reason(Cause.Given), limits.ReasonFor(0, isUpper: false));
    }

    private static Tree Search(Problem problem, Func<TreeParts, TreeParts> change, double work, PartLedger? ledger = null)
    {
        var context = new MethodContext(problem, new SolverOptions { Ledger = ledger }, StopSignal.Never, 1, 0, null);
        var convexity = Convexity.Of(problem, _ => false, new Resources(WorkTeam.Serial, long.MaxValue));
        var checker = new ProofChecker(problem, 1e-8, StopSignal.Never, convexity);
        var tree = new Tree(context, WorkTeam.Serial, checker, change(TreeParts.Certified(checker, 0, BySimplex, takesCuts: true)));
        tree.Run(work);
        return tree;
    }

    private static (IRelaxation, Resources) BySimplex(ProofChecker checker)
    {
        var resources = new Resources(WorkTeam.Serial, long.MaxValue);
        return (new SimplexRelaxation(new LinearModel(checker.Data, checker.Limits), checker, resources), resources);
    }

    private sealed class LastSplitRule : IBranchingRule
    {
        public int Calls { get; private set; }

        public Branch? Choose(IBranchingNode node)
        {
            Calls++;
            return new(node.Splits[^1], Side: 1);
        }
    }

    private sealed class FirstItemAlone : IHeuristic
    {
        private bool hasRun;

        public string Part => "first item";

        public bool HasImproved { get; private set; }

        public HeuristicSearch? Plan(TreeState tree)
        {
            (bool isDue, hasRun) = (!hasRun, true);
            return isDue ? new(1, (limits, _) => Enumerable.Range(0, 14).ToList().ForEach(j => limits.Fix(j, j == 0 ? 1 : 0)), true) : null;
        }

        public void Learn(Subtree search, bool hasImproved) => HasImproved = hasImproved;
    }
}
