using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Methods.Auto;

/// <summary>
/// Shows that a problem with discrete choices is unbounded. Far out every double is whole, so a point there proves nothing by itself. It
/// needs a feasible point near home whose own branch holds the ray. Linear rows have rational rates, so such a ray meets whole numbers
/// again and again (Meyer, 1974). With nonlinear rows it must be seen to meet them.
/// </summary>
internal static class IntegerRays
{
    /// <summary>Beyond this, what rounding may leave of a row is a fair part of an integer's step.</summary>
    private const double LargestResolvedInteger = 1e12;

    /// <summary>A rate within this of a fraction with so small a denominator is that fraction.</summary>
    private const double RateAccuracy = 1e-7, LargestDenominator = 1e4;

    /// <summary>The share of itself by which a huge integer is moved off a limit.</summary>
    private const double Nudge = 1e-6;

    /// <summary>The ray is tried at these multiples of the origin's size, where rounding hides nothing.</summary>
    private static readonly double[] NearDistances = [4, 256];

    /// <summary>Whether a point owes its feasibility or its objective to integers that are too large to be told from fractions.</summary>
    public static bool HasRunAway(Problem problem, EvaluatedPoint point, double tolerance) =>
        (point.IsBeyondAllBounds || point.Violation > tolerance) && Array.Exists(problem.Discrete.Integers, j =>
            Math.Abs(point.X[j]) > LargestResolvedInteger
            && point.X[j] > problem.Variables.Lower[j] && point.X[j] < problem.Variables.Upper[j]);

    /// <summary>A point past all bounds on the ray from the origin, or null if the origin does not vouch for one.</summary>
    public static EvaluatedPoint? Witness(Problem problem, EvaluatedPoint origin, double[] ray, double tolerance) =>
        origin.IsFeasible && !HasRunAway(problem, origin, tolerance)
            ? Follow(problem, origin, InWholeSteps(ray, Vectors.Build(ray.Length, j => j)), tolerance)
                ?? Follow(problem, origin, InWholeSteps(ray, problem.Discrete.Integers), tolerance)
                ?? Follow(problem, origin, ray, tolerance)
            : null;

    /// <summary>
    /// A far point needs no origin if every row that its huge integers enter is an inequality with room to spare for their rounding. They
    /// are first moved a little way off the limits. Null if that does not do.
    /// </summary>
    public static EvaluatedPoint? WitnessWithRoom(Problem problem, double[] far, double tolerance)
    {
        var linear = new Linearisation(problem, far);
        double[] huge = new double[far.Length], inward = new double[far.Length], x = [.. far];
        Array.ForEach(problem.Discrete.Integers, j => huge[j] = Math.Abs(far[j]) > LargestResolvedInteger ? Math.Abs(far[j]) : 0);
        int[] rows = Vectors.Where(problem.RowCount, row => linear.Jacobian.AbsoluteDot(row, huge) != 0);
        double Room(double[] values, int row) => Math.Min(values[row] - problem.RowLower[row], problem.RowUpper[row] - values[row]);
        foreach (int row in rows.Where(row => Room(linear.Values, row) < Nudge * linear.Jacobian.AbsoluteDot(row, huge)))
        {
            double side = linear.Values[row] - problem.RowLower[row] < problem.RowUpper[row] - linear.Values[row] ? 1 : -1;
            linear.Jacobian.AddRow(row, side / linear.Jacobian.AbsoluteDot(row, huge), inward);
        }

        Array.ForEach(problem.Discrete.Integers, j => x[j] = Math.Round(x[j] + (Nudge * huge[j] * huge[j] * inward[j])));
        var point = new EvaluatedPoint(problem, x, tolerance);
        bool HasRoom(int row) => row >= problem.FirstConstraintRow
            && Room(point.Rows, row) > Math.Max(point.LargestTerms[row], linear.Jacobian.AbsoluteDot(row, huge)) / LargestResolvedInteger;
        return point.IsBeyondAllBounds && Array.TrueForAll(rows, HasRoom) ? point : null;
    }

    /// <summary>The shortest multiple of the ray that moves each of these variables by a whole number, or null if that is long.</summary>
    public static double[]? InWholeSteps(double[] ray, int[] variables)
    {
        double largest = Vectors.MaxAbs(Array.ConvertAll(variables, j => ray[j])), multiple = 1;
        for (int k = 0; k < variables.Length && largest > 0 && multiple <= LargestDenominator; k++)
        {
            multiple *= Denominator(multiple * ray[variables[k]] / largest, multiple * RateAccuracy);
        }

        if (!(largest > 0 && multiple <= LargestDenominator))
        {
            return null;
        }

        double[] steps = Array.ConvertAll(ray, rate => multiple * rate / largest);
        Array.ForEach(variables, j => steps[j] = Math.Round(steps[j]));
        return steps;
    }

    /// <summary>That of the first convergent of the value's continued fraction that is so accurate.</summary>
    private static double Denominator(double value, double accuracy)
    {
        var (rest, last, denominator) = (value - Math.Floor(value), 0.0, 1.0);
        while (denominator <= LargestDenominator && DiscreteChoices.Fraction(denominator * value) > denominator * accuracy)
        {
            double whole = Math.Floor(1 / rest);
            (rest, last, denominator) = ((1 / rest) - whole, denominator, (whole * denominator) + last);
        }

        return denominator;
    }

    /// <summary>Lengths are powers of two, so that terms which cancel along the ray cancel exactly.</summary>
    private static EvaluatedPoint? Follow(Problem problem, EvaluatedPoint origin, double[]? ray, double tolerance)
    {
        if (ray is null || !(Vectors.MaxAbs(ray) is > 0 and < double.PositiveInfinity and var length))
        {
            return null;
        }

        bool isLinear = Vectors.All(problem.RowCount, problem.IsLinearRow);
        var withFractions = problem.WithChoices(isLinear ? new([], problem.Discrete.Sets) : problem.Discrete);
        EvaluatedPoint At(Problem version, double multiple)
        {
            double[] x = [.. origin.X];
            Vectors.AddScaled(multiple, ray, x);
            Array.ForEach(version.Discrete.Integers, j => x[j] = Math.Round(x[j]));
            return new EvaluatedPoint(version, x, tolerance);
        }

        var (last, multiple) = (origin, 1.0);
        foreach (double distance in NearDistances)
        {
            multiple = Math.Max(2 * multiple, Math.ScaleB(2, Math.ILogB(distance * (1 + Vectors.MaxAbs(origin.X)) / length)));
            var next = At(withFractions, multiple);
            if (!next.IsFeasible || HasRunAway(withFractions, next, tolerance) || !(next.Objective < last.Objective))
            {
                return null;
            }

            last = next;
        }

        double needed = multiple * (Rays.WitnessObjective - origin.Objective) / (last.Objective - origin.Objective);
        return At(problem, Math.ScaleB(2, Math.ILogB(Math.Max(multiple, needed)))) is { IsBeyondAllBounds: true } far ? far : null;
    }
}
