using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Presolve;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Judging;

/// <summary>
/// The contract's tolerances are absolute, so a row whose terms are all tiny passes them wherever the point is. This measures each row by
/// its own size: how much it changes when its variables move by their size.
/// </summary>
internal static class RowScales
{
    /// <summary>A row holds relative to its terms if it misses by at most this many tolerances of its size: 1e-4 by default.</summary>
    private const double Tolerances = 1e4;

    public static double Of(RowMatrix jacobian, int row, double[] sizes, EvaluatedPoint point) =>
        Math.Max(point.LargestTerms[row], jacobian.AbsoluteDot(row, sizes));

    public static double[] VariableSizes(Problem problem, double[] x)
    {
        var frame = Equilibration.Of(problem);
        return Vectors.Build(x.Length, j => frame.SizeOf(j, x[j]));
    }

    /// <summary>The rows of a feasible point that hold only because they are small. A pair is listed as its g.</summary>
    public static int[] FaintViolations(Problem problem, EvaluatedPoint point, double tolerance)
    {
        double share = Tolerances * tolerance;
        int[] suspects = Failing(problem, point, row => share * point.LargestTerms[row]);
        if (suspects.Length == 0)
        {
            return suspects;
        }

        var jacobian = new Linearisation(problem, point.X).Jacobian;
        double[] sizes = VariableSizes(problem, point.X);
        return Failing(problem, point, row => FoldedRounding(jacobian, row) + (share * Of(jacobian, row, sizes, point)));
    }

    /// <summary>A constant row has no terms to be measured by: all that it misses by may be the rounding of folded ones.</summary>
    private static double FoldedRounding(RowMatrix jacobian, int row) => jacobian.Pattern.Row(row).IsEmpty ? double.PositiveInfinity : 0;

    /// <summary>A row without a derivative, whose allowance is NaN, is not held against the point.</summary>
    private static int[] Failing(Problem problem, EvaluatedPoint point, Func<int, double> allowance)
    {
        bool Exceeds(double miss, int row) => miss > 0 && miss > allowance(row);
        bool PairFails(int g)
        {
            int h = problem.PairCount + g;
            double value = point.Rows[h], room = value > 0 ? point.Rows[g] - problem.RowLower[g] : problem.RowUpper[g] - point.Rows[g];
            return Exceeds(room, g) && Exceeds(Math.Abs(value), h);
        }

        return Vectors.Where(
            problem.RowCount,
            row => Exceeds(Violations.OfRow(problem, row, point.Rows), row) || (row < problem.PairCount && PairFails(row)));
    }
}
