using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Methods.BranchAndBound.Disjunctions;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Methods.BranchAndBound.Branching;

/// <summary>
/// Reliability branching (Achterberg, Koch and Martin, 2005): the split whose sides promise the largest product of gains, by their
/// pseudocosts where those are known well enough, and else by probing both sides.
/// </summary>
internal sealed class ReliabilityRule : IBranchingRule
{
    /// <summary>Probing ends after so many splits in a row that were no better than the best.</summary>
    private const int Patience = 12;

    /// <summary>A side that gains nothing counts as gaining this share of the other, which then still ranks the split.</summary>
    private const double LeastShare = 1e-4;

    public Branch? Choose(IBranchingNode node)
    {
        if (!node.IsSolved)
        {
            return null;
        }

        var (splits, pseudocosts) = (node.Splits, node.Pseudocosts);
        var (best, bestScore) = (MostViolatedRule.Among(splits), 0.0);
        void Consider(Split split, double first, double second) => (best, bestScore) = Score(first, second) > bestScore
            ? (new Branch(split, first <= second ? 0 : 1), Score(first, second))
            : (best, bestScore);

        double[] unprobed = new double[splits.Count];
        for (int k = 0; k < splits.Count; k++)
        {
            var (first, second) = (pseudocosts.Gain(splits[k], 0), pseudocosts.Gain(splits[k], 1));
            unprobed[k] = pseudocosts.Experience(splits[k].Of.Id) < node.Reliability ? Score(first, second) : -1;
            if (unprobed[k] < 0)
            {
                Consider(splits[k], first, second);
            }
        }

        for (int misses = 0, next; (next = TakeLargest(unprobed)) >= 0;)
        {
            var (split, before) = (splits[next], bestScore);
            var (first, second) = (pseudocosts.Gain(split, 0), pseudocosts.Gain(split, 1));
            bool probes = misses < Patience && node.MayProbe;
            if (probes && (double.IsInfinity(first = node.Probe(split, 0)) || double.IsInfinity(second = node.Probe(split, 1))))
            {
                return new(split, double.IsInfinity(first) ? 1 : 0, IsForced: true);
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
}
