using Perp.Solver.Engine.Numerics.Execution;

namespace Perp.Solver.Engine.Numerics.Dense;

/// <summary>
/// The Cholesky factorisation without square roots, A = L D Lᵀ with D > 0. It looks left: a panel receives the products of all
/// panels before it and is then factored, so a matrix that is not definite is found out before the columns to its right are touched.
/// </summary>
internal sealed unsafe class DenseCholesky
{
    private readonly WorkTeam team;
    private readonly PanelKernels kernels;
    private readonly PanelTriangle factor;
    private readonly double[] pivots;
    private readonly AlignedBuffer solution;
    private readonly CholeskyUpdater updater;
    private readonly Action<int> gatherRows, factorRowsBelow;
    private PanelTriangle matrix;
    private int current;

    public DenseCholesky(int n, WorkTeam team)
        : this(n, team, PanelKernels.For(n))
    {
    }

    public DenseCholesky(int n, WorkTeam team, PanelKernels kernels)
    {
        (this.team, this.kernels) = (team, kernels);
        factor = new PanelTriangle(n);
        pivots = new double[n];
        solution = new AlignedBuffer(Panel.Padded(n));
        updater = new CholeskyUpdater(factor, pivots, team, kernels);
        (gatherRows, factorRowsBelow) = (GatherRows, FactorRowsBelow);
    }

    /// <summary>
    /// The number of vectors up to which <see cref="Update"/> is faster than <see cref="Factor"/>: n² k multiplications against n³/6.
    /// </summary>
    public int WorthwhileUpdates => Math.Max(1, factor.Size / 12);

    /// <summary>Factors a + diag(addedDiagonal), where an empty span adds nothing. False if that is not positive definite.</summary>
    public bool Factor(SymmetricMatrix a, ReadOnlySpan<double> addedDiagonal)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(a.Size, factor.Size);
        matrix = a.Triangle;
        for (int i = 0; i < pivots.Length; i++)
        {
            pivots[i] = matrix[i, i] + (addedDiagonal.IsEmpty ? 0 : addedDiagonal[i]);
            if (!(pivots[i] > 0))
            {
                return false;
            }
        }

        fixed (double* entries = factor.Buffer, d = pivots)
        {
            for (current = 0; current < factor.PanelCount; current++)
            {
                var panel = factor.PanelAt(entries, current);
                int first = current * Panel.MaxWidth;
                bool parallel = (double)panel.Length * (first + (panel.Width / 2)) > SymmetricMatrix.SharedWork;
                team.For(Panel.Tasks(panel.Rows), gatherRows, parallel);
                var positive = default(PivotRule);
                if (!kernels.FactorRows(panel, new Interval(0, panel.DiagonalRows), d + first, ref positive))
                {
                    return false;
                }

                team.For(Panel.Tasks(panel.Rows - panel.DiagonalRows), factorRowsBelow, parallel);
            }
        }

        return true;
    }

    /// <summary>rhs ← A⁻¹ rhs.</summary>
    public void Solve(Span<double> rhs)
    {
        var work = solution.Span;
        rhs[..pivots.Length].CopyTo(work);
        fixed (double* entries = factor.Buffer, x = solution)
        {
            for (int p = 0; p < factor.PanelCount; p++)
            {
                kernels.SubstituteForward(factor.PanelAt(entries, p), x + (p * Panel.MaxWidth));
            }

            for (int i = 0; i < work.Length; i++)
            {
                x[i] = i < pivots.Length ? x[i] / pivots[i] : 0;
            }

            for (int p = factor.PanelCount - 1; p >= 0; p--)
            {
                kernels.SubstituteBackward(factor.PanelAt(entries, p), x + (p * Panel.MaxWidth));
            }
        }

        work[..pivots.Length].CopyTo(rhs);
    }

    /// <summary>
    /// Makes this the factor of A + Σ w v vᵀ, for vectors that lie one after the other. Every partial sum must be definite, so
    /// positive weights go first. False if one is not, and the factor is then invalid.
    /// </summary>
    public bool Update(Span<double> vectors, ReadOnlySpan<double> weights) => updater.Update(vectors, weights);

    public void CopyFrom(DenseCholesky other)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(other.factor.Size, factor.Size);
        other.factor.Buffer.Span.CopyTo(factor.Buffer.Span);
        other.pivots.CopyTo(pivots, 0);
    }

    /// <summary>
    /// Fills rows of the current panel with their Schur complement. Until a pivot is known, its place holds A's diagonal.
    /// </summary>
    private void GatherRows(int task)
    {
        fixed (double* entries = factor.Buffer, original = matrix.Buffer, d = pivots)
        {
            var panel = factor.PanelAt(entries, current);
            var rows = panel.TaskRows(0, task);
            matrix.PanelAt(original, current).Entries(rows).CopyTo(panel.Entries(rows));
            for (int i = rows.Start; i < Math.Min(rows.End, panel.Width); i++)
            {
                panel[i, i] = d[(current * Panel.MaxWidth) + i];
            }

            if (current > 0)
            {
                team.Stop.ThrowIfStopped();
            }

            for (int p = 0; p < current; p++)
            {
                int shift = (current - p) * Panel.MaxWidth;
                var columns = new Interval(shift, shift + panel.Width);
                kernels.SubtractProduct(factor.PanelAt(entries, p), d + (p * Panel.MaxWidth), rows.Shifted(shift), columns, panel);
            }
        }
    }

    private void FactorRowsBelow(int task)
    {
        fixed (double* entries = factor.Buffer, d = pivots)
        {
            var panel = factor.PanelAt(entries, current);
            var unused = default(PivotRule);
            kernels.FactorRows(panel, panel.TaskRows(panel.DiagonalRows, task), d + (current * Panel.MaxWidth), ref unused);
        }
    }
}
