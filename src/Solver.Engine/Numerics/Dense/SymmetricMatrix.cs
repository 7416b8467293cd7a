using System.Runtime.CompilerServices;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Numerics.Dense;

/// <summary>A dense symmetric matrix, of which the lower triangle is kept.</summary>
internal sealed unsafe class SymmetricMatrix
{
    /// <summary>Multiplications below which waking a second thread costs more than it saves.</summary>
    internal const double SharedWork = 400_000;

    private readonly WorkTeam team;
    private readonly PanelKernels kernels;
    private readonly AlignedBuffer batch;
    private readonly double[] batchWeights;
    private readonly Action<int> addBatch;
    private int batchCount;

    public SymmetricMatrix(int n, WorkTeam team)
        : this(n, team, PanelKernels.For(n))
    {
    }

    public SymmetricMatrix(int n, WorkTeam team, PanelKernels kernels)
    {
        (this.team, this.kernels) = (team, kernels);
        Triangle = new PanelTriangle(n);
        batchWeights = new double[Math.Min(Panel.MaxWidth, Panel.Padded(n))];
        batch = new AlignedBuffer((long)Panel.Padded(n) * batchWeights.Length);
        addBatch = AddBatch;
    }

    public int Size => Triangle.Size;

    public PanelTriangle Triangle { get; }

    /// <summary>An entry with i ≥ j.</summary>
    public ref double this[int i, int j] => ref Triangle[i, j];

    public void Clear() => Triangle.Buffer.Span.Clear();

    public void CopyFrom(SymmetricMatrix other)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(other.Size, Size);
        other.Triangle.Buffer.Span.CopyTo(Triangle.Buffer.Span);
    }

    /// <summary>Replaces the whole matrix. Rows that the argument lacks are zero.</summary>
    public void SetLower(RowMatrix lowerTriangle)
    {
        Clear();
        var triangle = Triangle;
        for (int i = 0; i < lowerTriangle.RowCount; i++)
        {
            var columns = lowerTriangle.Pattern.Row(i);
            var values = lowerTriangle.RowValues(i);
            for (int k = 0; k < columns.Length; k++)
            {
                triangle[i, columns[k]] = values[k];
            }
        }
    }

    /// <summary>A whole column, both above the diagonal and below it.</summary>
    public void CopyColumn(int j, Span<double> column)
    {
        fixed (double* entries = Triangle.Buffer)
        {
            int own = j / Panel.MaxWidth, first = own * Panel.MaxWidth;
            for (int p = 0; p <= own; p++)
            {
                double* row =
                    &Triangle.PanelAt(entries, p).Data[Panel.Offset(j - (p * Panel.MaxWidth), 0, Triangle.PanelAt(entries, p).Width)];
                for (int k = p * Panel.MaxWidth, end = Math.Min(j, k + Panel.MaxWidth); k < end; k++, row += 8)
                {
                    column[k] = *row;
                }
            }

            var panel = Triangle.PanelAt(entries, own);
            for (int i = j, count; i < Size; i += count)
            {
                // A column lies together within each block of eight rows.
                count = Math.Min(8 - (i & 7), Size - i);
                new Span<double>(&panel.Data[Panel.Offset(i - first, j - first, panel.Width)], count).CopyTo(column[i..]);
            }
        }
    }

    /// <summary>Adds Σ w v vᵀ, for vectors of this size that lie one after the other and weights of either sign.</summary>
    public void AddOuterProducts(ReadOnlySpan<double> vectors, ReadOnlySpan<double> weights)
    {
        for (int first = 0; first < weights.Length && Size > 0; first += batchCount)
        {
            batchCount = Math.Min(batchWeights.Length, weights.Length - first);
            for (int k = 0; k < batchCount; k++)
            {
                batchWeights[k] = -weights[first + k];
            }

            Interleave(vectors.Slice(first * Size, batchCount * Size), batchCount, batch.Span);
            team.For(Panel.Tasks(Size), addBatch, parallel: 0.5 * Size * Size * (batchCount + 4) > SharedWork);
        }
    }

    /// <summary>Lays vectors out as the columns of a panel.</summary>
    internal static void Interleave(ReadOnlySpan<double> vectors, int count, Span<double> panel)
    {
        int n = vectors.Length / count, whole = n & ~7;
        fixed (double* source = vectors, target = panel[..(Panel.Padded(n) * count)])
        {
            for (int k = 0; k < count; k++)
            {
                double* from = source + (k * n), to = target + (8 * k);
                for (int top = 0; top < whole; top += 8, from += 8, to += 8 * count)
                {
                    Unsafe.CopyBlockUnaligned(to, from, 8 * sizeof(double));
                }

                for (int i = 0; whole < n && i < 8; i++)
                {
                    to[i] = whole + i < n ? from[i] : 0;
                }
            }
        }
    }

    private void AddBatch(int task)
    {
        if (Triangle.PanelCount > 1)
        {
            team.Stop.ThrowIfStopped();
        }

        fixed (double* entries = Triangle.Buffer, vectors = batch, weights = batchWeights)
        {
            // The longest rows go first, so that the threads end together.
            var source = new Panel(vectors, Size, batchCount);
            var rows = source.TaskRows(0, Panel.Tasks(Size) - 1 - task);
            for (int p = 0, first = 0; first < rows.End; p++, first += Panel.MaxWidth)
            {
                var target = Triangle.PanelAt(entries, p);
                kernels.SubtractProduct(source, weights, rows, new Interval(first, first + target.Width), target);
            }
        }
    }
}
