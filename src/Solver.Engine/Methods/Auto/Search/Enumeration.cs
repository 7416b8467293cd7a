using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Search;

/// <summary>
/// Enumerates the branches of a problem that is not convex, pruning by local minima as if they were bounds. A node holds some sides and
/// relaxes the other pairs to g, h ≥ 0. It dives towards the nearer side, and then takes up the open node of lowest objective.
/// </summary>
internal sealed class Enumeration(Workspace root) : ISearchMove
{
    /// <summary>It is only a way to find points, which pays on few pairs.</summary>
    public const int MostPairs = 60;

    /// <summary>Each open node keeps its parent's slots, three doubles each.</summary>
    private const int MostStoredSlots = 10_000_000;

    /// <summary>It gets as much work as the flips at this many pairs. Its weight stops growing at few.</summary>
    private const double EvenPairs = 5, FewPairs = 10;

    /// <summary>A node within this share of the best objective is pruned.</summary>
    private const double PruningGap = 1e-7;

    private readonly PriorityQueue<Node, (double Bound, int Order)> open = new();
    private Node? next = new(root.Open, null, double.NegativeInfinity);
    private int created;

    public string Part => "enumeration";

    /// <summary>With many pairs a tree seldom closes, and its dives are long.</summary>
    public double WorkWeight => EvenPairs / Math.Max(FewPairs, root.Open.Length);

    public bool CanGoOn(Candidate best) => !root.Structure.IsConvex && root.Open.Length <= MostPairs && !IsEmpty(best)
        && open.Count * (long)root.Problem.Form.SlotCount < MostStoredSlots;

    public Candidate? Step(Workspace workspace, Candidate best)
    {
        double cutoff = Cutoff(best);
        var node = next?.Bound < cutoff ? next : open.Dequeue();
        next = null;
        var start = node.Parent ?? (best.IsFeasible ? best.Trial : workspace.Start);
        var trial = workspace.Relax(start, node.Held, cutoff, isCold: node.Parent is null);
        bool bounded = trial.End == SolveEnd.Solved;
        bool isClosed = trial.End is SolveEnd.Infeasible or SolveEnd.CutOff || (bounded && trial.Objective >= cutoff);
        int pair = MostViolated(workspace, trial, node.Held, out var nearer, out double gap);
        bool isComplementary = pair < 0 || (gap <= AutoTolerances.Negligible && trial.End != SolveEnd.Unfinished);
        var found = !isClosed && isComplementary ? workspace.Finish(trial) : null;
        bool isAttained = bounded && found is { IsConverged: true, IsStrictlyFeasible: true } && Cutoff(found) <= trial.Objective;
        if (isClosed || pair < 0 || isAttained)
        {
            return found;
        }

        var parent = trial.End == SolveEnd.Unbounded ? node.Parent : trial;
        double bound = bounded ? trial.Objective : node.Bound;
        next = new Node(With(node.Held, pair, nearer), parent, bound);
        open.Enqueue(new Node(With(node.Held, pair, nearer.Other()), parent, bound), (bound, -++created));
        return found;
    }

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

    private sealed record Node(Held[] Held, Trial? Parent, double Bound);
}
