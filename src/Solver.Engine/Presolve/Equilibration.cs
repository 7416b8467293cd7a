using System.Runtime.CompilerServices;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Presolve;

/// <summary>
/// Chooses a <see cref="Frame"/> in which every term of a row is about as large as the row's other terms and its right-hand side, every
/// term of the objective as large as the others, and each variable as large as its bounds and its start. The user's unit is kept wherever
/// these figures do not clearly speak against it, since it carries information of its own.
/// </summary>
internal sealed class Equilibration
{
    /// <summary>A unit changes only if it is off by this many binary digits, plus the misfit of the figures behind it.</summary>
    private const double KeptDigits = 4;

    /// <summary>
    /// The slopes of a nonlinear problem are seen at one point, which may be a guess that is some dozens of times too large.
    /// </summary>
    private const double NonlinearKeptDigits = 6.5;

    /// <summary>
    /// Terms that cancel leave a small constant, so small constants alone are weak evidence of small variables. Unless the fit also
    /// balances the terms by this many digits, a unit shrinks only if it is off by the second figure.
    /// </summary>
    private const double LeastBalanceGain = 3, ShrunkKeptDigits = 13;

    /// <summary>Where this share of the variables needs another unit, the user's units say nothing, and all are replaced.</summary>
    private const double MisscaledShare = 0.2;

    /// <summary>A row whose coefficients add up to less than this share of their magnitudes is a difference.</summary>
    private const double DifferenceShare = 0.3;

    /// <summary>A limit that leaves the origin feasible may be a mere safeguard, and a solver's own iterate shows a size best.</summary>
    private const double SlackLimitWeight = 0.25, IterateWeight = 4;

    /// <summary>Below this share of the terms that it came from, a figure is what an iterate or a cancellation has left of 0.</summary>
    private const double NoiseShare = 1e-9;

    /// <summary>A constant below this is rounding that was folded in before the terms could be seen, as in 0.1 + 0.2 - 0.3.</summary>
    private const double FoldedRounding = 1e-14;

    /// <summary>A coefficient below this share of its row's largest is what rounding has left of a 0.</summary>
    private const double CoefficientRounding = 1e-14;

    /// <summary>Some dozens of entries fix the size of a dense row or column as well as all of them do.</summary>
    private const int SampledEntries = 24;

    /// <summary>Units stay within 2^±60, so that their squares and products cannot overflow.</summary>
    private const int LargestExponent = 60;

    private static readonly ConditionalWeakTable<Problem, Frame> Known = [];

    private readonly Problem problem;
    private readonly double[] x, origin;
    private readonly Linearisation linear;
    private readonly RowMatrix? hessian;
    private readonly LogFit fit;
    private readonly int n, objective;

    private Equilibration(Problem problem, double[] x, bool isCentred)
    {
        (this.problem, this.x, n, objective) = (problem, x, x.Length, x.Length + problem.RowCount);
        origin = isCentred ? x : Vectors.Build(n, j => IsFree(j) ? 0 : x[j]);
        linear = new Linearisation(problem, x);
        hessian = problem.Functions.HasConstantObjective ? null : linear.ObjectiveHessian();
        fit = new LogFit(objective + 1, Math.Min(linear.Jacobian.Values.Length, SampledEntries * objective) + (3 * objective));
        AddRows();
        foreach (var (value, i, j) in ObjectiveTerms())
        {
            fit.Add(value, i, j, objective);
        }

        AddBounds();
    }

    /// <summary>The frame that the problem's own figures ask for.</summary>
    public static Frame Of(Problem problem) => Known.GetValue(problem.UnitsFrom ?? problem, static problem =>
    {
        var data = AtStart(problem);
        var frame = data.Choose(new double[problem.VariableCount]);
        return Remoteness.IsFarWithNearLimits(problem, data.x, frame) ? Around(problem, data.x, frame) : frame;
    });

    /// <summary>The frame with every unit as the figures have it, however near the user's own that is.</summary>
    public static Frame Fully(Problem problem) => AtStart(problem).Choose(new double[problem.VariableCount], keepsUnits: false);

    /// <summary>The frame for the sizes that an iterate shows, which was found in the frame <paramref name="before"/>.</summary>
    public static Frame At(Problem problem, double[] x, Frame before)
    {
        var equilibration = new Equilibration(problem, x, isCentred: false);
        equilibration.AddPoint(j => Math.Abs(x[j]) > NoiseShare * before.Units[j], IterateWeight);
        return equilibration.Choose(new double[x.Length]);
    }

    /// <summary>
    /// The frame with its origin at x, and sizes from the distances that are left to the limits. It only undoes what the distance from 0
    /// has added to the units of the frame <paramref name="before"/>.
    /// </summary>
    public static Frame Around(Problem problem, double[] x, Frame before) => new Equilibration(problem, x, isCentred: true).Choose(
        x, (j, unit) => Math.Clamp(unit, Math.Min(1, before.Units[j]), before.Units[j]));

    private static Equilibration AtStart(Problem problem)
    {
        double[] start = [.. problem.Start];
        problem.Variables.Project(start);
        var equilibration = new Equilibration(problem, start, isCentred: false);
        equilibration.AddPoint(j => start[j] == problem.Start[j] && Math.Abs(start[j]) > FoldedRounding, weight: 1);
        return equilibration;
    }

    private static double PowerOfTwo(double exponent, double kept) =>
        Math.Abs(exponent) > kept ? Math.ScaleB(1, (int)Math.Round(Math.Clamp(exponent, -LargestExponent, LargestExponent))) : 1;

    /// <summary>Whether to use an entry of a matrix, by a rule that looks at its place and not at its value.</summary>
    private static bool IsSampled(int row, int column, int shorterLength) =>
        shorterLength <= SampledEntries || (uint)(((row * 40503) + column) * 2654435761L >> 8) % (uint)shorterLength < SampledEntries;

    private bool IsFree(int j) => problem.Variables.Lower[j] < problem.Variables.Upper[j];

    private void AddRows()
    {
        var jacobian = linear.Jacobian;
        int[] columnLengths = new int[n];
        Array.ForEach(jacobian.Pattern.Columns, j => columnLengths[j]++);
        for (int i = 0; i < problem.RowCount; i++)
        {
            var columns = jacobian.Pattern.Row(i);
            var values = jacobian.RowValues(i);
            double atOrigin = linear.Offsets[i], terms = Math.Abs(atOrigin), net = 0, gross = 0;
            double rounding = Vectors.MaxAbs(values) is < double.PositiveInfinity and var largest ? CoefficientRounding * largest : 0;
            for (int e = 0; e < columns.Length; e++)
            {
                int j = columns[e];
                atOrigin += values[e] * origin[j];
                terms += Math.Abs(values[e] * (problem.IsLinearRow(i) ? origin[j] : x[j]));
                (net, gross) = IsFree(j) ? (net + values[e], gross + Math.Abs(values[e])) : (net, gross);
                if (IsFree(j) && Math.Abs(values[e]) > rounding && IsSampled(i, j, Math.Min(columns.Length, columnLengths[j])))
                {
                    fit.Add(values[e], j, LogFit.None, n + i, isCeiling: true);
                }
            }

            // A difference, as of neighbours on a grid, may be small however large its variables are. That its coefficients cancel
            // speaks for the user's units instead.
            var (lower, upper) = problem.ThresholdsOf(i);
            double noise = FoldedRounding + (NoiseShare * terms), room = Math.Min(Math.Abs(atOrigin - lower), Math.Abs(atOrigin - upper));
            if (Math.Abs(net) < DifferenceShare * gross && room > noise && room < gross / 2)
            {
                fit.Add(gross / 2, LogFit.None, LogFit.None, n + i, SlackLimitWeight);
            }
            else
            {
                AddLimits(lower, upper, atOrigin, noise, n + i);
            }
        }
    }

    private void AddBounds()
    {
        foreach (int j in Vectors.Where(n, IsFree))
        {
            double noise = FoldedRounding + (NoiseShare * Math.Abs(origin[j]));
            AddLimits(problem.Variables.Lower[j], problem.Variables.Upper[j], origin[j], noise, j);
        }
    }

    private void AddLimits(double lower, double upper, double value, double noise, int index)
    {
        foreach (double room in (ReadOnlySpan<double>)(lower == upper ? [-Math.Abs(value - lower)] : [value - lower, upper - value]))
        {
            fit.Add(Math.Abs(room) > noise ? room : 0, LogFit.None, LogFit.None, index, room > 0 ? SlackLimitWeight : 1);
        }
    }

    private void AddPoint(Func<int, bool> shows, double weight)
    {
        foreach (int j in Vectors.Where(n, j => IsFree(j) && shows(j)))
        {
            fit.Add(x[j], LogFit.None, LogFit.None, j, weight);
        }
    }

    /// <summary>The coefficients of the objective's second-order model around the origin, with their variables.</summary>
    private IEnumerable<(double Value, int First, int Second)> ObjectiveTerms()
    {
        double[] change = new double[n];
        hessian?.MultiplySymmetric(Vectors.Build(n, j => origin[j] - x[j]), change);
        foreach (int i in Vectors.Where(n, IsFree))
        {
            double slope = linear.Gradient[i] + change[i], curvature = hessian?.RowValues(i)[^1] ?? 0;
            double noise = NoiseShare * (Math.Abs(change[i]) + Math.Abs(curvature * x[i]));
            yield return (Math.Abs(slope) > noise ? slope : 0, i, LogFit.None);
            yield return (curvature, i, i);

            // A curvature bounds the rest of its row of a convex Q, and says more than they do.
            for (int e = hessian?.Pattern.RowStarts[i] ?? 0; hessian is not null && e < hessian.Pattern.RowStarts[i + 1] - 1; e++)
            {
                int j = hessian.Pattern.Columns[e];
                if (IsFree(j) && (curvature == 0 || hessian.RowValues(j)[^1] == 0) && IsSampled(i, j, hessian.Pattern.Row(i).Length))
                {
                    yield return (hessian.Values[e], i, j);
                }
            }
        }
    }

    private Frame Choose(double[] frameOrigin, Func<int, double, double>? restrict = null, bool keepsUnits = true)
    {
        fit.Solve(priors: n);
        var (misfits, overall) = fit.Misfits();
        double Exponent(int j) =>
            IsFree(j) ? Math.Min(fit.Exponents[j], Math.Log2(problem.Variables.Upper[j] - problem.Variables.Lower[j])) : 0;
        bool areTermsBalanced = fit.BalanceGain() < LeastBalanceGain;
        double Kept(int j) => areTermsBalanced && Exponent(j) < 0
            ? ShrunkKeptDigits
            : (problem.IsQuadratic ? KeptDigits : NonlinearKeptDigits) + misfits[j] + overall;
        bool isMisscaled = Vectors.Where(n, j => Math.Abs(Exponent(j)) > Kept(j)).Length >= MisscaledShare * Vectors.Where(
            n, IsFree).Length;
        double[] faintness = Faintness();
        double Unit(int j) =>
            isMisscaled || !keepsUnits ? PowerOfTwo(Exponent(j), 0) : PowerOfTwo(Math.Min(Exponent(j), faintness[j]), Kept(j));
        double[] units = Vectors.Build(n, Unit);
        units = restrict is null ? units : Vectors.Build(n, j => restrict(j, units[j]));
        return new Frame(frameOrigin, units, Vectors.Build(problem.RowCount, i => RowUnit(i, units)), ObjectiveSize(units));
    }

    /// <summary>
    /// By how many binary digits each variable's coefficients are below the largest of their rows, at least. Among variables that keep
    /// their units, one that grew by more would drown its rows.
    /// </summary>
    private double[] Faintness()
    {
        double[] shares = new double[n];
        for (int i = 0; i < problem.RowCount; i++)
        {
            var columns = linear.Jacobian.Pattern.Row(i);
            var values = linear.Jacobian.RowValues(i);
            double largest = Vectors.MaxAbs(values);
            for (int e = 0; columns.Length > 1 && largest is > 0 and < double.PositiveInfinity && e < columns.Length; e++)
            {
                shares[columns[e]] = Math.Max(shares[columns[e]], Math.Abs(values[e]) / largest);
            }
        }

        return Vectors.Build(n, j => -Math.Log2(shares[j]));
    }

    private double RowUnit(int row, double[] units)
    {
        var columns = linear.Jacobian.Pattern.Row(row);
        var values = linear.Jacobian.RowValues(row);
        double largest = 0;
        for (int e = 0; e < columns.Length; e++)
        {
            largest = IsFree(columns[e]) ? Math.Max(largest, Math.Abs(values[e]) * units[columns[e]]) : largest;
        }

        return largest is > 0 and < double.PositiveInfinity ? PowerOfTwo(Math.Log2(largest), KeptDigits) : 1;
    }

    /// <summary>The median term.</summary>
    private double ObjectiveSize(double[] units)
    {
        List<double> sizes = [];
        foreach (var (value, i, j) in ObjectiveTerms())
        {
            if (value != 0 && double.IsFinite(value))
            {
                sizes.Add(Math.Abs(value) * units[i] * (j == LogFit.None ? 1 : units[j]));
            }
        }

        return sizes.Count == 0 ? 1 : Vectors.Sorted([.. sizes], size => size)[sizes.Count / 2];
    }
}
