using Perp.Solver.Engine.Numerics.Dense;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Numerics.Sparse;

namespace Perp.Solver.Engine.Perturbation.Systems;

/// <summary>
/// The LU of a symmetric matrix that may be singular. Solves pass over the rows without a pivot, and give 0 for the columns without one.
/// </summary>
internal sealed class SymmetricLu
{
    /// <summary>Up to this size the lists of a sparse elimination cost more than the zeros do.</summary>
    private const int MostDense = 24;

    /// <summary>As in the sparse factorisation, a pivot below this share of its column is what rounding has left of a 0.</summary>
    private const double Dependence = 1e-11;

    private readonly DenseLu? dense;
    private readonly SparseLu? sparse;

    /// <summary>Factors the matrix with this lower triangle, in which each row ends with its diagonal entry.</summary>
    public SymmetricLu(RowMatrix lower, Resources resources)
    {
        if (lower.RowCount > MostDense)
        {
            (sparse = new SparseLu(lower.RowCount, resources)).Factor(Columns(lower));
            return;
        }

        var matrix = dense = new DenseLu();
        matrix.Reset(lower.RowCount);
        for (int i = 0; i < lower.RowCount; i++)
        {
            for (int e = lower.Pattern.RowStarts[i]; e < lower.Pattern.RowStarts[i + 1]; e++)
            {
                matrix.Column(i)[lower.Pattern.Columns[e]] = matrix.Column(lower.Pattern.Columns[e])[i] = lower.Values[e];
            }
        }

        matrix.Factor(Vectors.Build(matrix.Size, j => Dependence * Vectors.MaxAbs(matrix.Column(j))), resources.Stop);
    }

    public ReadOnlySpan<int> ColumnsWithoutPivot => dense is null ? sparse!.ColumnsWithoutPivot : dense.Columns.AsSpan(dense.Rank);

    public ReadOnlySpan<int> RowsWithoutPivot => dense is null ? sparse!.RowsWithoutPivot : dense.Rows.AsSpan(dense.Rank);

    /// <summary>x ← A⁻¹ x.</summary>
    public void Solve(double[] x)
    {
        if (dense is null)
        {
            sparse!.Solve(x);
            return;
        }

        double[] permuted = Gather(x, dense.Rows);
        dense.Solve(permuted);
        Vectors.Scatter(permuted, dense.Columns, x);
    }

    /// <summary>The same with the roles of the rows and the columns exchanged, which matters only if A is singular.</summary>
    public void SolveTransposed(double[] x)
    {
        if (dense is null)
        {
            sparse!.SolveTransposed(x);
            return;
        }

        double[] permuted = Gather(x, dense.Columns);
        dense.SolveTransposed(permuted);
        Vectors.Scatter(permuted, dense.Rows, x);
    }

    private double[] Gather(double[] x, int[] places)
    {
        double[] permuted = new double[x.Length];
        for (int k = 0; k < dense!.Rank; k++)
        {
            permuted[k] = x[places[k]];
        }

        return permuted;
    }

    private static SparseVectors Columns(RowMatrix lower)
    {
        var (upper, columns) = (lower.Transposed(), new SparseVectors());
        void Add(RowMatrix triangle, int first, int end)
        {
            for (int e = first; e < end; e++)
            {
                columns.Add(triangle.Pattern.Columns[e], triangle.Values[e]);
            }
        }

        for (int k = 0; k < lower.RowCount; k++)
        {
            Add(lower, lower.Pattern.RowStarts[k], lower.Pattern.RowStarts[k + 1] - 1);
            Add(upper, upper.Pattern.RowStarts[k], upper.Pattern.RowStarts[k + 1]);
            columns.Close();
        }

        return columns;
    }
}
