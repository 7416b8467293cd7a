using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Judging.Proofs;

/// <summary>
/// Limits that every feasible point obeys, by interval propagation through the user's linear rows and pairs. Each derived figure is
/// rounded outwards, and a pair is decided only by a side that the tolerance could not take for 0. It shares no reasoning with presolve.
/// </summary>
internal sealed class ImpliedLimits
{
    /// <summary>The unit roundoff, twice: once for the data and once for each operation on them.</summary>
    public const double Epsilon = 2.3e-16;

    /// <summary>
    /// Each pass carries a bound one row further at least. Presolve makes fewer, and a proof needs no more than it found.
    /// </summary>
    private const int MostPasses = 30;

    /// <summary>A bound that moves by less than this share of its interval or its size is not worth another pass.</summary>
    private const double Progress = 1e-3;

    private readonly Problem problem;
    private readonly Linearisation data;
    private readonly double tolerance;
    private readonly (double Low, double High)[] ranges;
    private bool hasChanged = true;

    public ImpliedLimits(Problem problem, Linearisation data, double tolerance, StopSignal stop)
    {
        (this.problem, this.data, this.tolerance) = (problem, data, tolerance);
        (Lower, Upper) = ([.. problem.Variables.Lower], [.. problem.Variables.Upper]);
        Rows = new Limits([.. problem.RowLower], [.. problem.RowUpper]);
        ranges = Vectors.Build(problem.RowCount, _ => (double.NegativeInfinity, double.PositiveInfinity));
        for (int pass = 0; pass < MostPasses && hasChanged && !IsContradictory; pass++)
        {
            stop.ThrowIfStopped();
            hasChanged = false;
            for (int row = 0; row < problem.RowCount; row++)
            {
                Propagate(row);
            }

            for (int pair = 0; pair < problem.PairCount; pair++)
            {
                Decide(pair);
            }
        }
    }

    public double[] Lower { get; }

    public double[] Upper { get; }

    public Limits Rows { get; }

    /// <summary>Some row misses its limits by more than the tolerance at every point that the others allow.</summary>
    public bool IsContradictory { get; private set; }

    /// <summary>Narrows the rows' limits to one side of a pair's disjunction: g at its limit, or else h's sign.</summary>
    public static void Choose(Problem problem, Limits rows, PairEnd end, bool holdsG)
    {
        int g = end.Pair, h = problem.PairCount + g;
        int row = holdsG ? g : h;
        if (end.IsUpper)
        {
            rows.Lower[row] = Math.Max(rows.Lower[row], holdsG ? problem.RowUpper[g] : 0);
        }
        else
        {
            rows.Upper[row] = Math.Min(rows.Upper[row], holdsG ? problem.RowLower[g] : 0);
        }
    }

    private void Decide(int g)
    {
        int h = problem.PairCount + g;
        var before = (Rows.Lower[g], Rows.Upper[g], Rows.Lower[h], Rows.Upper[h]);
        double Least(int row) => Math.Max(ranges[row].Low, Rows.Lower[row]);
        double Most(int row) => Math.Min(ranges[row].High, Rows.Upper[row]);
        void ChooseIf(bool isForced, bool isUpper, bool holdsG)
        {
            if (isForced)
            {
                Choose(problem, Rows, new PairEnd(g, isUpper), holdsG);
            }
        }

        double lower = problem.RowLower[g], upper = problem.RowUpper[g];
        ChooseIf(double.IsInfinity(lower) || Least(g) - lower > tolerance, isUpper: false, holdsG: false);
        ChooseIf(double.IsInfinity(upper) || upper - Most(g) > tolerance, isUpper: true, holdsG: false);
        ChooseIf(double.IsFinite(lower) && Least(h) > tolerance, isUpper: false, holdsG: true);
        ChooseIf(double.IsFinite(upper) && Most(h) < -tolerance, isUpper: true, holdsG: true);
        hasChanged |= before != (Rows.Lower[g], Rows.Upper[g], Rows.Lower[h], Rows.Upper[h]);
    }

    private void Propagate(int row)
    {
        IsContradictory |= Rows.Lower[row] - Rows.Upper[row] > tolerance;
        if (problem.IsLinearRow(row))
        {
            var before = ranges[row];
            ranges[row] = (PropagateSide(row, 1, Rows.Upper[row]), -PropagateSide(row, -1, -Rows.Lower[row]));
            hasChanged |= double.IsInfinity(before.Low) != double.IsInfinity(ranges[row].Low)
                || double.IsInfinity(before.High) != double.IsInfinity(ranges[row].High);
        }
    }

    /// <summary>Draws the consequences of sign × row ≤ limit, and returns the least value of sign × row.</summary>
    private double PropagateSide(int row, int sign, double limit)
    {
        var columns = data.Jacobian.Pattern.Row(row);
        var values = data.Jacobian.RowValues(row);
        double LeastTerm(double a, int j) => a == 0 ? 0 : a * (a > 0 ? Lower[j] : Upper[j]);
        double least = sign * data.Offsets[row], size = Math.Abs(least) + (double.IsFinite(limit) ? Math.Abs(limit) : 0);
        int unbounded = 0;
        for (int e = 0; e < columns.Length; e++)
        {
            double term = LeastTerm(sign * values[e], columns[e]);
            if (double.IsFinite(term))
            {
                (least, size) = (least + term, size + Math.Abs(term));
            }
            else
            {
                unbounded++;
            }
        }

        least -= (columns.Length + 2) * Epsilon * size;
        IsContradictory |= unbounded == 0 && least - limit > tolerance;
        for (int e = 0; e < columns.Length && unbounded <= 1 && double.IsFinite(limit); e++)
        {
            double a = sign * values[e], term = LeastTerm(a, columns[e]);
            if (a != 0 && (unbounded == 0 || !double.IsFinite(term)))
            {
                // Without its own term the sum is exact in that term's rounding too, so a lone variable gets its bound at once.
                double rest = columns.Length == 1 ? (sign * data.Offsets[row]) - (Epsilon * (Math.Abs(data.Offsets[row]) + Math.Abs(limit)))
                    : least - (unbounded == 0 ? term : 0);
                Tighten(columns[e], (limit - rest) / a, isUpper: a > 0);
            }
        }

        return unbounded == 0 ? least : double.NegativeInfinity;
    }

    /// <summary>A bound that would cross the other one stops at it: the row that asks for more is then missed, and says so.</summary>
    private void Tighten(int j, double bound, bool isUpper)
    {
        ref double old = ref isUpper ? ref Upper[j] : ref Lower[j];
        double tighter = double.IsFinite(bound) ? Math.Clamp(bound, Lower[j], Upper[j]) : old;
        double yardstick = Math.Min(Upper[j] - Lower[j], Math.Abs(tighter));
        hasChanged |= tighter != old && Math.Abs(tighter - old) > Progress * yardstick;
        old = tighter;
    }
}
