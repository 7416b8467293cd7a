using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Methods.Common;

/// <summary>Seeded starts, and the repair of a start where a function is undefined.</summary>
internal static class StartingPoints
{
    /// <summary>A random start's radius is 1 + ‖x‖∞ times up to this many powers of ten, so that near and far are both tried.</summary>
    private const double StartDecades = 1.5;

    /// <summary>
    /// Bounds this far apart stand for infinity and say nothing of a variable's size, so no start is spread between them.
    /// </summary>
    private const double WidestSampledRange = 1e6;

    /// <summary>The distances by which a repair moves off bounds and zeros, where logarithms, roots and quotients are undefined.</summary>
    private const double SmallNudge = 1e-2, LargeNudge = 1;

    /// <summary>A nudge is at most the bounds' width over this, so that it keeps away from the other bound too.</summary>
    private const double NudgeWidthDivisor = 4;

    /// <summary>The random points tried when nudges fail. Each costs an evaluation.</summary>
    private const int RandomRepairs = 200;

    /// <summary>Their radii cycle through this many powers of ten, since the size of the domain is unknown.</summary>
    private const int RepairDecades = 7;

    /// <summary>The first of these powers.</summary>
    private const double SmallestRepairExponent = -1.5;

    /// <summary>An independent stream for each (seed, index).</summary>
    public static Random Stream(long seed, long index)
    {
        ulong mixed = unchecked(((ulong)seed * 0x9E3779B97F4A7C15) + ((ulong)index * 0xD1B54A32D192ED03) + 1);
        mixed = unchecked((mixed ^ (mixed >> 31)) * 0xBF58476D1CE4E5B9);
        return new Random((int)(mixed >> 33));
    }

    /// <summary>Uniform in the part of the bounds that lies within radius of the centre, which itself is first moved into them.</summary>
    public static double[] Draw(
        ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, ReadOnlySpan<double> centre, double radius, Random random)
    {
        double[] x = new double[centre.Length];
        for (int j = 0; j < x.Length; j++)
        {
            double middle = Math.Clamp(centre[j], lower[j], upper[j]);
            double low = Math.Max(lower[j], middle - radius), high = Math.Min(upper[j], middle + radius);
            x[j] = Math.Clamp(low + (random.NextDouble() * (high - low)), lower[j], upper[j]);
        }

        return x;
    }

    /// <summary>
    /// The given start, or for a later index a random one: anywhere between finite bounds, and else at a random distance from it.
    /// </summary>
    public static double[] Numbered(Problem problem, long seed, int index)
    {
        var bounds = problem.Variables;
        double[] x = [.. problem.Start];
        bounds.Project(x);
        if (index == 0)
        {
            return x;
        }

        var random = Stream(seed, -index);
        x = Draw(bounds.Lower, bounds.Upper, x, (1 + Vectors.MaxAbs(x)) * Math.Pow(10, StartDecades * random.NextDouble()), random);
        for (int j = 0; j < x.Length; j++)
        {
            double width = bounds.Upper[j] - bounds.Lower[j];
            x[j] = width < WidestSampledRange ? bounds.Lower[j] + (random.NextDouble() * width) : x[j];
        }

        bounds.Project(x);
        return x;
    }

    /// <summary>
    /// The nearest of a series of points where the functions and their gradients exist; failing that, where the functions do; or null.
    /// </summary>
    public static double[]? Repair(Problem problem, double[] start, long seed, StopSignal stop)
    {
        var evaluator = problem.CreateEvaluator();
        double[] rows = new double[problem.RowCount], ones = Vectors.Filled(problem.RowCount, 1), gradient = new double[start.Length];
        double[]? withoutGradient = null;
        foreach (double[] x in Candidates(problem.Variables, start, seed))
        {
            if (evaluator.Evaluate(x, out _, rows))
            {
                if (evaluator.Gradient(1, ones, gradient))
                {
                    return x;
                }

                withoutGradient ??= x;
            }

            stop.ThrowIfStopped();
        }

        return withoutGradient;
    }

    private static IEnumerable<double[]> Candidates(Limits bounds, double[] start, long seed)
    {
        yield return start;
        foreach (double distance in (double[])[SmallNudge, LargeNudge])
        {
            yield return [.. start.Select(
                (value, j) => MoveInside(value == 0 ? distance : value, bounds.Lower[j], bounds.Upper[j], distance))];
        }

        yield return [.. start.Select((value, j) => MoveInside(Math.Abs(value), bounds.Lower[j], bounds.Upper[j], LargeNudge))];
        yield return [.. start.Select((_, j) => MoveInside(1, bounds.Lower[j], bounds.Upper[j], LargeNudge))];
        var random = Stream(seed, long.MinValue);
        for (int k = 0; k < RandomRepairs; k++)
        {
            double radius = Math.Pow(10, (k % RepairDecades) + SmallestRepairExponent);
            double[] centre = (k % 3) switch
            {
                0 => start,
                1 => Vectors.Filled(start.Length, radius),
                _ => new double[start.Length],
            };
            yield return Draw(bounds.Lower, bounds.Upper, centre, radius, random);
        }
    }

    private static double MoveInside(double value, double lower, double upper, double distance)
    {
        double margin = Math.Min(distance, (upper - lower) / NudgeWidthDivisor);
        return Math.Min(Math.Max(value, lower + margin), upper - margin);
    }
}
