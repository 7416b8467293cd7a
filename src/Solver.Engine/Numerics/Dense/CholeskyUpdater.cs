using Perp.Solver.Engine.Numerics.Execution;

namespace Perp.Solver.Engine.Numerics.Dense;

/// <summary>
/// Adds Σ w v vᵀ to a factor L D Lᵀ, a batch of vectors in each pass over it. The diagonal blocks of a panel decide its
/// rotations, and the rows below only apply them.
/// </summary>
internal sealed unsafe class CholeskyUpdater
{
    private const int LargestBatch = 24;

    /// <summary>A pivot that shrinks by more than this is rounding error.</summary>
    private const double LostPivot = 1e-15;

    /// <summary>Past this growth of a pivot, the short form of a <see cref="Rotation"/> would lose more than two digits.</summary>
    private const double LargeGrowth = 1e4;

    private readonly PanelTriangle factor;
    private readonly double[] pivots, weights;
    private readonly WorkTeam team;
    private readonly PanelKernels kernels;
    private readonly AlignedBuffer batch;
    private readonly Rotation[] rotations;
    private readonly int[] firstNonzero, active;
    private readonly Action<int> rotateRowsBelow;
    private int batchCount, activeCount, current, firstColumn;

    public CholeskyUpdater(PanelTriangle factor, double[] pivots, WorkTeam team, PanelKernels kernels)
    {
        (this.factor, this.pivots, this.team, this.kernels) = (factor, pivots, team, kernels);
        int capacity = Math.Min(LargestBatch, factor.Size);
        (weights, firstNonzero, active) = (new double[capacity], new int[capacity], new int[capacity]);
        batch = new AlignedBuffer(Panel.Padded(factor.Size) * capacity);
        rotations = new Rotation[Math.Min(Panel.MaxWidth, factor.Size) * capacity];
        rotateRowsBelow = RotateRowsBelow;
    }

    public bool Update(ReadOnlySpan<double> vectors, ReadOnlySpan<double> vectorWeights)
    {
        int n = factor.Size;
        for (int first = 0; first < vectorWeights.Length && n > 0; first += batchCount)
        {
            batchCount = Math.Min(weights.Length, vectorWeights.Length - first);
            SymmetricMatrix.Interleave(vectors.Slice(first * n, batchCount * n), batchCount, batch.Span);
            for (int k = 0; k < batchCount; k++)
            {
                var vector = vectors.Slice((first + k) * n, n);
                weights[k] = vectorWeights[first + k];
                firstNonzero[k] = weights[k] == 0 ? n : 0;
                while (firstNonzero[k] < n && vector[firstNonzero[k]] == 0)
                {
                    firstNonzero[k]++;
                }
            }

            for (current = 0; current < factor.PanelCount; current++)
            {
                if (!UpdatePanel())
                {
                    return false;
                }
            }
        }

        return true;
    }

    private bool UpdatePanel()
    {
        fixed (double* entries = factor.Buffer, interleaved = batch)
        fixed (Rotation* decided = rotations)
        {
            var panel = factor.PanelAt(entries, current);
            var vectors = VectorsBeside(panel, interleaved);
            SelectActive(panel.Width);
            if (activeCount == 0)
            {
                return true;
            }

            for (int top = firstColumn; top < panel.Width; top += 8)
            {
                var rows = new Interval(top, Math.Min(top + 8, panel.Rows));
                kernels.Rotate(panel, rows, new Interval(firstColumn, top), vectors, active.AsSpan(0, activeCount), decided);
                if (!DecideRotations(panel, rows, vectors, decided))
                {
                    return false;
                }
            }

            if (panel.Rows > panel.Width)
            {
                team.Stop.ThrowIfStopped();
                bool parallel = (double)panel.Length * activeCount > 2 * SymmetricMatrix.SharedWork;
                team.For(Panel.Tasks(panel.Rows - panel.Width), rotateRowsBelow, parallel);
            }
        }

        return true;
    }

    private Panel VectorsBeside(Panel panel, double* interleaved) =>
        new(interleaved + (current * Panel.MaxWidth * batchCount), panel.Rows, batchCount);

    /// <summary>A vector changes nothing to the left of its first nonzero.</summary>
    private void SelectActive(int width)
    {
        (activeCount, firstColumn) = (0, width);
        for (int k = 0; k < batchCount; k++)
        {
            int column = firstNonzero[k] - (current * Panel.MaxWidth);
            if (column < width)
            {
                active[activeCount++] = k;
                firstColumn = Math.Min(firstColumn, Math.Max(0, column) & ~7);
            }
        }
    }

    /// <summary>Updates the pivots and the triangle of one diagonal block.</summary>
    private bool DecideRotations(Panel panel, Interval rows, Panel vectors, Rotation* decided)
    {
        for (int j = rows.Start; j < rows.End; j++)
        {
            double* l = panel.Data + Panel.Offset(j, j, panel.Width), firstVector = vectors.Data + Panel.Offset(j, 0, vectors.Width);
            double pivot = pivots[(current * Panel.MaxWidth) + j];
            for (int a = 0; a < activeCount; a++)
            {
                double* w = firstVector + (8 * active[a]);
                ref double weight = ref weights[active[a]];
                double p = w[0], updated = pivot + (weight * p * p), inverse = 1 / updated, gamma = pivot * inverse;
                if (!(updated > LostPivot * pivot && gamma is > 0 and <= double.MaxValue))
                {
                    return false;
                }

                var rotation = new Rotation(-p, weight * p * inverse, gamma < 1 / LargeGrowth ? gamma : 0);
                decided[(j * activeCount) + a] = rotation;
                (weight, pivot) = (weight * gamma, updated);
                for (int i = 1; i < rows.End - j; i++)
                {
                    rotation.Apply(ref l[i], ref w[i]);
                }
            }

            pivots[(current * Panel.MaxWidth) + j] = pivot;
        }

        return true;
    }

    private void RotateRowsBelow(int task)
    {
        fixed (double* entries = factor.Buffer, interleaved = batch)
        fixed (Rotation* decided = rotations)
        {
            var panel = factor.PanelAt(entries, current);
            var (rows, columns) = (panel.TaskRows(panel.Width, task), new Interval(firstColumn, panel.Width));
            kernels.Rotate(panel, rows, columns, VectorsBeside(panel, interleaved), active.AsSpan(0, activeCount), decided);
        }
    }
}
