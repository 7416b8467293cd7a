using Perp.Solver.Engine.InnerSolvers.Newton;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Judging;

/// <summary>
/// Sign-constrained least squares over the active gradients aₖ: minimise ‖target + Σ yₖ aₖ‖ with given signs for y. It is solved through
/// its dual, the projection d of -target onto the linearised cone {aₖᵀd ≥ 0 where yₖ may be negative, aₖᵀd ≤ 0 where it may be positive}.
/// So one solve gives either multipliers (d = 0) or a descent direction (d).
/// </summary>
internal sealed class ConeFit
{
    private readonly ActiveSet active;
    private readonly EnvelopeNewton solver;
    private readonly int[] rows;
    private readonly double[] rowNorms;
    private readonly int n;

    public ConeFit(ActiveSet active, Resources resources)
    {
        (this.active, n) = (active, active.VariableCount);
        rows = Vectors.Where(active.Jacobian.RowCount, row => active.Signs[n + row] != Sign.Zero);
        rowNorms = [.. rows.Select(row => Vectors.Norm(active.Jacobian.RowValues(row)) is > 1e-150 and var norm ? norm : 1)];
        solver = new EnvelopeNewton(
            QuadraticProgram.Projection(active.Jacobian.SelectRows(rows, [.. rowNorms.Select(norm => 1 / norm)])), resources);
    }

    /// <summary>The last d, for the target scaled to at most unit size.</summary>
    public double[] Direction => solver.X;

    /// <summary>aₖᵀd for an active row's slot and its unit gradient.</summary>
    public double Change(int slot) => solver.Values[n + Array.BinarySearch(rows, slot - n)];

    /// <summary>Fits ∇f, starting from the given multipliers. The fit is exact if its direction is truly the projection.</summary>
    public (MultiplierSet Multipliers, bool Exact) Fit(Sign[] signs, double[]? guess, double accuracy)
    {
        double scale = active.GradientScale;
        Vectors.Scale(1 / scale, active.Gradient, solver.Program.Linear);
        for (int k = 0; k < solver.Y.Length; k++)
        {
            solver.Y[k] = guess is null ? 0 : (k < n ? guess[k] : guess[n + rows[k - n]] * rowNorms[k - n]) / scale;
        }

        solver.ForgetWildMultipliers();
        bool exact = Project(signs, accuracy);
        double[] rowMultipliers = new double[active.Jacobian.RowCount];
        for (int k = 0; k < rows.Length; k++)
        {
            rowMultipliers[rows[k]] = solver.Y[n + k] * scale / rowNorms[k];
        }

        return (active.Complete(rowMultipliers, signs), exact);
    }

    /// <summary>The distance of -target from the cone of the active gradients with these signs; null if it could not be found.</summary>
    public double? Distance(double[] target, Sign[] signs)
    {
        target.CopyTo(solver.Program.Linear, 0);
        Array.Clear(solver.Y);
        return Project(signs, 1e-9) ? Vectors.Norm(solver.X) : null;
    }

    private bool Project(Sign[] signs, double accuracy)
    {
        for (int k = 0; k < solver.Y.Length; k++)
        {
            var sign = signs[k < n ? k : n + rows[k - n]];
            solver.Lower[k] = (sign & Sign.Negative) != 0 ? 0 : double.NegativeInfinity;
            solver.Upper[k] = (sign & Sign.Positive) != 0 ? 0 : double.PositiveInfinity;
        }

        Array.Clear(solver.X);
        solver.Weight = 1e3;
        return solver.Solve(
            new QuadraticGoal(Math.Max(1e-5 * accuracy, 1e-14), Math.Max(1e-3 * accuracy, 1e-13), 300)) == QuadraticEnd.Solved;
    }
}
