using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Judging;

/// <summary>The signs that a multiplier may take.</summary>
[Flags]
internal enum Sign : byte
{
    Zero = 0,
    Negative = 1,
    Positive = 2,
    Free = Negative | Positive,
}

/// <summary>
/// A pair with g at a limit and h = 0, by the slots of its sides. The orientation is 1 at the lower limit and -1 at the upper.
/// </summary>
internal readonly record struct BiactivePair(int Pair, int G, int H, int Orientation)
{
    /// <summary>The sign that strong stationarity asks of both multipliers.</summary>
    public Sign Strong => Orientation > 0 ? Sign.Negative : Sign.Positive;

    public Sign Opposite => Sign.Free & ~Strong;
}

/// <summary>
/// A point's gradients, and the signs that weak stationarity allows to the multiplier of each slot (the variables, then the rows).
/// </summary>
internal sealed class ActiveSet
{
    /// <summary>Whatever is further than this from its limit has the multiplier 0.</summary>
    public const double Distance = 1e-6;

    /// <summary>Nor is anything active that is further from its limit than this share of its own size, however small that is.</summary>
    private const double RelativeDistance = 1e-4;

    /// <summary>The share of its largest term that rounding can hide in a sum.</summary>
    private const double TermRounding = 1e-15;

    /// <summary>Rounding that could hide less than this residual is not worth a closer look.</summary>
    private const double NegligibleDoubt = 1e-9;

    /// <summary>For each side of a pair, the sign of the one-sided limit that the pair itself puts on it.</summary>
    private readonly Sign[] ownLimits;

    private ActiveSet(Problem problem, EvaluatedPoint point, double[] gradient, RowMatrix jacobian)
    {
        (Gradient, Jacobian) = (gradient, jacobian);
        GradientScale = Math.Max(1, Vectors.MaxAbs(gradient));
        int n = problem.VariableCount, p = problem.PairCount;
        double[] sizes = DataSizes.Of(problem).At(point.X);
        (Units, Balance) = (DataSizes.Of(problem).Variables, new Balance(problem, point, this, sizes));
        double ReachOf(double size) => RelativeDistance * size < Distance ? RelativeDistance * size : Distance;
        double Reach(int row) =>
            jacobian.Pattern.Row(row).IsEmpty ? Distance : ReachOf(Math.Max(point.LargestTerms[row], jacobian.AbsoluteDot(row, sizes)));
        Sign RowSign(int row, double reach) => SignAt(point.Rows[row], problem.RowLower[row], problem.RowUpper[row], reach);
        Signs = new Sign[n + problem.RowCount];
        for (int j = 0; j < n; j++)
        {
            Signs[j] = SignAt(point.X[j], problem.Variables.Lower[j], problem.Variables.Upper[j], ReachOf(sizes[j]));
        }

        foreach (int j in problem.Discrete.HeldAt(point.X, j => ReachOf(sizes[j])))
        {
            Signs[j] = Sign.Free;
        }

        for (int i = problem.FirstConstraintRow; i < problem.RowCount; i++)
        {
            Signs[n + i] = RowSign(i, Distance) == Sign.Zero ? Sign.Zero : RowSign(i, Reach(i));
        }

        List<BiactivePair> biactive = [], listed = [];
        ownLimits = new Sign[2 * p];
        for (int i = 0; i < p; i++)
        {
            var nearLimit = RowSign(i, Distance);
            bool hIsSmall = Math.Abs(point.Rows[p + i]) <= Distance && nearLimit != Sign.Free;
            var (limit, hIsZero) = (nearLimit, hIsSmall);
            if (hIsSmall && nearLimit != Sign.Zero)
            {
                // Both sides pass for 0. Either may be that small by its unit alone, but not both.
                var pair = new BiactivePair(i, n + i, n + p + i, nearLimit == Sign.Negative ? 1 : -1);
                listed.Add(pair);
                bool gIsOff = RowSign(i, Reach(i)) == Sign.Zero, hIsOff = pair.Orientation * point.Rows[p + i] > Reach(p + i);
                (limit, hIsZero) = (gIsOff && !hIsOff ? Sign.Zero : limit, gIsOff || !hIsOff);
                if (gIsOff == hIsOff)
                {
                    biactive.Add(pair);
                }
            }

            HasNarrowPair |= nearLimit == Sign.Free && problem.RowLower[i] < problem.RowUpper[i];
            (ownLimits[i], ownLimits[p + i]) = (limit, limit != Sign.Zero ? limit : SignOfH(problem.RowLower[i], problem.RowUpper[i]));
            Signs[n + i] = limit == Sign.Zero ? Sign.Zero : Sign.Free;
            Signs[n + p + i] = hIsZero ? Sign.Free : Sign.Zero;
        }

        (Biactive, ListedBiactive) = ([.. biactive], [.. listed]);
    }

    /// <summary>The unit of each variable.</summary>
    public double[] Units { get; }

    public Balance Balance { get; }

    /// <summary>Some g is within the contract's distance of both its limits, so the contract holds it fixed although it is not.</summary>
    public bool HasNarrowPair { get; }

    public double[] Gradient { get; }

    /// <summary>max(1, ‖∇f‖∞).</summary>
    public double GradientScale { get; }

    public RowMatrix Jacobian { get; }

    /// <summary>Every active row has a derivative.</summary>
    public bool IsComplete { get; private set; }

    public Sign[] Signs { get; }

    public BiactivePair[] Biactive { get; }

    /// <summary>The pairs that the contract calls biactive, by its absolute distance. They decide the class.</summary>
    public BiactivePair[] ListedBiactive { get; }

    public int VariableCount => Gradient.Length;

    /// <summary>Null where a derivative that matters does not exist.</summary>
    public static ActiveSet? At(Problem problem, EvaluatedPoint point)
    {
        var evaluator = problem.CreateEvaluator();
        double[] gradient = new double[problem.VariableCount];
        if (!evaluator.Evaluate(point.X, out _, new double[problem.RowCount]))
        {
            return null;
        }

        var jacobian = Linearisation.Differentiate(problem, evaluator, gradient);
        var active = new ActiveSet(problem, point, gradient, jacobian);
        bool IsMissing(int row) => active.Signs[gradient.Length + row] != Sign.Zero && !Vectors.AllFinite(jacobian.RowValues(row));
        active.IsComplete = Vectors.Where(problem.RowCount, IsMissing).Length == 0;
        Vectors.ZeroNonFinite(jacobian.Values);

        // Where ∇f = 0 the multipliers are 0, and the rows' derivatives are not needed.
        return Vectors.AllFinite(gradient) && (active.IsComplete || Vectors.MaxAbs(gradient) == 0) ? active : null;
    }

    /// <summary>Whether an active bound says the same as the limit of a pair's side that is a multiple of that variable.</summary>
    public bool RepeatsLimit(int row, Sign bound) =>
        bound == (Jacobian.RowValues(row)[0] > 0 ? ownLimits[row] : Sign.Free & ~ownLimits[row]);

    /// <summary>The signs of strong stationarity.</summary>
    public Sign[] StrongSigns()
    {
        Sign[] signs = [.. Signs];
        foreach (var pair in Biactive)
        {
            signs[pair.G] = signs[pair.H] = pair.Strong;
        }

        return signs;
    }

    /// <summary>Clips the rows' multipliers to the given signs, gives the bounds the best ones, and measures what is left.</summary>
    public MultiplierSet Complete(ReadOnlySpan<double> rowMultipliers, Sign[] signs)
    {
        int n = VariableCount;
        double[] y = new double[signs.Length], sum = [.. Gradient];
        double largestTerm = 0;
        for (int i = 0; i < rowMultipliers.Length; i++)
        {
            y[n + i] = Clip(rowMultipliers[i], signs[n + i]);
            largestTerm = y[n + i] == 0 ? largestTerm : Math.Max(largestTerm, Math.Abs(y[n + i]) * Vectors.MaxAbs(Jacobian.RowValues(i)));
        }

        Jacobian.AddTransposed(y.AsSpan(n), sum);
        for (int j = 0; j < n; j++)
        {
            y[j] = Clip(-sum[j], signs[j]);
            sum[j] += y[j];
        }

        largestTerm = TermRounding * largestTerm > NegligibleDoubt * GradientScale ? LargestDoubtfulTerm(y) : largestTerm;
        CancelAgainstBounds(y);

        // Huge multipliers can cancel by luck, so the rounding in their terms counts against them.
        double residual = Vectors.MaxAbs(sum) / GradientScale, doubt = TermRounding * largestTerm / GradientScale;
        return new MultiplierSet(y, residual, double.IsFinite(residual + doubt) ? residual + doubt : double.PositiveInfinity);
    }

    /// <summary>The class that these multipliers show.</summary>
    public Stationarity ClassOf(double[] y)
    {
        var weakest = Stationarity.S;
        foreach (var pair in ListedBiactive)
        {
            weakest = ClassOf(pair, y) is var own && own < weakest ? own : weakest;
        }

        return weakest;
    }

    public static Stationarity ClassOf(BiactivePair pair, double[] y)
    {
        double g = pair.Orientation * y[pair.G], h = pair.Orientation * y[pair.H];
        return (g, h) switch
        {
            ( <= 0, <= 0) => Stationarity.S,
            (0, _) or (_, 0) => Stationarity.M,
            ( > 0, > 0) => Stationarity.C,
            _ => Stationarity.W,
        };
    }

    /// <summary>
    /// The largest term of a row in any variable's equation. Where a bound's multiplier takes up all that the terms add up to, no luck is
    /// needed, and only the rounding of that sum is left: none if it has a single term with the slope 1, as a row's own slack has.
    /// </summary>
    private double LargestDoubtfulTerm(double[] y)
    {
        const double LastDigitShare = 0.1;
        int n = VariableCount;
        var (largest, roundings) = (new double[n], Vectors.Build(n, j => Gradient[j] == 0 ? 0 : 1));
        for (int row = 0; row < Jacobian.RowCount; row++)
        {
            for (int e = Jacobian.Pattern.RowStarts[row]; e < Jacobian.Pattern.RowStarts[row + 1] && y[n + row] != 0; e++)
            {
                var (j, slope) = (Jacobian.Pattern.Columns[e], Math.Abs(Jacobian.Values[e]));
                (largest[j], roundings[j]) = (Math.Max(largest[j], Math.Abs(y[n + row]) * slope), roundings[j] + (slope == 1 ? 1 : 2));
            }
        }

        return Vectors.MaxAbs(Vectors.Build(n, j => largest[j] * (y[j] == 0 ? 1 : (roundings[j] > 1 ? LastDigitShare : 0))));
    }

    /// <summary>
    /// A row in one variable and that variable's bound may pull against each other by any amount. The least is the true price.
    /// </summary>
    private void CancelAgainstBounds(double[] y)
    {
        for (int row = 0, slot = VariableCount; slot < y.Length; row++, slot++)
        {
            if (y[slot] != 0 && Jacobian.Pattern.Row(row) is [int j] && Jacobian.RowValues(row)[0] is var slope
                && y[slot] * slope * y[j] < 0)
            {
                double total = (y[slot] * slope) + y[j];
                (y[slot], y[j]) = total * y[j] > 0 ? (0.0, total) : (total / slope, 0.0);
            }
        }
    }

    private static Sign SignAt(double value, double lower, double upper, double reach) =>
        (value - lower <= reach ? Sign.Negative : Sign.Zero) | (upper - value <= reach ? Sign.Positive : Sign.Zero);

    /// <summary>The sign of the one-sided limit that a pair's own limits put on its h.</summary>
    private static Sign SignOfH(double lower, double upper) => (double.IsFinite(lower), double.IsFinite(upper)) switch
    {
        (_, false) => Sign.Negative,
        (false, true) => Sign.Positive,
        _ => Sign.Zero,
    };

    private static double Clip(double value, Sign sign) =>
        double.IsFinite(value) && ((value < 0 && (sign & Sign.Negative) != 0) || (value > 0 && (sign & Sign.Positive) != 0)) ? value : 0;
}

/// <summary>A multiplier for each slot, the contract's residual, and that residual plus what rounding could hide.</summary>
internal sealed record MultiplierSet(double[] Y, double Residual, double SafeResidual);
