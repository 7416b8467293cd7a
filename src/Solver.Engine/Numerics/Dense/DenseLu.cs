using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Numerics.Dense;

/// <summary>
/// P A Q = L U by partial pivoting, for a square matrix that may be singular: a column without a usable pivot is passed over.
/// It is left-looking over panels of columns, so that each column of L is read once for a whole panel.
/// </summary>
internal sealed class DenseLu
{
    /// <summary>The work of a multiply-add in these kernels, where one on sparse data is 1.</summary>
    public const double WorkPerEntry = 0.25;

    /// <summary>A panel of this many columns of some thousand rows stays in the second-level cache.</summary>
    private const int PanelWidth = 16;

    private double[] entries = [];

    public int Size { get; private set; }

    public int Rank { get; private set; }

    /// <summary>The row of each pivot, and then the rows without one.</summary>
    public int[] Rows { get; private set; } = [];

    /// <summary>The column of each pivot, and then the columns that were passed over.</summary>
    public int[] Columns { get; private set; } = [];

    public Span<double> Column(int j) => entries.AsSpan(j * Size, Size);

    /// <summary>Makes room for a matrix of zeros, which the caller fills by <see cref="Column"/>.</summary>
    public void Reset(int size)
    {
        entries = entries.Length < (long)size * size ? new double[(long)size * size] : entries;
        Array.Clear(entries, 0, size * size);
        (Size, Rank, Rows, Columns) = (size, 0, Vectors.Build(size, i => i), Vectors.Build(size, j => j));
    }

    /// <summary>A pivot must exceed its column's entry of <paramref name="leastPivots"/>.</summary>
    public void Factor(ReadOnlySpan<double> leastPivots, StopSignal stop)
    {
        for (int first = 0; first < Size; first += PanelWidth)
        {
            stop.ThrowIfStopped();
            int end = Math.Min(Size, first + PanelWidth);
            for (int k = 0; k < Rank; k++)
            {
                Eliminate(k, first, end);
            }

            for (int j = first; j < end; j++)
            {
                if (TryPivot(j, leastPivots[j]))
                {
                    Eliminate(Rank - 1, j + 1, end);
                }
            }
        }
    }

    /// <summary>x ← (L U)⁻¹ x, for the leading block of full rank and in the order of the pivots.</summary>
    public void Solve(Span<double> x)
    {
        for (int k = 0; k < Rank; k++)
        {
            if (x[k] != 0)
            {
                Vectors.AddScaled(-x[k], Column(k)[(k + 1)..Rank], x[(k + 1)..Rank]);
            }
        }

        for (int k = Rank - 1; k >= 0; k--)
        {
            if (x[k] != 0)
            {
                x[k] /= Column(k)[k];
                Vectors.AddScaled(-x[k], Column(k)[..k], x[..k]);
            }
        }
    }

    /// <summary>x ← (L U)⁻ᵀ x.</summary>
    public void SolveTransposed(Span<double> x)
    {
        for (int k = 0; k < Rank; k++)
        {
            x[k] = (x[k] - Vectors.Dot(Column(k)[..k], x[..k])) / Column(k)[k];
        }

        for (int k = Rank - 1; k >= 0; k--)
        {
            x[k] -= Vectors.Dot(Column(k)[(k + 1)..Rank], x[(k + 1)..Rank]);
        }
    }

    private void Eliminate(int k, int first, int end)
    {
        var multipliers = Column(k)[(k + 1)..];
        for (int j = first; j < end; j++)
        {
            var column = Column(j);
            if (column[k] != 0)
            {
                Vectors.AddScaled(-column[k], multipliers, column[(k + 1)..]);
            }
        }
    }

    private bool TryPivot(int j, double least)
    {
        var column = Column(j);
        int k = Rank, best = k;
        for (int i = k + 1; i < Size; i++)
        {
            best = Math.Abs(column[i]) > Math.Abs(column[best]) ? i : best;
        }

        if (!(Math.Abs(column[best]) > least))
        {
            return false;
        }

        for (int start = 0; best != k && start < Size * Size; start += Size)
        {
            (entries[start + k], entries[start + best]) = (entries[start + best], entries[start + k]);
        }

        (Rows[k], Rows[best]) = (Rows[best], Rows[k]);
        (Columns[k], Columns[j]) = (Columns[j], Columns[k]);
        Vectors.Scale(1 / column[k], column[(k + 1)..], column[(k + 1)..]);
        column.CopyTo(Column(Rank++));
        return true;
    }
}
