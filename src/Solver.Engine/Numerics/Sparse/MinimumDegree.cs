using System.Numerics;
using CSparse;
using CSparse.Double;
using CSparse.Ordering;
using Perp.Solver.Engine.Numerics.Execution;

namespace Perp.Solver.Engine.Numerics.Sparse;

/// <summary>Orderings that eliminate next a vertex with the fewest neighbours.</summary>
internal static class MinimumDegree
{
    public const int LargestExact = 64;

    /// <summary>CSparse cannot be interrupted, and beyond this many edges it may take longer than a stop should.</summary>
    private const int MostEdgesUnwatched = 300_000;

    public static int[] Order(Graph graph, StopSignal stop)
    {
        if (graph.Size <= LargestExact)
        {
            return Exact(graph);
        }

        return graph.Starts[^1] <= MostEdgesUnwatched ? Approximate(graph) : Watched(graph, stop);
    }

    /// <summary>
    /// With each neighbourhood in one word, true degrees cost less than setting up the approximate method.
    /// Neighbours outside count in the degrees, but are not eliminated.
    /// </summary>
    public static void Exact(Span<ulong> inside, Span<ulong> outside, Span<int> order)
    {
        ulong remaining = ulong.MaxValue >> (64 - order.Length);
        for (int k = 0; k < order.Length; k++)
        {
            int best = 0, fewest = int.MaxValue;
            for (ulong rest = remaining; rest != 0; rest &= rest - 1)
            {
                int v = BitOperations.TrailingZeroCount(rest);
                int degree = BitOperations.PopCount(inside[v]) + BitOperations.PopCount(outside[v]);
                (best, fewest) = degree < fewest ? (v, degree) : (best, fewest);
            }

            order[k] = best;
            remaining &= ~(1UL << best);
            for (ulong rest = inside[best]; rest != 0; rest &= rest - 1)
            {
                int v = BitOperations.TrailingZeroCount(rest);
                inside[v] = (inside[v] | inside[best]) & remaining & ~(1UL << v);
                outside[v] |= outside[best];
            }
        }
    }

    private static int[] Exact(Graph graph)
    {
        ulong[] adjacent = new ulong[graph.Size];
        for (int v = 0; v < graph.Size; v++)
        {
            foreach (int neighbour in graph[v])
            {
                adjacent[v] |= 1UL << neighbour;
            }
        }

        int[] order = new int[graph.Size];
        Exact(adjacent, new ulong[graph.Size], order);
        return order;
    }

    private static int[] Approximate(Graph graph)
    {
        // CSparse orders A + Aᵀ, so one triangle will do. It reads no values.
        int n = graph.Size, count = 0;
        int[] starts = new int[n + 1], rows = new int[(graph.Starts[n] / 2) + n];
        for (int v = 0; v < n; v++)
        {
            foreach (int neighbour in graph[v])
            {
                if (neighbour < v)
                {
                    rows[count++] = neighbour;
                }
            }

            rows[count++] = v;
            starts[v + 1] = count;
        }

        var matrix = new SparseMatrix(n, n) { ColumnPointers = starts, RowIndices = rows, Values = [] };
        return AMD.Generate(matrix, ColumnOrdering.MinimumDegreeAtPlusA)[..n];
    }

    /// <summary>Orders on another thread, which a stop leaves to finish alone.</summary>
    private static int[] Watched(Graph graph, StopSignal stop)
    {
        var ordering = Task.Factory.StartNew(
            () => Approximate(graph), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        while (Task.WaitAny([ordering], millisecondsTimeout: 50) < 0)
        {
            stop.ThrowIfStopped();
        }

        return ordering.GetAwaiter().GetResult();
    }
}
