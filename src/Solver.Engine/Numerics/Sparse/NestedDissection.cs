using Perp.Solver.Engine.Numerics.Execution;

namespace Perp.Solver.Engine.Numerics.Sparse;

/// <summary>
/// An ordering that cuts the graph in two, puts the cut last and goes on with the parts. Each cut is a level of a breadth-first search
/// from the rim (George and Liu). That is cheap, and on meshes it beats minimum degree; on other graphs it may be far worse.
/// </summary>
internal sealed class NestedDissection
{
    private const int Removed = int.MaxValue, SearchesPerCut = 3;

    /// <summary>A cut leaves at most this share on one side, which bounds the depth.</summary>
    private const double LargestShare = 0.75;

    private readonly Graph graph;
    private readonly int[] order, queue, searchOf, levelOf;
    private readonly List<int> levelStarts = [], cut = [];
    private int unplaced, search;

    private NestedDissection(Graph graph)
    {
        this.graph = graph;
        unplaced = graph.Size;
        (order, queue, searchOf, levelOf) = (new int[unplaced], new int[unplaced], new int[unplaced], new int[unplaced]);
    }

    public static int[] Order(Graph graph, StopSignal stop)
    {
        var dissection = new NestedDissection(graph);
        for (int v = 0; v < graph.Size; v++)
        {
            while (dissection.searchOf[v] != Removed)
            {
                stop.ThrowIfStopped();
                dissection.Dissect(v);
            }
        }

        return dissection.order;
    }

    /// <summary>Places a cut of the part that holds a vertex, or all of a small part.</summary>
    private void Dissect(int vertex)
    {
        int size = Search(vertex);
        if (size <= MinimumDegree.LargestExact)
        {
            PlaceSmallPart(size);
            return;
        }

        double best = double.PositiveInfinity;
        for (int attempt = 1; attempt <= SearchesPerCut; attempt++)
        {
            // The far end of one search starts the next; the last starts from the side, to cut across the others.
            Search(queue[attempt < SearchesPerCut ? size - 1 : levelStarts[levelStarts.Count / 2] - 1]);
            KeepBestCut(size, ref best);
        }

        foreach (int v in cut)
        {
            Place(v);
        }
    }

    private void Place(int vertex) => (order[--unplaced], searchOf[vertex]) = (vertex, Removed);

    /// <summary>Lists the part that holds the root, level by level, and returns its size.</summary>
    private int Search(int root)
    {
        int[] found = queue, marks = searchOf;
        int mark = ++search, count = 1;
        (found[0], marks[root]) = (root, mark);
        levelStarts.Clear();
        for (int next = 0; next < count;)
        {
            levelStarts.Add(next);
            for (int end = count; next < end; next++)
            {
                levelOf[found[next]] = levelStarts.Count - 1;
                foreach (int neighbour in graph[found[next]])
                {
                    if (marks[neighbour] < mark)
                    {
                        (marks[neighbour], found[count++]) = (mark, neighbour);
                    }
                }
            }
        }

        levelStarts.Add(count);
        return count;
    }

    /// <summary>Picks the level that is smallest against the product of its sides, and keeps those of its vertices that lead on.</summary>
    private void KeepBestCut(int size, ref double best)
    {
        int chosen = -1;
        for (int level = 0; level + 1 < levelStarts.Count; level++)
        {
            double before = levelStarts[level], after = size - levelStarts[level + 1];
            double cost = (size - before - after) / ((before + 1) * (after + 1));
            if (Math.Max(before, after) <= LargestShare * size && cost < best)
            {
                (chosen, best) = (level, cost);
            }
        }

        if (chosen < 0)
        {
            return;
        }

        cut.Clear();
        foreach (int v in queue.AsSpan(levelStarts[chosen]..levelStarts[chosen + 1]))
        {
            bool separates = levelStarts[chosen + 1] == size;
            foreach (int neighbour in graph[v])
            {
                separates |= searchOf[neighbour] == search && levelOf[neighbour] > chosen;
            }

            if (separates)
            {
                cut.Add(v);
            }
        }
    }

    /// <summary>Orders a part by minimum degree, in which its neighbours in the cuts around it count too.</summary>
    private void PlaceSmallPart(int size)
    {
        Span<ulong> inside = stackalloc ulong[size], outside = stackalloc ulong[size];
        Span<int> local = stackalloc int[size];
        for (int k = 0; k < size; k++)
        {
            levelOf[queue[k]] = k;
        }

        // A placed vertex needs no level, so that slot says which bit it has here. Beyond 64 of them they share bits.
        cut.Clear();
        for (int k = 0; k < size; k++)
        {
            foreach (int neighbour in graph[queue[k]])
            {
                ref int bit = ref levelOf[neighbour];
                if (searchOf[neighbour] == Removed && !(bit < cut.Count && cut[bit] == neighbour))
                {
                    bit = cut.Count;
                    cut.Add(neighbour);
                }

                (searchOf[neighbour] == Removed ? outside : inside)[k] |= 1UL << bit;
            }
        }

        MinimumDegree.Exact(inside, outside, local);
        for (int k = size - 1; k >= 0; k--)
        {
            Place(queue[local[k]]);
        }
    }
}
