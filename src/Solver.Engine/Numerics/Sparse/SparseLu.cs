using Perp.Solver.Engine.Numerics.Dense;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Numerics.Sparse;

/// <summary>
/// An LU factorisation of a square matrix whose columns can be replaced one at a time. Elimination is sparse until the rest has filled
/// in, and dense from there. Each replacement appends a factor in product form. A singular matrix is factored as far as its rank goes:
/// solves then pass over the rows that have no pivot, and give 0 for the columns that have none.
/// </summary>
internal sealed class SparseLu(int size, Resources resources)
{
    /// <summary>Beyond this density the rest is cheaper as a dense matrix, whose kernels run on SIMD.</summary>
    private const double DenseShare = 0.2;

    /// <summary>The work of an entry that elimination touches, of a pivot's bookkeeping, and of an entry of a sparse solve.</summary>
    private const double EntryWork = 3, PivotWork = 60, ScatterWork = 2;

    /// <summary>The bytes of an entry of the active matrix or of a factor, with the room that their arrays keep for growth.</summary>
    private const double EntryBytes = 32;

    /// <summary>Rounding grows with each update, so no more than these are made on one factorisation.</summary>
    private const int MostUpdates = 200;

    /// <summary>The stop signal and the memory limit are looked at once in so many pivots.</summary>
    private const int PivotsPerCheck = 64;

    private readonly ActiveSubmatrix active = new(size);
    private readonly SparseVectors lower = new(), upper = new();
    private readonly ProductUpdates updates = new(size);
    private readonly DenseLu dense = new();
    private readonly int[] pivotRows = new int[size], pivotColumns = new int[size];
    private readonly double[] pivots = new double[size], work = new double[size], block = new double[size];
    private SparseSweeps? sweeps;
    private int[]? everyIndex;
    private bool areSweepsLoaded;
    private int sparseRank;
    private double factorWork, updateWork;

    public int Rank => sparseRank + dense.Rank;

    public ReadOnlySpan<int> RowsWithoutPivot => pivotRows.AsSpan(Rank);

    public ReadOnlySpan<int> ColumnsWithoutPivot => pivotColumns.AsSpan(Rank);

    public int Updates => updates.Count;

    /// <summary>The updates have cost the solves as much as a new factorisation would, which is when one pays.</summary>
    public bool IsWorn => updateWork > factorWork || Updates >= MostUpdates;

    /// <summary>Factors the matrix with these columns.</summary>
    public void Factor(SparseVectors columns)
    {
        lower.Clear();
        upper.Clear();
        updates.Truncate(0);
        areSweepsLoaded = false;
        active.Load(columns);
        for (sparseRank = 0; sparseRank < size && IsSparse() && active.TryChoosePivot(out int row, out int column); sparseRank++)
        {
            (pivotRows[sparseRank], pivotColumns[sparseRank]) = (row, column);
            pivots[sparseRank] = active.Eliminate(row, column, lower, upper);
            if (sparseRank % PivotsPerCheck == PivotsPerCheck - 1)
            {
                resources.Stop.ThrowIfStopped();
                resources.RequireMemory("The LU factorisation", EntryBytes * (active.Entries + lower.Entries + upper.Entries));
            }
        }

        FactorRest();
        (factorWork, updateWork) =
            ((EntryWork * active.Work) + (PivotWork * size) + (DenseLu.WorkPerEntry * Math.Pow(dense.Size, 3) / 3), 0);
        resources.Spend(factorWork);
    }

    /// <summary>x ← A⁻¹ x.</summary>
    public void Solve(double[] x)
    {
        for (int k = 0; k < sparseRank; k++)
        {
            if (x[pivotRows[k]] is not 0 and var value)
            {
                lower.AddTo(k, -value, x);
            }
        }

        SolveDense(x, pivotRows, work, pivotColumns, isTransposed: false);
        for (int k = sparseRank - 1; k >= 0; k--)
        {
            work[pivotColumns[k]] = (x[pivotRows[k]] - upper.Dot(k, work)) / pivots[k];
        }

        work.CopyTo(x, 0);
        updates.Apply(x);
        CountSolve();
    }

    /// <summary>x ← A⁻ᵀ x.</summary>
    public void SolveTransposed(double[] x)
    {
        updates.ApplyTransposed(x);
        for (int k = 0; k < sparseRank; k++)
        {
            double value = work[pivotRows[k]] = x[pivotColumns[k]] / pivots[k];
            if (value != 0)
            {
                upper.AddTo(k, -value, x);
            }
        }

        SolveDense(x, pivotColumns, work, pivotRows, isTransposed: true);
        for (int k = sparseRank - 1; k >= 0; k--)
        {
            work[pivotRows[k]] -= lower.Dot(k, work);
        }

        work.CopyTo(x, 0);
        CountSolve();
    }

    /// <summary>Replaces a column by the one for which a solve gave <paramref name="solved"/>.</summary>
    public void Replace(int column, double[] solved) => updates.Add(column, solved, everyIndex ??= Vectors.Build(size, i => i));

    public void Replace(int column, IndexedVector solved) => updates.Add(column, solved.Values, solved.Indices);

    /// <summary>Takes back all replacements but the first so many since the factorisation.</summary>
    public void KeepUpdates(int count) => updates.Truncate(count);

    /// <summary>x ← A⁻¹ x, for a regular A, in a time that follows the entries that are not 0.</summary>
    public void Solve(IndexedVector x) => CountSolve(Sweeps().Solve(x, isTransposed: false), updates.Apply(x));

    /// <summary>x ← A⁻ᵀ x, likewise.</summary>
    public void SolveTransposed(IndexedVector x)
    {
        int ofUpdates = updates.ApplyTransposed(x);
        CountSolve(Sweeps().Solve(x, isTransposed: true), ofUpdates);
    }

    private SparseSweeps Sweeps()
    {
        sweeps ??= new SparseSweeps(size, dense, pivots, pivotRows, pivotColumns);
        if (!areSweepsLoaded)
        {
            sweeps.Load(lower, upper);
            areSweepsLoaded = true;
        }

        return sweeps;
    }

    private void CountSolve(int ofFactors, int ofUpdates)
    {
        updateWork += ScatterWork * ofUpdates;
        resources.Spend(ScatterWork * (ofFactors + ofUpdates));
    }

    private bool IsSparse() => active.HasSingleton || active.Entries < DenseShare * (size - sparseRank) * (size - sparseRank);

    private void FactorRest()
    {
        int[] rows = Vectors.Where(size, active.HasRow), columns = Vectors.Where(size, active.HasColumn), placeOfRow = new int[size];

        // What is left because it has no usable entry needs no room.
        int denseSize = IsSparse() && !active.TryChoosePivot(out _, out _) ? 0 : rows.Length;
        resources.RequireMemory("The LU factorisation", sizeof(double) * (double)denseSize * denseSize);
        dense.Reset(denseSize);
        for (int k = 0; k < denseSize; k++)
        {
            placeOfRow[rows[k]] = k;
        }

        for (int k = 0; k < denseSize; k++)
        {
            active.CopyColumn(columns[k], placeOfRow, dense.Column(k));
        }

        dense.Factor(Array.ConvertAll(columns, active.LeastPivot), resources.Stop);
        for (int k = 0; k < rows.Length; k++)
        {
            pivotRows[sparseRank + k] = rows[denseSize > 0 ? dense.Rows[k] : k];
            pivotColumns[sparseRank + k] = columns[denseSize > 0 ? dense.Columns[k] : k];
        }
    }

    private void SolveDense(double[] source, int[] sourcePlaces, double[] target, int[] targetPlaces, bool isTransposed)
    {
        for (int k = 0; k < dense.Rank; k++)
        {
            block[k] = source[sourcePlaces[sparseRank + k]];
        }

        if (isTransposed)
        {
            dense.SolveTransposed(block);
        }
        else
        {
            dense.Solve(block);
        }

        for (int k = sparseRank; k < size; k++)
        {
            target[targetPlaces[k]] = k < Rank ? block[k - sparseRank] : 0;
        }
    }

    private void CountSolve()
    {
        updateWork += updates.Entries;
        resources.Spend((4.0 * size) + lower.Entries + upper.Entries + updates.Entries + (DenseLu.WorkPerEntry * dense.Rank * dense.Rank));
    }
}
