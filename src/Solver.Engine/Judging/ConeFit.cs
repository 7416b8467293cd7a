using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.InnerSolvers.Newton;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Judging;

/// <summary>
/// Sign-constrained least squares over the active gradients aₖ: minimise ‖target + Σ yₖ aₖ‖ with given signs for y. It is solved through
/// its dual, the projection d of -target onto the linearised cone {aₖᵀd ≥ 0 where yₖ may be negative, aₖᵀd ≤ 0 where it may be positive}.
/// So one solve gives either multipliers (d = 0) or a descent direction (d). Lengths are measured in the given units of the variables.
/// </summary>
internal sealed class ConeFit
{
    /// <summary>The solver's goals, as shares of the accuracy asked for, and the rounding below which they need not go.</summary>
    private const double PrimalShare = 1e-5, DualShare = 1e-3, PrimalRounding = 1e-14, DualRounding = 1e-13;

    /// <summary>The accuracy of a distance: a tenth of the least that is told from 0.</summary>
    private const double DistanceAccuracy = 1e-9;

    /// <summary>A weight at which the active set shows at once, and the steps in which a projection is found if it is at all.</summary>
    private const double FirstWeight = 1e3;
    private const int MostSteps = 300;

    /// <summary>Below this the square of a row's length underflows.</summary>
    public const double LeastNorm = 1e-150;

    private readonly ActiveSet active;
    private readonly EnvelopeNewton solver;
    private readonly int[] rows;
    private readonly double[] units, rowNorms;
    private readonly int n;

    public ConeFit(ActiveSet active, double[] units, Resources resources)
    {
        (this.active, this.units, n) = (active, units, active.VariableCount);
        rows = Vectors.Where(active.Jacobian.RowCount, row => active.Signs[n + row] != Sign.Zero);
        var gradients = active.Jacobian.SelectRows(rows, Vectors.Filled(rows.Length, 1));
        for (int e = 0; e < gradients.Values.Length; e++)
        {
            gradients.Values[e] *= units[gradients.Pattern.Columns[e]];
        }

        rowNorms = Vectors.Build(rows.Length, k => Vectors.Norm(gradients.RowValues(k)) is > LeastNorm and var norm ? norm : 1);
        for (int k = 0; k < rows.Length; k++)
        {
            Vectors.Scale(1 / rowNorms[k], gradients.RowValues(k), gradients.RowValues(k));
        }

        solver = new EnvelopeNewton(QuadraticProgram.Projection(gradients), resources);
    }

    /// <summary>The last d, for the target scaled to at most unit size.</summary>
    public double[] Direction => solver.X;

    /// <summary>aₖᵀd for an active row's slot and its unit gradient.</summary>
    public double Change(int slot) => solver.Values[n + Array.BinarySearch(rows, slot - n)];

    /// <summary>Fits ∇f, starting from the given multipliers. The fit is exact if its direction is truly the projection.</summary>
    public (MultiplierSet Multipliers, bool Exact) Fit(Sign[] signs, double[] guess, double accuracy)
    {
        double[] target = Vectors.Build(n, j => active.Gradient[j] * units[j]);
        double scale = Math.Max(Math.Min(1, active.Balance.ObjectiveSize), Vectors.MaxAbs(target));
        Vectors.Scale(1 / scale, target, solver.Program.Linear);
        for (int k = 0; k < solver.Y.Length; k++)
        {
            solver.Y[k] = (k < n ? guess[k] * units[k] : guess[n + rows[k - n]] * rowNorms[k - n]) / scale;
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
        return Project(signs, DistanceAccuracy) ? Vectors.Norm(solver.X) : null;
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
        solver.Weight = FirstWeight;
        double primal = Math.Max(PrimalShare * accuracy, PrimalRounding), dual = Math.Max(DualShare * accuracy, DualRounding);
        return solver.Solve(new QuadraticGoal(primal, dual, MostSteps)) == SolveEnd.Solved;
    }
}
