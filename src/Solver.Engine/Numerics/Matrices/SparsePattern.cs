using System.Runtime.CompilerServices;

namespace Perp.Solver.Engine.Numerics.Matrices;

/// <summary>Where a matrix has entries, by compressed rows. The columns of a row ascend and do not repeat.</summary>
internal sealed class SparsePattern(int columnCount, int[] rowStarts, int[] columns)
{
    public int RowCount => RowStarts.Length - 1;

    public int ColumnCount { get; } = columnCount;

    public int[] RowStarts { get; } = rowStarts;

    public int[] Columns { get; } = columns;

    public int Count => Columns.Length;

    /// <summary>The pattern of a list of coordinates, and the entry that each of them falls on. Takes time linear in the sizes.</summary>
    public static SparsePattern FromCoordinates(
        int rowCount, int columnCount, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, out int[] entries)
    {
        int[] order = SortByKey(rowCount, rows, SortByKey(columnCount, columns, null));
        int[] starts = new int[rowCount + 1], distinct = new int[order.Length];
        entries = new int[order.Length];
        int count = 0, previous = -1;
        foreach (int k in order)
        {
            if (previous < 0 || rows[k] != rows[previous] || columns[k] != columns[previous])
            {
                distinct[count++] = columns[k];
                starts[rows[k] + 1]++;
            }

            entries[k] = count - 1;
            previous = k;
        }

        for (int i = 0; i < rowCount; i++)
        {
            starts[i + 1] += starts[i];
        }

        Array.Resize(ref distinct, count);
        return new SparsePattern(columnCount, starts, distinct);
    }

    /// <summary>The pattern by columns. Values, if any are given, are moved along.</summary>
    public SparsePattern Transposed(double[]? values = null, double[]? moved = null)
    {
        int[] starts = new int[ColumnCount + 1], rows = new int[Count];
        foreach (int j in Columns)
        {
            starts[j + 1]++;
        }

        for (int j = 0; j < ColumnCount; j++)
        {
            starts[j + 1] += starts[j];
        }

        int[] next = starts[..ColumnCount];
        for (int i = 0, e = 0; i < RowCount; i++)
        {
            for (int end = RowStarts[i + 1]; e < end; e++)
            {
                int place = next[Columns[e]]++;
                rows[place] = i;
                moved?[place] = values![e];
            }
        }

        return new SparsePattern(RowCount, starts, rows);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> Row(int row) => Columns.AsSpan(RowStarts[row], RowStarts[row + 1] - RowStarts[row]);

    /// <summary>The position of an entry among the values, or -1.</summary>
    public int IndexOf(int row, int column) => Row(row).BinarySearch(column) is >= 0 and var k ? RowStarts[row] + k : -1;

    /// <summary>A stable counting sort of positions by their keys.</summary>
    private static int[] SortByKey(int keyCount, ReadOnlySpan<int> keys, int[]? positions)
    {
        int[] next = new int[keyCount + 1], sorted = new int[keys.Length];
        foreach (int key in keys)
        {
            next[key + 1]++;
        }

        for (int key = 0; key < keyCount; key++)
        {
            next[key + 1] += next[key];
        }

        for (int k = 0; k < keys.Length; k++)
        {
            int position = positions is null ? k : positions[k];
            sorted[next[keys[position]]++] = position;
        }

        return sorted;
    }
}
