namespace Perp.Solver.Engine.Problems.Definition;

/// <summary>The contract's measure of infeasibility, in the user's units.</summary>
internal static class Violations
{
    public static double OfInterval(double value, double lower, double upper) => Math.Max(0, Math.Max(lower - value, value - upper));

    /// <summary>|median(g - lower, g - upper, h)|.</summary>
    public static double OfPair(double g, double lower, double upper, double h) => Math.Abs(Math.Min(Math.Max(h, g - upper), g - lower));

    public static double OfPair(Problem problem, int pair, ReadOnlySpan<double> rows) =>
        OfPair(rows[pair], problem.RowLower[pair], problem.RowUpper[pair], rows[problem.PairCount + pair]);

    public static double OfRow(Problem problem, int row, ReadOnlySpan<double> rows) =>
        OfInterval(rows[row], problem.RowLower[row], problem.RowUpper[row]);

    /// <summary>The largest over bounds, discrete choices, constraints and pairs; NaN where a row is.</summary>
    public static double Of(Problem problem, ReadOnlySpan<double> x, ReadOnlySpan<double> rows)
    {
        double worst = problem.Discrete.Violation(x);
        for (int j = 0; j < x.Length; j++)
        {
            worst = Math.Max(worst, OfInterval(x[j], problem.Variables.Lower[j], problem.Variables.Upper[j]));
        }

        for (int i = 0; i < problem.PairCount; i++)
        {
            worst = Math.Max(worst, OfPair(problem, i, rows));
        }

        for (int i = problem.FirstConstraintRow; i < rows.Length; i++)
        {
            worst = Math.Max(worst, OfRow(problem, i, rows));
        }

        return worst;
    }
}
