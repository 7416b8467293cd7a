using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Numerics.Sparse;

/// <summary>
/// The part of a square matrix that Gaussian elimination has not reached: values by columns, and places by rows. It chooses pivots by
/// Markowitz's rule, the least (r - 1)(c - 1) among entries that are large enough in their column.
/// </summary>
internal sealed class ActiveSubmatrix(int size)
{
    /// <summary>A pivot is at least this share of its column's largest entry, which bounds L by its inverse.</summary>
    private const double Threshold = 0.1;

    /// <summary>A column whose entries have all fallen below this share of its first size depends on the columns before it.</summary>
    private const double Dependence = 1e-11;

    /// <summary>Looking at more rows and columns than these seldom finds a better pivot (Zlatev, 1980).</summary>
    private const int Candidates = 4;

    /// <summary>In a column longer than this, a few rows are found sooner by vector searches than by noting every row's place.</summary>
    private const int LongColumn = 32, MostSearches = 8;

    private readonly int[][] columnRows = Vectors.Build(size, _ => Array.Empty<int>());
    private readonly int[][] rowColumns = Vectors.Build(size, _ => Array.Empty<int>());
    private readonly double[][] columnValues = Vectors.Build(size, _ => Array.Empty<double>());
    private readonly int[] columnCounts = new int[size], rowCounts = new int[size], places = new int[size];
    private readonly double[] leastPivots = new double[size];

    /// <summary>Each column's largest magnitude, or NaN since it has changed.</summary>
    private readonly double[] largest = new double[size];
    private readonly CountLists columns = new(size), rows = new(size);

    public long Entries { get; private set; }

    /// <summary>The entries that were read or written since the matrix was loaded.</summary>
    public double Work { get; private set; }

    public bool HasRow(int i) => rows.Contains(i);

    public bool HasColumn(int j) => columns.Contains(j);

    public bool HasSingleton => size > 0 && (columns.First(1) >= 0 || rows.First(1) >= 0);

    public double LeastPivot(int j) => leastPivots[j];

    public void Load(SparseVectors matrix)
    {
        Array.Clear(rowCounts);
        Array.Clear(columnCounts);
        columns.Clear();
        rows.Clear();
        (Entries, Work) = (0, matrix.Entries + size);
        for (int j = 0; j < size; j++)
        {
            var indices = matrix.Indices(j);
            var values = matrix.Values(j);
            for (int e = 0; e < indices.Length; e++)
            {
                if (values[e] != 0)
                {
                    Append(indices[e], j, values[e]);
                }
            }

            largest[j] = Vectors.MaxAbs(values);
            leastPivots[j] = Dependence * largest[j];
        }

        for (int k = size - 1; k >= 0; k--)
        {
            columns.File(k, columnCounts[k]);
            rows.File(k, rowCounts[k]);
        }
    }

    /// <summary>
    /// False if no entry is large enough. A row or a column without such an entry is filed as empty until elimination changes it:
    /// a singular matrix has many, and every choice would pass over them again.
    /// </summary>
    public bool TryChoosePivot(out int row, out int column)
    {
        var best = new BoundChange(long.MaxValue, 0, -1, -1);
        for (int count = 1, seen = 0; count <= size && !IsGoodEnough(count, seen); count++)
        {
            for (int j = columns.First(count), next; j >= 0 && !IsGoodEnough(count, seen); j = next, seen++)
            {
                next = columns.Next(j);
                if (!ConsiderColumn(j, ref best))
                {
                    columns.File(j, 0);
                }
            }

            for (int i = rows.First(count), next; i >= 0 && !IsGoodEnough(count, seen); i = next, seen++)
            {
                next = rows.Next(i);
                if (!ConsiderRow(i, ref best))
                {
                    rows.File(i, 0);
                }
            }
        }

        (row, column) = (best.Row, best.Column);
        return row >= 0;

        bool IsGoodEnough(int count, int seen) => best.Row >= 0 && (seen >= Candidates || best.Cost <= (long)(count - 1) * (count - 1));
    }

    /// <summary>
    /// Eliminates a pivot, adds its multipliers to <paramref name="lower"/> and the rest of its row to <paramref name="upper"/>.
    /// </summary>
    public double Eliminate(int row, int column, SparseVectors lower, SparseVectors upper)
    {
        double pivot = Take(row, column);
        columns.Remove(column);
        rows.Remove(row);
        for (int e = 0; e < columnCounts[column]; e++)
        {
            int i = columnRows[column][e];
            lower.Add(i, columnValues[column][e] / pivot);
            rowColumns[i][rowColumns[i].AsSpan(0, rowCounts[i]).IndexOf(column)] = rowColumns[i][--rowCounts[i]];
        }

        Entries -= columnCounts[column];
        lower.Close();
        var targets = lower.Indices(lower.Count - 1);
        var multipliers = lower.Values(lower.Count - 1);
        foreach (int j in rowColumns[row].AsSpan(0, rowCounts[row]))
        {
            if (j != column)
            {
                double value = Take(row, j);
                upper.Add(j, value);
                Subtract(value, targets, multipliers, j);
                columns.File(j, columnCounts[j]);
            }
        }

        upper.Close();
        foreach (int i in targets)
        {
            rows.File(i, rowCounts[i]);
        }

        return pivot;
    }

    /// <summary>Copies what is left of a column, each row to the place that <paramref name="placeOfRow"/> gives it.</summary>
    public void CopyColumn(int j, int[] placeOfRow, Span<double> target)
    {
        for (int e = 0; e < columnCounts[j]; e++)
        {
            target[placeOfRow[columnRows[j][e]]] = columnValues[j][e];
        }
    }

    private bool ConsiderColumn(int j, ref BoundChange best)
    {
        bool hasPivot = false;
        for (int e = 0; e < columnCounts[j]; e++)
        {
            hasPivot |= Consider(j, e, ref best);
        }

        Work += columnCounts[j];
        return hasPivot;
    }

    private bool ConsiderRow(int i, ref BoundChange best)
    {
        bool hasPivot = false;
        foreach (int j in rowColumns[i].AsSpan(0, rowCounts[i]))
        {
            hasPivot |= Consider(j, columnRows[j].AsSpan(0, columnCounts[j]).IndexOf(i), ref best);
            Work += columnCounts[j];
        }

        return hasPivot;
    }

    /// <summary>
    /// True if a column's entry may be a pivot. Of two that cost the same, the larger in its column wins: that keeps to a dominant
    /// diagonal, and so keeps a symmetric pattern symmetric.
    /// </summary>
    private bool Consider(int j, int e, ref BoundChange best)
    {
        if (double.IsNaN(largest[j]))
        {
            largest[j] = Vectors.MaxAbs(columnValues[j].AsSpan(0, columnCounts[j]));
        }

        double magnitude = Math.Abs(columnValues[j][e]);
        if (!(magnitude >= Math.Max(Threshold * largest[j], leastPivots[j])))
        {
            return false;
        }

        int i = columnRows[j][e];
        long cost = (long)(rowCounts[i] - 1) * (columnCounts[j] - 1);
        if (cost < best.Cost || (cost == best.Cost && magnitude > best.Share * largest[j]))
        {
            best = new BoundChange(cost, magnitude / largest[j], i, j);
        }

        return true;
    }

    /// <summary>Removes an entry from its column.</summary>
    private double Take(int i, int j)
    {
        int e = columnRows[j].AsSpan(0, columnCounts[j]).IndexOf(i), last = --columnCounts[j];
        double value = columnValues[j][e];
        (columnRows[j][e], columnValues[j][e]) = (columnRows[j][last], columnValues[j][last]);
        largest[j] = double.NaN;
        Entries--;
        Work += 2;
        return value;
    }

    /// <summary>Column j -= weight × the multipliers. A stale place is told by the row that stands in it.</summary>
    private void Subtract(double weight, ReadOnlySpan<int> targets, ReadOnlySpan<double> multipliers, int j)
    {
        int count = targets.IsEmpty ? 0 : columnCounts[j];
        bool searches = count > LongColumn && targets.Length <= MostSearches;
        for (int e = 0; !searches && e < count; e++)
        {
            places[columnRows[j][e]] = e;
        }

        for (int k = 0; k < targets.Length; k++)
        {
            int i = targets[k], e = searches ? columnRows[j].AsSpan(0, count).IndexOf(i) : places[i];
            if (e >= 0 && e < count && columnRows[j][e] == i)
            {
                columnValues[j][e] -= weight * multipliers[k];
            }
            else
            {
                Append(i, j, -weight * multipliers[k]);
            }
        }

        Work += (searches ? count * targets.Length / MostSearches : count) + (2 * targets.Length);
    }

    private void Append(int i, int j, double value)
    {
        if (columnCounts[j] == columnRows[j].Length)
        {
            Array.Resize(ref columnRows[j], (2 * columnCounts[j]) + 4);
            Array.Resize(ref columnValues[j], columnRows[j].Length);
        }

        if (rowCounts[i] == rowColumns[i].Length)
        {
            Array.Resize(ref rowColumns[i], (2 * rowCounts[i]) + 4);
        }

        (columnRows[j][columnCounts[j]], columnValues[j][columnCounts[j]]) = (i, value);
        columnCounts[j]++;
        rowColumns[i][rowCounts[i]++] = j;
        Entries++;
    }

    private readonly record struct BoundChange(long Cost, double Share, int Row, int Column);
}
