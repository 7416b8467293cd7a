using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Numerics.Sparse;

/// <summary>
/// All that an LDLᵀ factorisation needs to know of a pattern: a fill-reducing ordering and the layout of the factor.
/// It never changes, so any number of <see cref="SparseLdl"/> may share it.
/// </summary>
internal sealed class LdlAnalysis
{
    /// <summary>
    /// Flops for each entry of the factor, which is a mean column length, from which supernodes are faster than a plain loop.
    /// </summary>
    private const double ShortestSupernodalColumns = 16;

    /// <summary>Flops for each entry of the matrix, from which a second ordering costs no more than a few factorisations.</summary>
    private const double FlopsWorthDissecting = 400;

    /// <param name="lower">The lower triangle by rows, with every diagonal entry.</param>
    /// <param name="stop">Ends the analysis of a large pattern.</param>
    public LdlAnalysis(SparsePattern lower, StopSignal stop)
        : this(lower, stop, supernodal: null)
    {
    }

    /// <summary>With the kind of factor prescribed, so that the two can be compared.</summary>
    public LdlAnalysis(SparsePattern lower, StopSignal stop, bool? supernodal)
    {
        var graph = Graph.Of(lower);
        var tree = Order(graph, stop);
        (Permutation, EntryCount, FactorNonzeros, FactorFlops) = (tree.Order, lower.Count, tree.Nonzeros, tree.Flops);
        Layout = supernodal ?? FactorFlops > ShortestSupernodalColumns * FactorNonzeros
            ? new SupernodalLayout(lower, graph, tree, stop)
            : new SimplicialLayout(lower, tree);
    }

    /// <summary>The row of the matrix that each column of the factor eliminates.</summary>
    public int[] Permutation { get; }

    public int EntryCount { get; }

    /// <summary>The entries of L, with its diagonal and without the zeros that supernodes store.</summary>
    public long FactorNonzeros { get; }

    /// <summary>Additions and multiplications in one factorisation.</summary>
    public double FactorFlops { get; }

    /// <summary>What a <see cref="SparseLdl"/> allocates, but for four bytes a row for each thread after the second.</summary>
    public long Bytes => Layout.Bytes + (Permutation.Length * ((2L * sizeof(double)) + sizeof(sbyte)));

    public IFactorLayout Layout { get; }

    private static EliminationTree Order(Graph graph, StopSignal stop)
    {
        if (graph.Size <= MinimumDegree.LargestExact)
        {
            return new EliminationTree(graph, MinimumDegree.Order(graph, stop));
        }

        // Dense rows go last, the shorter ones first. There they fill nothing in, and the orderings need not look at them.
        int n = graph.Size, longestSparse = (int)(10 * Math.Sqrt(n));
        int[] keys = new int[n];
        for (int v = 0; v < n; v++)
        {
            keys[v] = graph.Degree(v) > longestSparse ? graph.Degree(v) : 0;
        }

        int[] vertices = Indices.GroupBy(keys, n, out int[] starts);
        var sparse = starts[1] == n ? graph : graph.Induced(vertices.AsSpan(0, starts[1]));
        var best = TreeOf(MinimumDegree.Order(sparse, stop));
        if (sparse.Size > MinimumDegree.LargestExact && best.Flops > FlopsWorthDissecting * (graph.Starts[n] + n))
        {
            var dissected = TreeOf(NestedDissection.Order(sparse, stop));
            best = dissected.Flops < best.Flops ? dissected : best;
        }

        return best;

        EliminationTree TreeOf(int[] sparseOrder)
        {
            stop.ThrowIfStopped();
            int[] order = (int[])vertices.Clone();
            for (int k = 0; k < sparseOrder.Length; k++)
            {
                order[k] = vertices[sparseOrder[k]];
            }

            return new EliminationTree(graph, order);
        }
    }
}
