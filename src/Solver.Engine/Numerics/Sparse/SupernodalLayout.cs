using System.Runtime.InteropServices;
using Perp.Solver.Engine.Numerics.Dense;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Numerics.Sparse;

/// <summary>The rows of an earlier supernode that are columns of a later one, and so say what it contributes there.</summary>
internal readonly record struct Contribution(int Source, Interval Columns);

/// <summary>L as supernodes: runs of columns that share their rows, each stored as one dense <see cref="Panel"/>.</summary>
internal sealed class SupernodalLayout : IFactorLayout
{
    public SupernodalLayout(SparsePattern lower, Graph graph, EliminationTree tree, StopSignal stop)
    {
        FirstColumns = Amalgamation.Partition(tree);
        int[] owners = new int[graph.Size];
        for (int s = 0; s < Count; s++)
        {
            owners.AsSpan(FirstColumns[s], Width(s)).Fill(s);
        }

        (Parents, RowStarts, ValueStarts) = (new int[Count], new int[Count + 1], new long[Count + 1]);
        Rows = FindRows(graph, tree, owners, stop);

        // A factor that no array can hold is only measured, so that the caller can refuse it.
        if (ValueStarts[Count] < Array.MaxLength)
        {
            FindContributions(owners, stop);
            PlaceEntries(lower, tree.Columns, owners, stop);
        }
    }

    public int Count => FirstColumns.Length - 1;

    public int[] FirstColumns { get; }

    /// <summary>The supernode of the first row below each one, or -1. Every subtree is a run that ends with its root.</summary>
    public int[] Parents { get; }

    public int[] RowStarts { get; }

    /// <summary>The rows of each supernode in ascending order, its own columns first.</summary>
    public int[] Rows { get; }

    public int MostRows { get; private set; }

    public long[] ValueStarts { get; }

    public int[] ContributionStarts { get; private set; } = [];

    public Contribution[] Contributions { get; private set; } = [];

    /// <summary>The estimated time to compute each supernode, in multiplications.</summary>
    public double[] Work { get; private set; } = [];

    public int[] EntryStarts { get; private set; } = [];

    /// <summary>The matrix's entries grouped by supernode.</summary>
    public int[] Entries { get; private set; } = [];

    /// <summary>Where each of those lies in its panel.</summary>
    public int[] EntryOffsets { get; private set; } = [];

    public long Bytes => (sizeof(double) * (ValueStarts[Count] + MostRows)) + (sizeof(int) * 2L * FirstColumns[Count]) + (8L * Count);

    public int Width(int supernode) => FirstColumns[supernode + 1] - FirstColumns[supernode];

    public ReadOnlySpan<int> RowsOf(int supernode) => Rows.AsSpan(RowStarts[supernode], RowStarts[supernode + 1] - RowStarts[supernode]);

    public IFactor CreateFactor(double[] pivots, sbyte[] signs, WorkTeam team) =>
        new SupernodalFactor(this, pivots, signs, team, PanelKernels.For(pivots.Length));

    /// <summary>Records the position of each of a supernode's rows.</summary>
    public void MarkPlaces(int supernode, int[] places)
    {
        var rows = RowsOf(supernode);
        for (int i = 0; i < rows.Length; i++)
        {
            places[rows[i]] = i;
        }
    }

    private static void Poll(int supernode, StopSignal stop)
    {
        if (supernode % 16 == 15)
        {
            stop.ThrowIfStopped();
        }
    }

    /// <summary>A supernode has the rows of its own entries and those of its children.</summary>
    private int[] FindRows(Graph graph, EliminationTree tree, int[] owners, StopSignal stop)
    {
        var rows = new List<int>(4 * graph.Size);
        int[] seenBy = Indices.Filled(graph.Size, -1), lastChild = Indices.Filled(Count, -1), sibling = new int[Count];
        for (int s = 0; s < Count; s++)
        {
            Poll(s, stop);
            int first = FirstColumns[s], end = FirstColumns[s + 1];
            for (int j = first; j < end; j++)
            {
                rows.Add(j);
            }

            int below = rows.Count;
            for (int child = lastChild[s]; child >= 0; child = sibling[child])
            {
                for (int k = RowStarts[child] + Width(child); k < RowStarts[child + 1]; k++)
                {
                    Include(rows[k], s, end);
                }
            }

            for (int j = first; j < end; j++)
            {
                foreach (int neighbour in graph[tree.Order[j]])
                {
                    Include(tree.Columns[neighbour], s, end);
                }
            }

            CollectionsMarshal.AsSpan(rows)[below..].Sort();
            RowStarts[s + 1] = rows.Count;
            MostRows = Math.Max(MostRows, rows.Count - RowStarts[s]);
            ValueStarts[s + 1] = ValueStarts[s] + ((long)Panel.Padded(rows.Count - RowStarts[s]) * Width(s));
            Parents[s] = rows.Count > below ? owners[rows[below]] : -1;
            if (Parents[s] >= 0)
            {
                (sibling[s], lastChild[Parents[s]]) = (lastChild[Parents[s]], s);
            }
        }

        return [.. rows];

        void Include(int row, int supernode, int end)
        {
            if (row >= end && seenBy[row] != supernode)
            {
                seenBy[row] = supernode;
                rows.Add(row);
            }
        }
    }

    private void FindContributions(int[] owners, StopSignal stop)
    {
        var (found, targets) = (new List<Contribution>(), new List<int>());
        Work = new double[Count];
        for (int s = 0; s < Count; s++)
        {
            Poll(s, stop);
            var rows = RowsOf(s);
            Work[s] += 2000 + ((double)rows.Length * Width(s) * (10 + (Width(s) / 2)));
            for (int first = Width(s), end = first; first < rows.Length; first = end)
            {
                int target = owners[rows[first]];
                while (end < rows.Length && rows[end] < FirstColumns[target + 1])
                {
                    end++;
                }

                found.Add(new Contribution(s, new Interval(first, end)));
                targets.Add(target);
                Work[target] += 500 + ((double)(rows.Length - first) * (end - first + 2) * (Width(s) + 8));
            }
        }

        int[] order = Indices.GroupBy(CollectionsMarshal.AsSpan(targets), Count, out int[] starts);
        (ContributionStarts, Contributions) = (starts, Array.ConvertAll(order, k => found[k]));
    }

    private void PlaceEntries(SparsePattern lower, int[] columns, int[] owners, StopSignal stop)
    {
        int[] starts = new int[Count + 1];
        for (int i = 0; i < columns.Length; i++)
        {
            foreach (int j in lower.Row(i))
            {
                starts[owners[Math.Min(columns[i], columns[j])] + 1]++;
            }
        }

        Indices.Accumulate(starts);
        stop.ThrowIfStopped();
        int[] next = (int[])starts.Clone(), entries = new int[lower.Count], offsets = new int[lower.Count];
        byte[] columnsWithin = new byte[lower.Count];
        for (int i = 0; i < columns.Length; i++)
        {
            for (int k = lower.RowStarts[i]; k < lower.RowStarts[i + 1]; k++)
            {
                int a = columns[i], b = columns[lower.Columns[k]], column = Math.Min(a, b), s = owners[column], e = next[s]++;
                (entries[e], offsets[e], columnsWithin[e]) = (k, Math.Max(a, b), (byte)(column - FirstColumns[s]));
            }
        }

        int[] places = new int[columns.Length];
        for (int s = 0; s < Count; s++)
        {
            Poll(s, stop);
            MarkPlaces(s, places);
            for (int e = starts[s], width = Width(s); e < starts[s + 1]; e++)
            {
                offsets[e] = Panel.Offset(places[offsets[e]], columnsWithin[e], width);
            }
        }

        (EntryStarts, Entries, EntryOffsets) = (starts, entries, offsets);
    }
}
