using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Numerics.Sparse;

/// <summary>An undirected graph without loops: the off-diagonal entries of a symmetric pattern.</summary>
internal sealed class Graph(int[] starts, int[] neighbours)
{
    public int Size => Starts.Length - 1;

    public int[] Starts { get; } = starts;

    public int[] Neighbours { get; } = neighbours;

    public ReadOnlySpan<int> this[int vertex] => Neighbours.AsSpan(Starts[vertex], Degree(vertex));

    public static Graph Of(SparsePattern lower)
    {
        int n = lower.RowCount;
        int[] starts = new int[n + 1];
        for (int i = 0; i < n; i++)
        {
            foreach (int j in lower.Row(i))
            {
                if (j != i)
                {
                    starts[i + 1]++;
                    starts[j + 1]++;
                }
            }
        }

        Indices.Accumulate(starts);
        int[] next = (int[])starts.Clone(), neighbours = new int[starts[n]];
        for (int i = 0; i < n; i++)
        {
            foreach (int j in lower.Row(i))
            {
                if (j != i)
                {
                    neighbours[next[i]++] = j;
                    neighbours[next[j]++] = i;
                }
            }
        }

        return new Graph(starts, neighbours);
    }

    public int Degree(int vertex) => Starts[vertex + 1] - Starts[vertex];

    /// <summary>The graph among some vertices, numbered in the order given.</summary>
    public Graph Induced(ReadOnlySpan<int> vertices)
    {
        int[] numberPlusOne = new int[Size], starts = new int[vertices.Length + 1];
        int most = 0, count = 0;
        for (int k = 0; k < vertices.Length; k++)
        {
            numberPlusOne[vertices[k]] = k + 1;
            most += Degree(vertices[k]);
        }

        int[] kept = new int[most];
        for (int k = 0; k < vertices.Length; k++)
        {
            foreach (int neighbour in this[vertices[k]])
            {
                if (numberPlusOne[neighbour] > 0)
                {
                    kept[count++] = numberPlusOne[neighbour] - 1;
                }
            }

            starts[k + 1] = count;
        }

        return new Graph(starts, kept);
    }
}
