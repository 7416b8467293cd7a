namespace Perp.Solver.Engine.Numerics.Sparse;

/// <summary>
/// What an ordering implies for the factor, found in almost linear time without forming it. Columns are renumbered in postorder,
/// which changes no fill and makes every subtree a run of columns.
/// </summary>
internal sealed class EliminationTree
{
    public EliminationTree(Graph graph, int[] order)
    {
        int n = graph.Size;
        int[] parents = FindParents(graph, order), rank = PostorderRanks(parents);
        (Order, Parents) = (new int[n], new int[n]);
        for (int k = 0; k < n; k++)
        {
            Order[rank[k]] = order[k];
            Parents[rank[k]] = parents[k] < 0 ? -1 : rank[parents[k]];
        }

        Columns = Indices.Inverse(Order);
        Counts = CountColumns(graph);
        foreach (int count in Counts)
        {
            Nonzeros += count;
            Flops += (double)count * count;
        }
    }

    /// <summary>The vertex that each column eliminates.</summary>
    public int[] Order { get; }

    /// <summary>The column of each vertex.</summary>
    public int[] Columns { get; }

    /// <summary>The first row below the diagonal in each column of L, or -1.</summary>
    public int[] Parents { get; }

    /// <summary>The entries in each column of L, with the diagonal.</summary>
    public int[] Counts { get; }

    public long Nonzeros { get; }

    public double Flops { get; }

    /// <summary>Liu's algorithm: row k adopts the roots of the subtrees that its entries lie in.</summary>
    private static int[] FindParents(Graph graph, int[] order)
    {
        int[] columns = Indices.Inverse(order), parents = Indices.Filled(order.Length, -1), shortcut = Indices.Filled(order.Length, -1);
        for (int k = 0; k < order.Length; k++)
        {
            foreach (int neighbour in graph[order[k]])
            {
                for (int j = columns[neighbour], next; j >= 0 && j < k; j = next)
                {
                    (next, shortcut[j]) = (shortcut[j], k);
                    if (next < 0)
                    {
                        parents[j] = k;
                    }
                }
            }
        }

        return parents;
    }

    /// <summary>Each node takes the last places that its parent has left, as many as its subtree needs.</summary>
    private static int[] PostorderRanks(int[] parents)
    {
        int n = parents.Length, rootsEnd = n;
        int[] sizes = new int[n], ranks = new int[n], childrenEnd = new int[n];
        for (int k = 0; k < n; k++)
        {
            sizes[k]++;
            if (parents[k] >= 0)
            {
                sizes[parents[k]] += sizes[k];
            }
        }

        for (int k = n - 1; k >= 0; k--)
        {
            ref int end = ref parents[k] < 0 ? ref rootsEnd : ref childrenEnd[parents[k]];
            ranks[k] = childrenEnd[k] = end - 1;
            end -= sizes[k];
        }

        return ranks;
    }

    /// <summary>
    /// Row i of L is the union of the paths from its entries in A up to i (Gilbert, Ng and Peyton). Put +1 on each entry, -1 on the
    /// common ancestor of each two that follow in postorder, and -1 on i's parent: the sum over a subtree is then 1 just on those paths.
    /// </summary>
    private int[] CountColumns(Graph graph)
    {
        int n = graph.Size;
        int[] counts = new int[n], previous = Indices.Filled(n, -1), merged = Indices.Filled(n, -1);
        for (int j = 0; j < n; j++)
        {
            counts[j] += previous[j] < 0 ? 1 : 0;
            foreach (int neighbour in graph[Order[j]])
            {
                int i = Columns[neighbour];
                if (i > j)
                {
                    counts[j]++;
                    if (previous[i] >= 0)
                    {
                        counts[FirstUnfinishedAncestor(merged, previous[i])]--;
                    }

                    previous[i] = j;
                }
            }

            merged[j] = Parents[j];
            if (Parents[j] >= 0)
            {
                counts[Parents[j]] += counts[j] - 1;
            }
        }

        return counts;
    }

    private static int FirstUnfinishedAncestor(int[] merged, int node)
    {
        int root = node;
        while (merged[root] >= 0)
        {
            root = merged[root];
        }

        while (node != root)
        {
            int next = merged[node];
            merged[node] = root;
            node = next;
        }

        return root;
    }
}
