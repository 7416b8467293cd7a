using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Search;

/// <summary>
/// Enumerates branches with pruning. A node holds some sides and relaxes the other pairs to g, h ≥ 0. It dives towards the nearer side,
/// and then takes up the open node of lowest bound. For a convex QPCC the bounds are true, so an empty tree is a proof.
/// </summary>
internal sealed class BranchAndBound(Workspace root, bool boundsAreTrue) : ISearchMove
{
    /// <summary>Without true bounds the tree is only a way to find points, which pays on few pairs.</summary>
    public const int MostPairsWithoutBounds = 60;

    /// <summary>Each open node keeps its parent's slots, three doubles each.</summary>
    private const int MostStoredSlots = 10_000_000;

    /// <summary>
    /// The tree gets as much work as the flips at this many pairs, with true bounds and without. Its weight stops growing at few.
    /// </summary>
    private const double EvenPairs = 20, EvenPairsWithoutBounds = 5, FewPairs = 10;

    /// <summary>A node within this share of the best objective is pruned: a tenth of what a proof leaves open.</summary>
    private const double PruningGap = 1e-7;

    private readonly TreeProof proof = new(root);
    private readonly PriorityQueue<Node, (double Bound, int Order)> open = new();
    private Node? next = new(root.Open, null, double.NegativeInfinity, null);
    private int created, steps;
    private (Candidate Best, int Steps, bool Holds)? verdict;

    /// <summary>With many pairs a tree seldom closes, and its dives are long.</summary>
    public double WorkWeight => (boundsAreTrue ? EvenPairs : EvenPairsWithoutBounds) / Math.Max(FewPairs, root.Open.Length);

    /// <summary>Pruning goes by estimates, and only this by certificates.</summary>
    public bool HasProved(Candidate best)
    {
        if (!boundsAreTrue || !IsEmpty(best))
        {
            return false;
        }

        if (!ReferenceEquals(verdict?.Best, best) || verdict?.Steps != steps)
        {
            var pruned = open.UnorderedItems.Select(item => item.Element).Concat(next is null ? [] : [next]);
            verdict = (best, steps, proof.Covers(pruned.Select(node => node.Certified), best));
        }

        return verdict.Value.Holds;
    }

    public bool CanGoOn(Candidate best) => !IsEmpty(best) && (boundsAreTrue || root.Open.Length <= MostPairsWithoutBounds)
        && open.Count * (long)root.Problem.Form.SlotCount < MostStoredSlots;

    public Candidate? Step(Workspace workspace, Candidate best)
    {
        double cutoff = Cutoff(best);
        var node = next?.Bound < cutoff ? next : open.Dequeue();
        if (next is not null && !ReferenceEquals(node, next))
        {
            Close(next.Certified, best);
        }

        (next, steps) = (null, steps + 1);
        var start = node.Parent ?? (best.IsFeasible ? best.Trial : workspace.Start);
        var trial = workspace.Relax(start, node.Held, cutoff, isCold: node.Parent is null);
        bool bounded = trial.End == TrialEnd.Converged;
        bool isClosed = trial.End is TrialEnd.Infeasible or TrialEnd.CutOff || (bounded && trial.Objective >= cutoff);
        int pair = MostViolated(workspace, trial, node.Held, out var nearer, out double gap);
        bool isComplementary = pair < 0 || (gap <= AutoTolerances.Negligible && trial.End != TrialEnd.Unfinished);
        var found = !isClosed && isComplementary ? workspace.Finish(trial) : null;
        var certified = trial.DualBound > (node.Certified?.Value ?? double.NegativeInfinity)
            ? new NodeBound(node.Held, trial)
            : node.Certified;
        bool isAttained = bounded && found is { IsConverged: true, IsStrictlyFeasible: true } && Cutoff(found) <= trial.Objective;
        if (isClosed || pair < 0 || isAttained)
        {
            Close(certified, found?.IsBetterThan(best) == true ? found : best);
            return found;
        }

        var parent = trial.End == TrialEnd.Diverged ? node.Parent : trial;
        double bound = bounded ? trial.Objective : node.Bound;
        next = new Node(With(node.Held, pair, nearer), parent, bound, certified);
        open.Enqueue(new Node(With(node.Held, pair, nearer.Other()), parent, bound, certified), (bound, -++created));
        return found;
    }

    private void Close(NodeBound? bound, Candidate best) => proof.Close(boundsAreTrue ? bound : null, best);

    private bool IsEmpty(Candidate best) =>
        !(next?.Bound < Cutoff(best)) && !(open.TryPeek(out var node, out _) && node.Bound < Cutoff(best));

    private static double Cutoff(Candidate best) =>
        best.IsStrictlyFeasible ? best.Point.Objective - (PruningGap * best.ObjectiveSize) : double.PositiveInfinity;

    private static Held[] With(Held[] held, int pair, Held side)
    {
        Held[] copy = [.. held];
        copy[pair] = side;
        return copy;
    }

    private static int MostViolated(Workspace workspace, Trial trial, Held[] held, out Held nearer, out double gap)
    {
        (int worst, double worstScore, nearer, gap) = (-1, double.NegativeInfinity, Held.First, 0);
        for (int pair = 0; pair < held.Length; pair++)
        {
            if (held[pair] != Held.Neither)
            {
                continue;
            }

            double first = workspace.Problem.SideValue(trial, pair, Held.First);
            double second = workspace.Problem.SideValue(trial, pair, Held.Second);

            // A pair that holds ranks below every one that does not.
            double smaller = Math.Min(first, second), score = smaller > AutoTolerances.Negligible ? first * second : smaller - 1;
            gap = Math.Max(gap, smaller);
            if (worst < 0 || score > worstScore)
            {
                (worst, worstScore) = (pair, score);
                nearer = first <= second ? Held.First : Held.Second;
            }
        }

        return worst;
    }

    private sealed record Node(Held[] Held, Trial? Parent, double Bound, NodeBound? Certified);
}
