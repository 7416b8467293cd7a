using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Expressions;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Problems.Definition;

/// <summary>The rows at one point, each measured against its own terms. No choice of units changes what this finds.</summary>
internal sealed class OwnTerms
{
    /// <summary>A row holds if it misses by at most this many tolerances of its terms: 1e-4 by default.</summary>
    private const double Tolerances = 1e4;

    /// <summary>
    /// However loose the tolerance is, a row may not miss by more than this share, and however tight, it may by the other.
    /// </summary>
    private const double LargestShare = 0.01, LeastShare = 1e-8;

    /// <summary>A linear row may also miss by what rounding leaves in it when its variables have their <see cref="DataSizes"/>.</summary>
    private const double DataRounding = 1e-14;

    /// <summary>The unit roundoff, twice: once for the data and once for each operation on them.</summary>
    public const double Epsilon = 2.3e-16;

    /// <summary>
    /// A value is clear of a limit at this many roundings, which is beyond what the contract allows a huge row to miss by.
    /// </summary>
    private const double ClearOfRounding = 100;

    private readonly Problem problem;
    private readonly double[] x;
    private readonly double tolerance, share;
    private readonly Magnitude[] magnitudes;
    private bool[]? isInVanishedRow;

    public OwnTerms(Problem problem, double[] x, double tolerance)
    {
        (this.problem, this.x, this.tolerance, share) = (problem, x, tolerance, Share(tolerance));
        var written = problem.Functions.Terms?.MagnitudesOfRows(x) ?? [];
        magnitudes = problem.RowCount == written.Length
            ? written
            : Vectors.Build(problem.RowCount, row => row < written.Length ? written[row] : ByDerivatives(row));
    }

    public Linearisation Linear => field ??= new Linearisation(problem, x);

    public static double Share(double tolerance) => Math.Clamp(Tolerances * tolerance, LeastShare, LargestShare);

    /// <summary>
    /// What a row's miss is measured against. Where it has no terms, that is its change when its variables have their sizes.
    /// </summary>
    public double ScaleOf(int row)
    {
        var ((lower, upper), (value, terms, _), sizes) = (problem.ThresholdsOf(row), magnitudes[row], DataSizes.Of(problem));
        double scale = Math.Max(Math.Max(terms, sizes.Rows[row]), Math.Abs(Math.Clamp(value, lower, upper)));
        return scale > 0 ? scale : Linear.Jacobian.AbsoluteDot(row, sizes.Variables);
    }

    /// <summary>
    /// The rounding of a row whose huge terms cancel wherever the point moves, as beside a pole, or 0 for any other. The value of such a
    /// row says nothing, unless it is further than this from its limits.
    /// </summary>
    public double Drowning(int row)
    {
        var ((lower, upper), (value, _, moving)) = (problem.ThresholdsOf(row), magnitudes[row]);
        double rounding = Epsilon * moving;
        return rounding > tolerance && Math.Min(Math.Abs(value - lower), Math.Abs(upper - value)) < ClearOfRounding * rounding
            && rounding > share * Linear.Jacobian.AbsoluteDot(row, x) ? rounding : 0;
    }

    /// <summary>
    /// For each variable, its size by the data or, if that is larger, the largest at which it would match a linear row's terms.
    /// </summary>
    public double[] VariableSizes()
    {
        double[] sizes = [.. DataSizes.Of(problem).Variables];
        foreach (int row in Vectors.Where(problem.RowCount, problem.IsLinearRow))
        {
            ForEachMatch(row, (j, match) => sizes[j] = Math.Max(sizes[j], match));
        }

        return Vectors.Build(x.Length, j => Math.Min(sizes[j], problem.Variables.Upper[j] - problem.Variables.Lower[j]));
    }

    /// <summary>The constraints that do not hold, and the pairs, each listed as its g.</summary>
    public int[] Unmet() => Vectors.Where(problem.RowCount, row => row < problem.PairCount ? !PairHolds(row)
        : row >= problem.FirstConstraintRow && !Holds(row, problem.RowLower[row], problem.RowUpper[row]));

    /// <summary>Whether the row is on a side of one of its limits at the other point, and is no longer here.</summary>
    public bool HasLeft(OwnTerms other, int row)
    {
        var (lower, upper) = problem.ThresholdsOf(row);
        bool Left(double from, double to) => other.Holds(row, from, to) && !Holds(row, from, to);
        bool LeftSideOf(double limit) =>
            double.IsFinite(limit) && (Left(double.NegativeInfinity, limit) || Left(limit, double.PositiveInfinity));
        return LeftSideOf(lower) || LeftSideOf(upper) || !double.IsFinite(magnitudes[row].Value);
    }

    /// <summary>Either h is 0 with g between its limits, or g is at a limit and h has the sign that goes with it.</summary>
    private bool PairHolds(int g)
    {
        var (h, lower, upper) = (problem.PairCount + g, problem.RowLower[g], problem.RowUpper[g]);
        return (double.IsFinite(lower) && Holds(g, lower, lower) && Holds(h, 0, double.PositiveInfinity))
            || (double.IsFinite(upper) && Holds(g, upper, upper) && Holds(h, double.NegativeInfinity, 0))
            || (Holds(g, lower, upper) && Holds(h, 0, 0));
    }

    private bool Holds(int row, double lower, double upper)
    {
        var (value, terms, _) = magnitudes[row];
        if (!double.IsFinite(value) || Drowning(row) > 0)
        {
            return false;
        }

        double miss = Violations.OfInterval(value, lower, upper), limit = Math.Abs(Math.Clamp(value, lower, upper));
        return miss <= share * Math.Max(terms, limit)
            || (problem.IsLinearRow(row) ? miss <= Noise(row) : terms < Magnitudes.Underflown && CanTakeUpUnderflow(row));
    }

    /// <summary>
    /// What a linear row may miss by, however small its terms are. One without variables can only miss by folded rounding.
    /// </summary>
    private double Noise(int row) => Linear.Jacobian.Pattern.Row(row).IsEmpty
        ? tolerance
        : Linear.Jacobian.AbsoluteDot(row, NoiseMoves) + DataSizes.Of(problem).ConstantErrors[row];

    /// <summary>The rounding of each variable at its size by the data, as far as no nonlinear row would notice so small a move.</summary>
    private double[] NoiseMoves => field ??= FindNoiseMoves();

    private double[] FindNoiseMoves()
    {
        double[] moves = Array.ConvertAll(DataSizes.Of(problem).Variables, size => DataRounding * size);
        foreach (int row in Vectors.Where(problem.RowCount, row => !problem.IsLinearRow(row) && magnitudes[row].Terms > 0))
        {
            ForEachMatch(row, (j, match) => moves[j] = Math.Min(moves[j], share * match));
        }

        return moves;
    }

    /// <summary>Visits the row's variables, each with the value at which its own term would match the row's.</summary>
    private void ForEachMatch(int row, Action<int, double> visit)
    {
        var (starts, columns, slopes) = (Linear.Jacobian.Pattern.RowStarts, Linear.Jacobian.Pattern.Columns, Linear.Jacobian.Values);
        for (int e = starts[row]; e < starts[row + 1]; e++)
        {
            if (magnitudes[row].Terms / Math.Abs(slopes[e]) is > 0 and < double.PositiveInfinity and var match)
            {
                visit(columns[e], match);
            }
        }
    }

    /// <summary>
    /// y = exp(-1000) holds at y = 0 as well as it can. But the true y is not 0, so no nonlinear row may owe its 0 to that.
    /// </summary>
    private bool CanTakeUpUnderflow(int row)
    {
        var pattern = Linear.Jacobian.Pattern;
        isInVanishedRow ??= FindInVanishedRows(pattern);
        var slopes = Linear.Jacobian.RowValues(row);
        for (int e = 0; e < slopes.Length; e++)
        {
            if (Math.Abs(slopes[e]) > Magnitudes.Underflown && !isInVanishedRow[pattern.Row(row)[e]])
            {
                return true;
            }
        }

        return false;
    }

    private bool[] FindInVanishedRows(SparsePattern pattern)
    {
        bool[] found = new bool[x.Length];
        foreach (int row in Vectors.Where(problem.RowCount, row => !problem.IsLinearRow(row) && magnitudes[row].Terms == 0))
        {
            foreach (int j in pattern.Row(row))
            {
                found[j] = true;
            }
        }

        return found;
    }

    /// <summary>Sets and callbacks show their terms only as slopes times variables.</summary>
    private Magnitude ByDerivatives(int row)
    {
        double moving = Linear.Jacobian.AbsoluteDot(row, x) is < double.PositiveInfinity and var sum ? sum : 0;
        var ball = row < problem.FirstSetRow ? null : problem.Sets[row - problem.FirstSetRow] as Ball;
        double constant = ball?.Radius ?? Linear.Offsets[row];
        return new(Linear.Values[row], Math.Max(moving, double.IsFinite(constant) ? Math.Abs(constant) : 0), 0);
    }
}
