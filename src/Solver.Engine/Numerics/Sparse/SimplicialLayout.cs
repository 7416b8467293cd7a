using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Numerics.Sparse;

/// <summary>The strict lower triangle of L entry by entry, by columns and by rows: for factors with short columns.</summary>
internal sealed class SimplicialLayout : IFactorLayout
{
    public SimplicialLayout(SparsePattern lower, EliminationTree tree)
    {
        int n = lower.RowCount;
        int[] entryRows = new int[lower.Count];
        EntryColumns = new int[lower.Count];
        for (int i = 0; i < n; i++)
        {
            for (int k = lower.RowStarts[i]; k < lower.RowStarts[i + 1]; k++)
            {
                int a = tree.Columns[i], b = tree.Columns[lower.Columns[k]];
                (entryRows[k], EntryColumns[k]) = (Math.Max(a, b), Math.Min(a, b));
            }
        }

        Entries = Indices.GroupBy(entryRows, n, out int[] entryStarts);
        (EntryStarts, ColumnStarts, RowStarts) = (entryStarts, new int[n + 1], new int[n + 1]);
        for (int j = 0; j < n; j++)
        {
            ColumnStarts[j + 1] = checked(ColumnStarts[j] + tree.Counts[j] - 1);
        }

        (Rows, RowColumns, RowPlaces) = (new int[ColumnStarts[n]], new int[ColumnStarts[n]], new int[ColumnStarts[n]]);
        FindRows(tree.Parents);
    }

    /// <summary>The matrix's entries grouped by their row in the factor.</summary>
    public int[] Entries { get; }

    public int[] EntryStarts { get; }

    /// <summary>The column in the factor of each entry, in the pattern's order.</summary>
    public int[] EntryColumns { get; }

    public int[] ColumnStarts { get; }

    public int[] Rows { get; }

    public int[] RowStarts { get; }

    /// <summary>The columns of each row, every one before its ancestors.</summary>
    public int[] RowColumns { get; }

    /// <summary>Where each of those lies among the values.</summary>
    public int[] RowPlaces { get; }

    public long Bytes => sizeof(double) * ((long)Rows.Length + (2 * RowStarts.Length));

    public IFactor CreateFactor(double[] pivots, sbyte[] signs, WorkTeam team) => new SimplicialFactor(this, pivots, signs, team.Stop);

    /// <summary>
    /// Row i holds the paths from its entries up the tree to i. A later path ends on an earlier one, so it goes before it.
    /// </summary>
    private void FindRows(int[] parents)
    {
        int n = parents.Length;
        int[] next = (int[])ColumnStarts.Clone(), seenBy = Indices.Filled(n, -1), paths = new int[n];
        for (int i = 0, count = 0; i < n; i++)
        {
            int first = n;
            seenBy[i] = i;
            for (int k = EntryStarts[i]; k < EntryStarts[i + 1]; k++)
            {
                int length = 0;
                for (int j = EntryColumns[Entries[k]]; seenBy[j] != i; j = parents[j])
                {
                    (seenBy[j], paths[length++]) = (i, j);
                }

                while (length > 0)
                {
                    paths[--first] = paths[--length];
                }
            }

            foreach (int j in paths.AsSpan(first))
            {
                (RowColumns[count], RowPlaces[count], Rows[next[j]]) = (j, next[j], i);
                count++;
                next[j]++;
            }

            RowStarts[i + 1] = count;
        }
    }
}
