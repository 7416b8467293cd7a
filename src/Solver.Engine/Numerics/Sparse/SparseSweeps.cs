using System.Numerics;
using Perp.Solver.Engine.Numerics.Dense;

namespace Perp.Solver.Engine.Numerics.Sparse;

/// <summary>
/// Solves with the factors of a regular matrix where few entries of the answer are not 0. Both triangles are held by rows and by columns in
/// the order of the pivots, and a bit for each pivot says whether it has been reached, so a solve skips 64 zeros at a time.
/// </summary>
internal sealed class SparseSweeps(int size, DenseLu dense, double[] pivots, int[] pivotRows, int[] pivotColumns)
{
    /// <summary>An entry below this is rounding, where columns have about unit size.</summary>
    private const double Negligible = 1e-14;

    private readonly SparseVectors lowerColumns = new(), lowerRows = new(), upperRows = new(), upperColumns = new();
    private readonly int[] stepOfRow = new int[size], stepOfColumn = new int[size];
    private readonly double[] work = new double[size];
    private readonly ulong[] reached = new ulong[(size / 64) + 1];
    private int sparseRank;

    /// <summary>Takes the multipliers of each sparse pivot by their rows, and the rest of its row by columns.</summary>
    public void Load(SparseVectors lower, SparseVectors upper)
    {
        sparseRank = lower.Count;
        for (int k = 0; k < size; k++)
        {
            (stepOfRow[pivotRows[k]], stepOfColumn[pivotColumns[k]]) = (k, k);
        }

        lowerColumns.CopyFrom(lower, stepOfRow);
        upperRows.CopyFrom(upper, stepOfColumn);
        lowerRows.TransposeFrom(lowerColumns, size);
        upperColumns.TransposeFrom(upperRows, size);
    }

    /// <summary>x ← A⁻¹ x or A⁻ᵀ x. Returns the number of entries that it touched.</summary>
    public int Solve(IndexedVector x, bool isTransposed)
    {
        int[] stepOf = isTransposed ? stepOfColumn : stepOfRow;
        foreach (int i in x.Indices)
        {
            int k = stepOf[i];
            work[k] = x.Values[i];
            reached[k >> 6] |= 1UL << k;
        }

        x.Clear();
        int touched = Ascend(isTransposed ? upperRows : lowerColumns, divides: isTransposed) + SolveDense(isTransposed);
        return touched + Descend(
            isTransposed ? lowerRows : upperColumns, divides: !isTransposed, x, isTransposed ? pivotRows : pivotColumns);
    }

    private int Ascend(SparseVectors triangle, bool divides)
    {
        int touched = 0;
        for (int word = 0; word << 6 < sparseRank; word++)
        {
            for (ulong pending = reached[word]; pending != 0;)
            {
                int bit = BitOperations.TrailingZeroCount(pending), k = (word << 6) + bit;
                if (k >= sparseRank)
                {
                    break;
                }

                touched += Scatter(triangle, k, divides ? work[k] /= pivots[k] : work[k]);
                pending = reached[word] & (~1UL << bit);
            }
        }

        return touched;
    }

    private int SolveDense(bool isTransposed)
    {
        var block = work.AsSpan(sparseRank);
        if (!block.ContainsAnyExcept(0.0))
        {
            return 0;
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
            reached[k >> 6] |= 1UL << k;
        }

        return (int)Math.Min(int.MaxValue / 2, DenseLu.WorkPerEntry * block.Length * block.Length);
    }

    private int Descend(SparseVectors triangle, bool divides, IndexedVector result, int[] indexOfStep)
    {
        int touched = 0, divided = divides ? sparseRank : 0;
        for (int word = reached.Length - 1; word >= 0; word--)
        {
            while (reached[word] != 0)
            {
                int k = (word << 6) + BitOperations.Log2(reached[word]);
                reached[word] &= ~(1UL << k);
                double value = k < divided ? work[k] / pivots[k] : work[k];
                work[k] = 0;
                if (Math.Abs(value) > Negligible)
                {
                    result.Set(indexOfStep[k], value);
                    touched += Scatter(triangle, k, value);
                }
            }
        }

        return touched;
    }

    private int Scatter(SparseVectors triangle, int k, double value)
    {
        var steps = triangle.Indices(k);
        var entries = triangle.Values(k);
        var (target, bits) = (work, reached);
        for (int e = 0; e < steps.Length; e++)
        {
            int step = steps[e];
            target[step] -= value * entries[e];
            bits[step >> 6] |= 1UL << step;
        }

        return steps.Length + 2;
    }
}
