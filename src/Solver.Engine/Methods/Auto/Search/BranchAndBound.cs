using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Search;

/// <summary>
/// Enumerates branches with pruning. A node holds some sides and relaxes the other pairs to g, h ≥ 0. It dives towards the nearer side,
/// and then takes up the open node of lowest bound. For a convex QPCC the bounds are true, so an empty tree is a proof.
/// </summary>
internal sealed class BranchAndBound(Workspace root, bool boundsAreTrue) : ISearchMove
{
    /// <summary>Without true bounds the tree is only a way to find points, which pays on few pairs.</summary>
    private const int MostPairsWithoutBounds = 60;

    /// <summary>Each open node keeps its parent's slots, three doubles each.</summary>
    private const int MostStoredSlots = 10_000_000;

    /// <summary>The tree gets as much work as the flips at this many pairs, with true bounds and without. Its weight stops growing at few.</summary>
    private const double EvenPairs = 20, EvenPairsWithoutBounds = 5, FewPairs = 10;

    /// <summary>A node within this share of the best objective is pruned; a proof allows ten times as much.</summary>
    private const double PruningGap = 1e-7, ProofGap = 1e-6;

    /// <summary>The absolute part of a proof's gap.</summary>
    private const double LeastProofGap = 1e-8;

    private readonly PriorityQueue<Node, (double Bound, int Order)> open = new();
    private Node? next = new(root.Open, null, double.NegativeInfinity, double.NegativeInfinity);
    private int created;

    /// <summary>
    /// The least certain bound of all the nodes that are closed. Pruning goes by estimates, and only the proof by certificates.
    /// </summary>
    private double closedBound = double.PositiveInfinity;

    /// <summary>With many pairs a tree seldom closes, and its dives are long.</summary>
    public double WorkWeight => (boundsAreTrue ? EvenPairs : EvenPairsWithoutBounds) / Math.Max(FewPairs, root.Open.Length);

    public bool HasProved(Candidate best)
    {
        double gap = (ProofGap * (Math.Abs(best.Point.Objective) + AutoTolerances.ObjectiveFloor)) + LeastProofGap;
        double needed = best.Point.IsFeasible ? best.Point.Objective - gap : double.PositiveInfinity;
        if (!boundsAreTrue || !IsEmpty(best) || closedBound < needed || next?.CertainBound < needed)
        {
            return false;
        }

        foreach (var (node, _) in open.UnorderedItems)
        {
            if (node.CertainBound < needed)
            {
                return false;
            }
        }

        return true;
    }

    public bool CanGoOn(Candidate best) => !IsEmpty(best) && (boundsAreTrue || root.Open.Length <= MostPairsWithoutBounds)
        && open.Count * (long)root.Problem.Form.SlotCount < MostStoredSlots;

    public Candidate? Step(Workspace workspace, Candidate best)
    {
        double cutoff = Cutoff(best);
        var node = next?.Bound < cutoff ? next : open.Dequeue();
        closedBound = ReferenceEquals(node, next) ? closedBound : Math.Min(closedBound, next?.CertainBound ?? closedBound);
        next = null;
        var start = node.Parent ?? (best.Point.IsFeasible ? best.Trial : workspace.Start);
        var trial = workspace.Relax(start, node.Held, cutoff, isCold: node.Parent is null);
        bool bounded = trial.End == TrialEnd.Converged;
        bool isClosed = trial.End is TrialEnd.Infeasible or TrialEnd.CutOff || (bounded && trial.Objective >= cutoff);
        int pair = MostViolated(workspace, trial, node.Held, out var nearer, out double gap);
        bool isComplementary = pair < 0 || (gap <= AutoTolerances.Negligible && trial.End != TrialEnd.Unfinished);
        var found = !isClosed && isComplementary ? workspace.Finish(trial) : null;
        double certain = Math.Max(node.CertainBound, trial.CertainBound);
        if (isClosed || pair < 0
            || (bounded && found?.IsConverged == true && found.Point.Objective <= trial.Objective + Margin(trial.Objective)))
        {
            closedBound = Math.Min(closedBound, certain);
            return found;
        }

        var parent = trial.End == TrialEnd.Diverged ? node.Parent : trial;
        double bound = bounded ? trial.Objective : node.Bound;
        next = new Node(With(node.Held, pair, nearer), parent, bound, certain);
        open.Enqueue(new Node(With(node.Held, pair, nearer.Other()), parent, bound, certain), (bound, -++created));
        return found;
    }

    private bool IsEmpty(Candidate best) =>
        !(next?.Bound < Cutoff(best)) && !(open.TryPeek(out var node, out _) && node.Bound < Cutoff(best));

    private static double Margin(double objective) => PruningGap * (Math.Abs(objective) + AutoTolerances.ObjectiveFloor);

    private static double Cutoff(Candidate best) =>
        best.Point.IsFeasible ? best.Point.Objective - Margin(best.Point.Objective) : double.PositiveInfinity;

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

    private sealed record Node(Held[] Held, Trial? Parent, double Bound, double CertainBound);
}
