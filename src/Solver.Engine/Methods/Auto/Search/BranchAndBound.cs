using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Search;

/// <summary>
/// Enumerates branches with pruning. A node holds some sides and relaxes the other pairs to g, h ≥ 0. It dives towards the nearer side,
/// and then takes up the open node of lowest bound. For a convex QPCC the bounds are true, so an empty tree is a proof.
/// </summary>
internal sealed class BranchAndBound(Lane root, bool boundsAreTrue) : ISearchMove
{
    private const int MostPairsWithoutBounds = 60, MostStoredSlots = 10_000_000;

    private readonly PriorityQueue<Node, (double Bound, int Order)> open = new();
    private Node? next = new(root.Open, null, double.NegativeInfinity, double.NegativeInfinity);
    private int created;

    /// <summary>
    /// The least certain bound of all the nodes that are closed. Pruning goes by estimates, and only the proof by certificates.
    /// </summary>
    private double closedBound = double.PositiveInfinity;

    /// <summary>With many pairs a tree seldom closes, and its dives are long.</summary>
    public double Share => (boundsAreTrue ? 20.0 : 5.0) / Math.Max(10, root.Open.Length);

    public bool HasProved(Candidate best)
    {
        double needed = best.Point.IsFeasible ? best.Point.Objective - (10 * Margin(best.Point.Objective)) - 1e-8 : double.PositiveInfinity;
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

    public Candidate? Step(Lane lane, Candidate best)
    {
        double cutoff = Cutoff(best);
        var node = next?.Bound < cutoff ? next : open.Dequeue();
        closedBound = ReferenceEquals(node, next) ? closedBound : Math.Min(closedBound, next?.CertainBound ?? closedBound);
        next = null;
        var start = node.Parent ?? (best.Point.IsFeasible ? best.Trial : lane.Start);
        var trial = lane.Relax(start, node.Held, cutoff, isCold: node.Parent is null);
        bool bounded = trial.End == TrialEnd.Converged;
        bool isClosed = trial.End is TrialEnd.Infeasible or TrialEnd.CutOff || (bounded && trial.Objective >= cutoff);
        int pair = MostViolated(lane, trial, node.Held, out var nearer, out double gap);
        var found = !isClosed && (pair < 0 || (gap <= 1e-7 && trial.End != TrialEnd.Unfinished)) ? lane.Finish(trial) : null;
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

    private static double Margin(double objective) => (1e-7 * Math.Abs(objective)) + 1e-9;

    private static double Cutoff(Candidate best) =>
        best.Point.IsFeasible ? best.Point.Objective - Margin(best.Point.Objective) : double.PositiveInfinity;

    private static Held[] With(Held[] held, int pair, Held side)
    {
        Held[] copy = [.. held];
        copy[pair] = side;
        return copy;
    }

    private static int MostViolated(Lane lane, Trial trial, Held[] held, out Held nearer, out double gap)
    {
        (int worst, double worstScore, nearer, gap) = (-1, double.NegativeInfinity, Held.First, 0);
        for (int pair = 0; pair < held.Length; pair++)
        {
            double first = lane.Problem.SideValue(trial, pair, Held.First), second = lane.Problem.SideValue(trial, pair, Held.Second);
            double smaller = Math.Min(first, second), score = smaller > 1e-7 ? first * second : smaller - 1;
            if (held[pair] == Held.Neither)
            {
                gap = Math.Max(gap, smaller);
                (worst, worstScore, nearer) = worst < 0 || score > worstScore
                    ? (pair, score, first <= second ? Held.First : Held.Second)
                    : (worst, worstScore, nearer);
            }
        }

        return worst;
    }

    private sealed record Node(Held[] Held, Trial? Parent, double Bound, double CertainBound);
}
