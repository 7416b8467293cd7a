using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.InnerSolvers.Newton;

/// <summary>
/// Weak duality for a convex program. With L = f + Σ yᵢ (rowᵢ - limitᵢ), every feasible x' has f(x') ≥ L(x) + ∇L(x)ᵀ(x' - x), so each
/// column of ∇L is charged at the bound that could gain most from it. With f left out, a positive bound is Farkas' proof of infeasibility.
/// It guides the solver and the tree. What is claimed of the user's problem is checked again on the user's data.
/// </summary>
internal static class DualBound
{
    /// <summary>A column without a bound counts as 0 only if its own terms cancel this far. Merely being small proves nothing.</summary>
    private const double Cancellation = 1e-11;

    /// <summary>Multipliers below this share of the largest are noise: among converged ones, and in the growth of diverging ones.</summary>
    private const double MultiplierNoise = 1e-12, GrowthNoise = 1e-7;

    /// <summary>Farkas' bound must exceed this share of its terms, which their rounding cannot reach.</summary>
    private const double LeastFarkasShare = 1e-12;

    /// <summary>A lower bound on the objective, or -∞. Q - diag(<paramref name="curvatures"/>) must be positive semidefinite.</summary>
    public static double Of(EnvelopeNewton solver, double[] curvatures)
    {
        var program = solver.Program;
        double[] gradient = new double[solver.X.Length];
        program.Hessian.MultiplySymmetric(solver.X, gradient);

        // A column with no cost of its own is measured against the scaled objective.
        double[] terms = Vectors.Build(gradient.Length, j => program.Linear[j] == 0 ? 1 : Math.Abs(program.Linear[j]));
        Vectors.AddScaled(1, program.Linear, gradient);
        return solver.Objective + Bound(solver, solver.Y.AsSpan(gradient.Length), gradient, terms, curvatures).Value;
    }

    /// <summary>On an infeasible program the multipliers grow along a certificate. This is their last change, without its noise.</summary>
    public static double[] Growth(EnvelopeNewton solver)
    {
        double[] growth = Vectors.Build(solver.Y.Length, k => solver.Y[k] - solver.PreviousY[k]);
        double noise = GrowthNoise * Vectors.MaxAbs(growth.AsSpan(solver.X.Length));
        return Vectors.Build(growth.Length, k => Math.Abs(growth[k]) > noise ? growth[k] : 0);
    }

    public static bool ProvesInfeasibility(EnvelopeNewton solver)
    {
        int n = solver.X.Length;
        var (value, size) = Bound(solver, Growth(solver).AsSpan(n), new double[n], new double[n], new double[n]);
        return value > LeastFarkasShare * size;
    }

    /// <summary>The bound less f(x), and the size of its terms.</summary>
    private static (double Value, double Size) Bound(
        EnvelopeNewton solver, ReadOnlySpan<double> y, double[] gradient, double[] terms, double[] curvatures)
    {
        int n = gradient.Length;
        double noise = MultiplierNoise * Vectors.MaxAbs(y), value = 0, size = 0;
        for (int i = 0; i < y.Length; i++)
        {
            double limit = y[i] < 0 ? solver.Lower[n + i] : solver.Upper[n + i];
            if (Math.Abs(y[i]) > noise && double.IsFinite(limit))
            {
                value += y[i] * (solver.Values[n + i] - limit);
                size += Math.Abs(y[i]) * (Math.Abs(solver.Values[n + i]) + Math.Abs(limit));
                var columns = solver.Program.Rows.Pattern.Row(i);
                var values = solver.Program.Rows.RowValues(i);
                for (int e = 0; e < columns.Length; e++)
                {
                    gradient[columns[e]] += y[i] * values[e];
                    terms[columns[e]] += Math.Abs(y[i] * values[e]);
                }
            }
        }

        for (int j = 0; j < n; j++)
        {
            double slope = gradient[j], x = solver.X[j];
            double charge = slope == 0 ? 0 : slope * (x - (slope > 0 ? solver.Lower[j] : solver.Upper[j]));
            charge = curvatures[j] > 0 ? Math.Min(charge, slope * slope / (2 * curvatures[j])) : charge;
            value -= Math.Abs(slope) <= Cancellation * terms[j] ? Math.Min(charge, Math.Abs(slope) * (1 + Math.Abs(x))) : charge;
            size += terms[j] * Math.Abs(x);
        }

        return (value, size);
    }
}
