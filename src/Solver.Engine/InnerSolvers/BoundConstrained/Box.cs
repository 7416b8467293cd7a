using System.Runtime.CompilerServices;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.InnerSolvers.BoundConstrained;

/// <summary>Steps within bounds. They are computed as differences from x, so a step far smaller than x keeps its digits.</summary>
internal static class Box
{
    /// <summary>Π(x + step) - x in one coordinate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Clip(this Limits bounds, int j, double x, double step)
    {
        double down = bounds.Lower[j] - x;
        if (step < down)
        {
            return down;
        }

        double up = bounds.Upper[j] - x;
        return step > up ? up : step;
    }

    /// <summary>Whether x + step is on neither bound.</summary>
    public static bool IsInside(this Limits bounds, int j, double x, double step) =>
        step > bounds.Lower[j] - x && step < bounds.Upper[j] - x;

    /// <summary>The multiple of a direction that takes x to a bound; ∞ if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Reach(this Limits bounds, int j, double x, double direction)
    {
        double bound = direction < 0 ? bounds.Lower[j] : bounds.Upper[j];
        return direction == 0 ? double.PositiveInfinity : (bound - x) / direction;
    }

    /// <summary>target = Π(x + length × direction), exactly on each bound that it reaches.</summary>
    public static void Move(this Limits bounds, ReadOnlySpan<double> x, double length, ReadOnlySpan<double> direction, Span<double> target)
    {
        double[] lower = bounds.Lower, upper = bounds.Upper;
        for (int j = 0; j < x.Length; j++)
        {
            double step = length * direction[j];
            double capped = step >= upper[j] - x[j] ? upper[j] : x[j] + step;
            target[j] = step <= lower[j] - x[j] ? lower[j] : capped;
        }
    }

    /// <summary>
    /// The ∞-distance from -gradient to the normal cone. Unlike ‖x - Π(x - gradient)‖, it is not small just beside a bound.
    /// </summary>
    public static double Residual(this Limits bounds, ReadOnlySpan<double> x, ReadOnlySpan<double> gradient)
    {
        double largest = 0;
        for (int j = 0; j < x.Length; j++)
        {
            double size = bounds.Clip(j, x[j], -gradient[j]) == 0 ? 0 : Math.Abs(gradient[j]);
            largest = size > largest ? size : largest;
        }

        return largest;
    }
}
