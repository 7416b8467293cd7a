using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Methods.BranchAndBound.Disjunctions;

/// <summary>The disjunctions that a tree branches on.</summary>
internal sealed class DisjunctionList
{
    private DisjunctionList(Disjunction[] all)
    {
        All = all;
        for (int id = 0; id < all.Length; id++)
        {
            all[id].Id = id;
        }
    }

    public Disjunction[] All { get; }

    /// <summary>The ends of the pairs that the limits have not decided, the integers and the ordered sets.</summary>
    public static DisjunctionList Of(Problem problem, ImpliedLimits root)
    {
        var ends = Vectors.Build(2 * problem.PairCount, k => new PairDisjunction(problem, new PairEnd(k / 2, IsUpper: k % 2 == 1)));
        return new([.. Array.FindAll(ends, end => !end.IsDecided(root)), .. Discrete(problem).All]);
    }

    /// <summary>For a relaxation that sees to the pairs itself.</summary>
    public static DisjunctionList Discrete(Problem problem) => new(
    [
        .. Array.ConvertAll(problem.Discrete.Integers, j => new IntegerDisjunction(j)),
        .. Array.ConvertAll(problem.Discrete.Sets, set => new OrderedSetDisjunction(set)),
    ]);

    /// <summary>Lists those that the values miss by more than so many resolutions.</summary>
    public void FindSplits(double[] values, double[] resolution, double least, ImpliedLimits limits, List<Split> found)
    {
        found.Clear();
        foreach (var disjunction in All)
        {
            if (disjunction.FindSplit(values, resolution, least, limits) is { } split)
            {
                found.Add(split);
            }
        }
    }
}
