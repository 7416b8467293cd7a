using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Numerics.Matrices;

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

    /// <summary>For a node whose objective says nothing.</summary>
    public static (Split Split, int Side, bool IsForced) MostViolated(List<Split> splits)
    {
        var split = splits[TakeLargest(Vectors.Build(splits.Count, k => splits[k].First * splits[k].Second))];
        return (split, split.First <= split.Second ? 0 : 1, false);
    }

    /// <summary>The split and the side to take first. It is forced if a probe has ruled out the other side.</summary>
    public (Split Split, int Side, bool IsForced) Choose(List<Split> splits, Target target, Func<bool> mayProbe)
    {
        var (best, bestScore) = (MostViolated(splits), 0.0);
        void Consider(Split split, double first, double second) => (best, bestScore) = Score(first, second) > bestScore
            ? ((split, first <= second ? 0 : 1, false), Score(first, second))
            : (best, bestScore);

        double[] unprobed = new double[splits.Count];
        for (int k = 0; k < splits.Count; k++)
        {
            var (first, second) = (pseudocosts.Gain(splits[k], 0), pseudocosts.Gain(splits[k], 1));
            unprobed[k] = pseudocosts.Experience(splits[k].Id) < solver.Reliability ? Score(first, second) : -1;
            if (unprobed[k] < 0)
            {
                Consider(splits[k], first, second);
            }
        }

        for (int misses = 0, next; (next = TakeLargest(unprobed)) >= 0;)
        {
            var (split, before) = (splits[next], bestScore);
            var (first, second) = (pseudocosts.Gain(split, 0), pseudocosts.Gain(split, 1));
            bool probes = misses < Patience && mayProbe();
            if (probes && (Probe(split, 0, target, out first) || Probe(split, 1, target, out second)))
            {
                return (split, double.IsInfinity(first) ? 1 : 0, true);
            }

            Consider(split, first, second);
            misses = bestScore > before ? 0 : misses + 1;
            if (!probes)
            {
                break;
            }
        }

        return best;
    }

    /// <summary>The place of the largest score that is not negative, which is then struck out; or -1.</summary>
    private static int TakeLargest(double[] scores)
    {
        int best = -1;
        for (int k = 0; k < scores.Length; k++)
        {
            best = scores[k] >= 0 && (best < 0 || scores[k] > scores[best]) ? k : best;
        }

        scores[Math.Max(0, best)] = -1;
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
