using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Methods.BranchAndBound.Branching;
using Perp.Solver.Engine.Methods.BranchAndBound.Disjunctions;
using Perp.Solver.Engine.Methods.BranchAndBound.Nodes;
using Perp.Solver.Engine.Methods.BranchAndBound.Relaxations;
using Perp.Solver.Engine.Methods.Reference.FirstOrder;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Methods.BranchAndBound;

/// <summary>
/// Searches below one node, depth first, until its work is used up. It has a solver and limits of its own and reads nothing that another
/// worker writes, so what it finds does not depend on the threads.
/// </summary>
internal sealed class TreeWorker : IBranchingNode
{
    /// <summary>The bytes of a node and of a choice on its path.</summary>
    private const int NodeBytes = 200, ChoiceBytes = 16;

    /// <summary>The work of making a choice again, which is all of a dive's where a path has grown very long.</summary>
    private const double ChoiceWork = 30;

    /// <summary>A node that is not closed may be certified this share of its objective short.</summary>
    private const double CertifiedLoss = 1e-7;

    /// <summary>So far along a ray, whatever it moves outweighs the point that it starts from.</summary>
    private const double FarAlongRay = 1e6;

    /// <summary>A node is solved again so many times while its solver finds it empty and no certificate shows that.</summary>
    private const int MostDoubts = 3;

    private readonly Problem problem;
    private readonly DisjunctionList disjunctions;
    private readonly ProofChecker checker;
    private readonly ImpliedLimits limits;
    private readonly IRelaxation solver;
    private readonly IBranchingRule[] rules;
    private readonly LimitsMark root;
    private readonly List<Split> splits = [];
    private readonly List<(Node Node, LimitsMark Parent)> stack = [];
    private Subtree subtree = null!;
    private ChoicePath? path;
    private int recorded;
    private double mostWork;
    private bool isSolved;

    public TreeWorker(Problem problem, TreeParts parts, ProofChecker checker)
    {
        (this.problem, this.checker, limits, disjunctions, rules) = (problem, checker, checker.Limits, parts.Disjunctions, parts.Rules);
        ((solver, Resources), root, Pseudocosts) = (parts.CreateRelaxation(checker), limits.Mark, new Pseudocosts(disjunctions.All.Length));
    }

    public Resources Resources { get; }

    public Pseudocosts Pseudocosts { get; }

    public double Work => Resources.Work + (TreeSettings.CheckWork * checker.Work);

    List<Split> IBranchingNode.Splits => splits;

    bool IBranchingNode.IsSolved => isSolved;

    int IBranchingNode.Reliability => solver.Reliability;

    bool IBranchingNode.MayProbe => Work < mostWork && !subtree.IsDive;

    private PrimalBound PrimalBound => subtree.PrimalBound;

    public void Run(Subtree task)
    {
        subtree = task;
        var (begin, iterations) = (Work, Resources.Iterations);
        mostWork = begin + task.MostWork;
        stack.Clear();
        limits.Undo(root);
        for (var stretch = task.Node.Path; stretch is not null; stretch = stretch.Before)
        {
            Array.ForEach(stretch.Choices, limits.Add);
        }

        (path, recorded) = (task.Node.Path, limits.Choices.Length);
        task.Restrict?.Invoke(limits, solver.Resolution);
        limits.Propagate(TreeSettings.PropagatedRows + (2 * Math.Min(problem.RowCount, limits.Choices.Length - root.Choices)));
        for (var node = task.Node; node is not null; node = Work - begin < task.Work && !task.IsFinal ? Backtrack() : null)
        {
            Dive(node);
        }

        stack.ForEach(item => task.Open.Add(item.Node));
        (task.WorkDone, task.Iterations) = (Work - begin, Resources.Iterations - iterations);
    }

    double IBranchingNode.Probe(Split split, int side)
    {
        var (mark, before) = (limits.Mark, solver.Objective);
        Choose(split, side);
        var (isClosed, gain) = (limits.IsContradictory, 0.0);
        if (!isClosed)
        {
            var end = solver.Probe(PrimalBound.Cutoff);
            gain = Math.Max(0, solver.Objective - before);
            if (end is not (SolveEnd.Infeasible or SolveEnd.Unbounded) && double.IsFinite(gain))
            {
                Pseudocosts.Record(split, side, gain);
            }

            isClosed = Closes(end, insists: false);
            solver.EndProbe();
        }

        limits.Undo(mark);
        return isClosed ? double.PositiveInfinity : (double.IsFinite(gain) ? gain : 0);
    }

    private Node? Backtrack()
    {
        while (stack.Count > 0)
        {
            var (node, parent) = stack[^1];
            stack.RemoveAt(stack.Count - 1);
            if (node.Bound < PrimalBound.Needed)
            {
                limits.Undo(parent);
                (path, recorded) = (node.Path, parent.Choices);
                return node;
            }

            subtree.Close(node.Bound);
        }

        return null;
    }

    /// <summary>Solves a node, and then always one child of the last, until a node is closed or the work has reached a limit.</summary>
    private void Dive(Node first)
    {
        Resources.Spend(ChoiceWork * limits.Choices.Length);
        solver.Load(first.Start);
        for (var node = first; node is not null; node = Visit(node))
        {
            if (!ReferenceEquals(node, first) && Work > mostWork)
            {
                subtree.Open.Add(node);
                return;
            }
        }
    }

    /// <summary>Returns the child to go on with, or null if the node is closed.</summary>
    private Node? Visit(Node node)
    {
        Resources.Stop.ThrowIfStopped();
        subtree.Nodes++;
        var end = Solve(node.Split, node.Side, PrimalBound.Cutoff);
        if (node.Split is { } made && end is SolveEnd.Solved or SolveEnd.CutOff && double.IsFinite(node.ParentObjective))
        {
            Pseudocosts.Record(made, node.Side, solver.Objective - node.ParentObjective);
        }

        for (int doubts = 0; !Closes(end, insists: true);)
        {
            if (end == SolveEnd.Infeasible && doubts++ < MostDoubts)
            {
                end = solver.Reopen(PrimalBound.Cutoff);
                continue;
            }

            end = end == SolveEnd.CutOff ? solver.Solve(double.PositiveInfinity) : end;
            if (end == SolveEnd.Paused)
            {
                subtree.Open.Add(Successor(Bound(node, end, insists: false)));
                return null;
            }

            if (end == SolveEnd.Infeasible || !FindSplits(end))
            {
                subtree.HasGivenUpNode |= end != SolveEnd.Solved;
                subtree.Close(end == SolveEnd.Infeasible ? node.Bound : Bound(node, end, insists: true));
                return null;
            }

            isSolved = end == SolveEnd.Solved;
            var (split, side, isForced) = ChooseBranch();
            if (!isForced)
            {
                return Divide(node, end, split, side);
            }

            end = Solve(split, side, PrimalBound.Cutoff);
        }

        return null;
    }

    private Branch ChooseBranch()
    {
        foreach (var rule in rules)
        {
            if (rule.Choose(this) is { } branch)
            {
                return branch;
            }
        }

        throw new InvalidOperationException("The last branching rule must answer at any node.");
    }

    private void Choose(Split split, int side)
    {
        split.Of.Choose(split, side, limits);
        limits.Propagate(TreeSettings.PropagatedRows);
    }

    private SolveEnd Solve(Split? split, int side, double cutoff)
    {
        if (split is { } made)
        {
            Choose(made, side);
        }

        return limits.IsContradictory ? SolveEnd.Infeasible : solver.Solve(cutoff);
    }

    /// <summary>Whether the last solve or probe leaves no room for a better point, which is then noted.</summary>
    private bool Closes(SolveEnd end, bool insists)
    {
        if (limits.IsContradictory)
        {
            return true;
        }

        if (!(end is SolveEnd.Infeasible or SolveEnd.CutOff || (end == SolveEnd.Solved && solver.Objective >= PrimalBound.Cutoff)))
        {
            return false;
        }

        double bound = subtree.Certifies ? solver.Certify(PrimalBound.Needed, insists) : PrimalBound.Needed;
        if (bound >= PrimalBound.Needed)
        {
            subtree.Close(bound);
        }

        return bound >= PrimalBound.Needed;
    }

    private double Bound(Node node, SolveEnd end, bool insists)
    {
        if (end == SolveEnd.Unbounded || !subtree.Certifies)
        {
            return end == SolveEnd.Solved ? solver.Objective : node.Bound;
        }

        double loss = CertifiedLoss * Math.Max(PrimalBound.Size, Math.Abs(solver.Objective));
        double wanted = Math.Min(PrimalBound.Needed, solver.Objective - loss);
        wanted = insists && solver.Objective >= PrimalBound.Needed ? PrimalBound.Needed : wanted;
        return Math.Max(node.Bound, solver.Certify(wanted, insists));
    }

    private Node Divide(Node node, SolveEnd end, Split split, int side)
    {
        double objective = end == SolveEnd.Solved ? solver.Objective : double.NegativeInfinity;
        double bound = Bound(node, end, insists: false);
        bound = end == SolveEnd.Solved && double.IsInfinity(bound) ? Bound(node, end, insists: true) : bound;
        var child = Successor(bound) with { Split = split, Side = side, ParentObjective = objective };
        subtree.FirstSolve ??= (child.Start, [.. solver.Values]);
        stack.Add((child with { Side = 1 - side }, limits.Mark));
        return child;
    }

    /// <summary>A node that goes on from the present choices and solve.</summary>
    private Node Successor(double bound)
    {
        (path, recorded) = (new ChoicePath(path, [.. limits.Choices[recorded..]]), limits.Choices.Length);
        var (start, bytes) = solver.Save();
        return new Node(path, start, bound) { Bytes = bytes + NodeBytes + (ChoiceBytes * path.Choices.Length) };
    }

    /// <summary>Lists the ways to divide the node. False if there is none, or if its own point is as good as any in it.</summary>
    private bool FindSplits(SolveEnd end)
    {
        double[] values = solver.Values;
        if (end == SolveEnd.Unbounded)
        {
            return FindSplitsAlongRay();
        }

        disjunctions.FindSplits(values, solver.Resolution, 1, limits, splits);
        if (splits.Count > 0)
        {
            return true;
        }

        // What is violated by less than the solver resolves is branched on only if the point cannot be finished.
        double objective = solver.Objective;
        disjunctions.FindSplits(values, solver.Resolution, 0, limits, splits);
        if (!Offer())
        {
            SolveWithAllHeld();
        }

        return splits.Count > 0 && !subtree.IsFinal && (objective < PrimalBound.Cutoff || end != SolveEnd.Solved);
    }

    /// <summary>
    /// A pair or a set that the ray leaves cuts it off on both sides. If there is none, the problem is unbounded once the ray's branch has
    /// a whole point. An integer that the ray leaves alone is divided first, since dividing the others only moves along it.
    /// </summary>
    private bool FindSplitsAlongRay()
    {
        int n = problem.VariableCount;
        double[] far = new double[solver.Values.Length], ray = solver.Ray;
        Vectors.Combine(FarAlongRay, ray, solver.Values, far);
        disjunctions.FindSplits(far, solver.Resolution, 1, limits, splits);
        splits.RemoveAll(split => !split.Of.CutsOffRays);
        if (splits.Count == 0)
        {
            disjunctions.FindSplits(solver.Values, solver.Resolution, 1, limits, splits);
        }

        bool IsAlongRay(Split split) =>
            !split.Of.CutsOffRays && Array.Exists(split.Of.Slots, slot => Math.Abs(ray[slot]) > solver.Resolution[slot]);
        if (splits.TrueForAll(IsAlongRay))
        {
            subtree.Lead = new Lead(solver.Values[..n], ray[..n]);
        }
        else
        {
            splits.RemoveAll(IsAlongRay);
        }

        return splits.Count > 0;
    }

    private void SolveWithAllHeld()
    {
        var (mark, start) = (limits.Mark, solver.Save().Start);
        subtree.Lead ??= new Lead(solver.Values[..problem.VariableCount], null);
        Array.ForEach(disjunctions.All, each => each.Hold(solver.Values, solver.Resolution, limits, decidesTies: true));
        if (!limits.IsContradictory && solver.Solve(double.PositiveInfinity) == SolveEnd.Solved)
        {
            Offer();
        }

        limits.Undo(mark);
        solver.Load(start);
        solver.Solve(double.PositiveInfinity);
    }

    /// <summary>True if the point is feasible.</summary>
    private bool Offer()
    {
        double tolerance = checker.Data.Tolerance;
        var (found, multipliers) = solver.Finish();
        double[] x = [.. found];
        problem.Variables.Project(x);
        problem.Discrete.Round(x);
        var point = new EvaluatedPoint(problem, x, tolerance);
        if (!point.IsFeasible)
        {
            return false;
        }

        subtree.Offer(point, multipliers?[..problem.RowCount], checker);
        return true;
    }
}
