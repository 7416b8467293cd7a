using Perp.Solver.Engine.Judging.Proofs;

namespace Perp.Solver.Engine.Methods.Auto.Tree;

/// <summary>
/// Reliability branching (Achterberg, Koch and Martin, 2005): the split whose sides promise the largest product of gains, by their
/// pseudocosts where those are known well enough, and else by probing both sides.
/// It asks <c>closes</c> whether a probe rules its side out.
/// </summary>
internal sealed class Brancher(
    Disjunctions disjunctions, ImpliedLimits limits, INodeSolver solver, Pseudocosts pseudocosts, Func<NodeEnd, bool, bool> closes)
{
    /// <summary>Probing ends after so many splits in a row that were no better than the best.</summary>
    private const int Patience = 12;

    /// <summary>A side that gains nothing counts as gaining this share of the other, which then still ranks the split.</summary>
    private const double LeastShare = 1e-4;

    private readonly List<(double Score, Split Split)> ranked = [];

    /// <summary>For a node whose objective says nothing.</summary>
    public static (Split Split, int Side, bool IsForced) MostViolated(List<Split> splits)
    {
        var split = splits.MaxBy(each => each.First * each.Second);
        return (split, split.First <= split.Second ? 0 : 1, false);
    }

    /// <summary>The split and the side to take first. It is forced if a probe has ruled out the other side.</summary>
    public (Split Split, int Side, bool IsForced) Choose(List<Split> splits, Target target, Func<bool> mayProbe)
    {
        ranked.Clear();
        foreach (var split in splits)
        {
            ranked.Add((Score(pseudocosts.Gain(split, 0), pseudocosts.Gain(split, 1)), split));
        }

        ranked.Sort((a, b) => a.Score != b.Score ? b.Score.CompareTo(a.Score) : a.Split.Id.CompareTo(b.Split.Id));
        var (best, bestScore, misses) = (MostViolated(splits), 0.0, 0);
        foreach (var (_, split) in ranked)
        {
            var (first, second) = (pseudocosts.Gain(split, 0), pseudocosts.Gain(split, 1));
            if (pseudocosts.Experience(split.Id) < solver.Reliability && misses < Patience && mayProbe())
            {
                if (Probe(split, 0, target, out first) || Probe(split, 1, target, out second))
                {
                    return (split, double.IsInfinity(first) ? 1 : 0, true);
                }

                misses++;
            }

            if (Score(first, second) > bestScore)
            {
                (best, bestScore, misses) = ((split, first <= second ? 0 : 1, false), Score(first, second), 0);
            }
        }

        return best;
    }

    private static double Score(double first, double second) =>
        Math.Max(first, LeastShare * second) * Math.Max(second, LeastShare * first);

    /// <summary>True if the side is ruled out, and its gain is then infinite.</summary>
    private bool Probe(Split split, int side, Target target, out double gain)
    {
        var (mark, before) = (limits.Mark, solver.Objective);
        disjunctions.Choose(split, side, limits);
        limits.Propagate(TreeSettings.PropagatedRows);
        bool isClosed = limits.IsContradictory;
        gain = 0;
        if (!isClosed)
        {
            var end = solver.Probe(target.Cutoff);
            gain = Math.Max(0, solver.Objective - before);
            if (end is not (NodeEnd.Infeasible or NodeEnd.Unbounded) && double.IsFinite(gain))
            {
                pseudocosts.Record(split, side, gain);
            }

            isClosed = closes(end, false);
            solver.EndProbe();
        }

        limits.Undo(mark);
        gain = isClosed ? double.PositiveInfinity : (double.IsFinite(gain) ? gain : 0);
        return isClosed;
    }
}
