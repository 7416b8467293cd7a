using System.Numerics;
using System.Runtime.CompilerServices;

namespace Perp.Solver.Engine.Numerics.Matrices;

/// <summary>
/// A matrix by compressed rows that is dense or sparse as its data are: a row whose columns form one run is a plain vector,
/// and its products run on SIMD without reading the indices.
/// </summary>
internal sealed class RowMatrix(SparsePattern pattern, double[] values)
{
    private const int ShortestDenseRow = 16;

    public SparsePattern Pattern { get; } = pattern;

    public double[] Values { get; } = values;

    public int RowCount => Pattern.RowCount;

    public int ColumnCount => Pattern.ColumnCount;

    public static RowMatrix Zero(int rowCount, int columnCount) => new(new SparsePattern(columnCount, new int[rowCount + 1], []), []);

    /// <summary>Repeated coordinates add up.</summary>
    public static RowMatrix FromCoordinates(
        int rowCount, int columnCount, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, ReadOnlySpan<double> data)
    {
        var pattern = SparsePattern.FromCoordinates(rowCount, columnCount, rows, columns, out int[] entries);
        double[] values = new double[pattern.Count];
        for (int k = 0; k < entries.Length; k++)
        {
            values[entries[k]] += data[k];
        }

        return new RowMatrix(pattern, values);
    }

    /// <summary>From row-major values. Zeros are dropped.</summary>
    public static RowMatrix FromDense(int rowCount, int columnCount, ReadOnlySpan<double> data)
    {
        int nonzeros = 0;
        foreach (double value in data)
        {
            nonzeros += value != 0 ? 1 : 0;
        }

        int[] starts = new int[rowCount + 1], columns = new int[nonzeros];
        double[] values = new double[nonzeros];
        for (int i = 0, count = 0; i < rowCount; i++)
        {
            var row = data.Slice(i * columnCount, columnCount);
            for (int j = 0; j < row.Length; j++)
            {
                if (row[j] != 0)
                {
                    columns[count] = j;
                    values[count++] = row[j];
                }
            }

            starts[i + 1] = count;
        }

        return new RowMatrix(new SparsePattern(columnCount, starts, columns), values);
    }

    /// <summary>The blocks one below the other.</summary>
    public static RowMatrix Stack(int columnCount, params ReadOnlySpan<RowMatrix> blocks)
    {
        int rows = 0, count = 0;
        foreach (var block in blocks)
        {
            rows += block.RowCount;
            count += block.Values.Length;
        }

        int[] starts = new int[rows + 1], columns = new int[count];
        double[] values = new double[count];
        rows = count = 0;
        foreach (var block in blocks)
        {
            block.Pattern.Columns.CopyTo(columns, count);
            block.Values.CopyTo(values, count);
            for (int i = 1; i <= block.RowCount; i++)
            {
                starts[++rows] = count + block.Pattern.RowStarts[i];
            }

            count += block.Values.Length;
        }

        return new RowMatrix(new SparsePattern(columnCount, starts, columns), values);
    }

    /// <summary>The given rows, each times its factor.</summary>
    public RowMatrix SelectRows(int[] rows, double[] factors)
    {
        int[] starts = new int[rows.Length + 1];
        for (int k = 0; k < rows.Length; k++)
        {
            starts[k + 1] = starts[k] + Pattern.Row(rows[k]).Length;
        }

        var selection = new RowMatrix(new SparsePattern(ColumnCount, starts, new int[starts[^1]]), new double[starts[^1]]);
        for (int k = 0; k < rows.Length; k++)
        {
            Pattern.Row(rows[k]).CopyTo(selection.Pattern.Columns.AsSpan(starts[k]));
            Vectors.Scale(factors[k], RowValues(rows[k]), selection.RowValues(k));
        }

        return selection;
    }

    public RowMatrix Transposed()
    {
        double[] values = new double[Values.Length];
        return new RowMatrix(Pattern.Transposed(Values, values), values);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> RowValues(int row) => Values.AsSpan(Pattern.RowStarts[row], Pattern.RowStarts[row + 1] - Pattern.RowStarts[row]);

    /// <summary>A row times x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Dot(int row, ReadOnlySpan<double> x)
    {
        int start = Pattern.RowStarts[row], length = Pattern.RowStarts[row + 1] - start;
        var columns = Pattern.Columns.AsSpan(start, length);
        var values = Values.AsSpan(start, length);
        if (IsDense(columns))
        {
            return Vectors.Dot(values, x.Slice(columns[0], length));
        }

        double sum = 0;
        for (int k = 0; k < columns.Length; k++)
        {
            sum += values[k] * x[columns[k]];
        }

        return sum;
    }

    /// <summary>The sum of the magnitudes of the terms in a row times x.</summary>
    public double AbsoluteDot(int row, ReadOnlySpan<double> x)
    {
        var columns = Pattern.Row(row);
        ReadOnlySpan<double> values = RowValues(row);
        var (lanes, k) = (Vector<double>.Zero, 0);
        for (bool isDense = IsDense(columns); isDense && k + Vector<double>.Count <= values.Length; k += Vector<double>.Count)
        {
            lanes += Vector.Abs(new Vector<double>(values[k..]) * new Vector<double>(x[(columns[0] + k)..]));
        }

        double sum = k > 0 ? Vector.Sum(lanes) : 0;
        for (; k < values.Length; k++)
        {
            sum += Math.Abs(values[k] * x[columns[k]]);
        }

        return sum;
    }

    /// <summary>Adds weight × the first so many entries of a row to the sums, and their magnitudes to the sizes.</summary>
    public void AddTerms(int row, int count, double weight, double[] sums, double[] sizes)
    {
        var columns = Pattern.Row(row)[..count];
        ReadOnlySpan<double> values = RowValues(row);
        int k = 0;
        for (bool isDense = IsDense(columns); isDense && k + Vector<double>.Count <= count; k += Vector<double>.Count)
        {
            var (terms, j) = (weight * new Vector<double>(values[k..]), columns[0] + k);
            (new Vector<double>(sums, j) + terms).CopyTo(sums, j);
            (new Vector<double>(sizes, j) + Vector.Abs(terms)).CopyTo(sizes, j);
        }

        for (; k < count; k++)
        {
            sums[columns[k]] += weight * values[k];
            sizes[columns[k]] += Math.Abs(weight * values[k]);
        }
    }

    /// <summary>target += weight × a row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddRow(int row, double weight, Span<double> target)
    {
        int start = Pattern.RowStarts[row], length = Pattern.RowStarts[row + 1] - start;
        var columns = Pattern.Columns.AsSpan(start, length);
        var values = Values.AsSpan(start, length);
        if (IsDense(columns))
        {
            Vectors.AddScaled(weight, values, target.Slice(columns[0], length));
            return;
        }

        for (int k = 0; k < columns.Length; k++)
        {
            target[columns[k]] += weight * values[k];
        }
    }

    /// <summary>result = A x.</summary>
    public void Multiply(ReadOnlySpan<double> x, Span<double> result)
    {
        for (int i = 0; i < result.Length; i++)
        {
            result[i] = Dot(i, x);
        }
    }

    /// <summary>target += Aᵀ weights. Rows of weight 0 are not read.</summary>
    public void AddTransposed(ReadOnlySpan<double> weights, Span<double> target)
    {
        for (int i = 0; i < weights.Length; i++)
        {
            if (weights[i] != 0)
            {
                AddRow(i, weights[i], target);
            }
        }
    }

    /// <summary>
    /// result = S x, where this matrix is the lower triangle of the symmetric S and ends each row with its diagonal entry.
    /// </summary>
    public void MultiplySymmetric(ReadOnlySpan<double> x, Span<double> result)
    {
        var (starts, allColumns, allValues) = (Pattern.RowStarts, Pattern.Columns, Values);
        for (int i = 0; i < result.Length; i++)
        {
            var (start, end, own, sum) = (starts[i], starts[i + 1], x[i], 0.0);
            if (end - start >= ShortestDenseRow)
            {
                sum = Dot(i, x);
                AddRow(i, own, result);
            }
            else
            {
                for (int e = start; e < end; e++)
                {
                    var (j, value) = (allColumns[e], allValues[e]);
                    sum += value * x[j];
                    result[j] += own * value;
                }
            }

            result[i] = sum;
        }
    }

    /// <summary>The lower triangle of (A + Aᵀ)/2, with every diagonal entry, and whether A was symmetric up to rounding.</summary>
    public RowMatrix SymmetricPart(out bool wasSymmetric)
    {
        int n = RowCount, count = Values.Length;
        int[] rows = new int[count + n], columns = new int[count + n];
        for (int i = 0; i < n; i++)
        {
            rows[count + i] = columns[count + i] = i;
            for (int k = Pattern.RowStarts[i]; k < Pattern.RowStarts[i + 1]; k++)
            {
                rows[k] = Math.Max(i, Pattern.Columns[k]);
                columns[k] = Math.Min(i, Pattern.Columns[k]);
            }
        }

        var lower = SparsePattern.FromCoordinates(n, n, rows, columns, out int[] entries);
        double[] mean = new double[lower.Count], skew = new double[lower.Count];
        for (int k = 0; k < count; k++)
        {
            bool diagonal = rows[k] == columns[k];
            mean[entries[k]] += diagonal ? Values[k] : Values[k] / 2;
            skew[entries[k]] += diagonal ? 0 : Pattern.Columns[k] == columns[k] ? Values[k] : -Values[k];
        }

        wasSymmetric = Vectors.MaxAbs(skew) <= 1e-12 * Vectors.MaxAbs(Values);
        return new RowMatrix(lower, mean);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsDense(ReadOnlySpan<int> columns) =>
        columns.Length >= ShortestDenseRow && columns[^1] - columns[0] == columns.Length - 1;
}
