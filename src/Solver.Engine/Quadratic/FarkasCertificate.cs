using Perp.Solver.Engine.LinearAlgebra;

namespace Perp.Solver.Engine.Quadratic;

/// <summary>
/// On an infeasible program the multipliers grow along a direction u with Rᵀu = 0 and Σ uₖ (vₖ - limitₖ) > 0. The sum is then the same
/// at every point, and at a feasible one it would be at most 0.
/// </summary>
internal static class FarkasCertificate
{
    /// <summary>Entries of u below this share of the largest are noise.</summary>
    private const double Negligible = 1e-7;

    /// <summary>A column counts as 0 only if its own terms cancel this far. A coefficient that is merely small is no proof.</summary>
    private const double Cancellation = 1e-8;

    public static bool Holds(EnvelopeNewton solver)
    {
        int n = solver.X.Length;
        double[] u = Vectors.Build(solver.Y.Length - n, i => solver.Y[n + i] - solver.PreviousY[n + i]);
        double[] combination = new double[n], terms = new double[n];
        double noise = Negligible * Vectors.MaxAbs(u), margin = 0, size = 0;
        for (int i = 0; i < u.Length; i++)
        {
            double limit = u[i] < 0 ? solver.Lower[n + i] : solver.Upper[n + i];
            if (Math.Abs(u[i]) > noise && double.IsFinite(limit))
            {
                margin += u[i] * (solver.Values[n + i] - limit);
                size += Math.Abs(u[i]) * (Math.Abs(solver.Values[n + i]) + Math.Abs(limit));
                var columns = solver.Program.Rows.Pattern.Row(i);
                var values = solver.Program.Rows.RowValues(i);
                for (int e = 0; e < columns.Length; e++)
                {
                    combination[columns[e]] += u[i] * values[e];
                    terms[columns[e]] += Math.Abs(u[i] * values[e]);
                }
            }
        }

        // What is left of a column is charged at the bound that could gain most from it.
        for (int j = 0; j < n; j++)
        {
            double bound = combination[j] > 0 ? solver.Lower[j] : solver.Upper[j];
            bool cancels = Math.Abs(combination[j]) <= Cancellation * terms[j];
            double atBound = combination[j] == 0 ? 0 : combination[j] * (solver.X[j] - bound);
            margin -= cancels ? Math.Min(atBound, 1e4 * Math.Abs(combination[j]) * (1 + Math.Abs(solver.X[j]))) : atBound;
            size += terms[j] * Math.Abs(solver.X[j]);
        }

        return margin > 1e-12 * size;
    }
}
