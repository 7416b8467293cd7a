using static Perp.Solver.Engine.InnerSolvers.Newton.NewtonSettings;

namespace Perp.Solver.Engine.InnerSolvers.Newton;

/// <summary>
/// Minimises the piecewise quadratic φ(t) = slope t + ½ curvature t² + weight P(v + t × changes). Its derivative is piecewise linear,
/// so Newton's method, kept inside a bracket, lands on a minimiser as soon as it reaches the right piece.
/// </summary>
internal static class ExactLineSearch
{
    /// <summary>The step; 0 if the direction does not descend, and infinite if φ falls without end.</summary>
    public static double Minimize(SlotPenalty penalty, double[] changes, double weight, double slope, double curvature, out int trials)
    {
        var origin = penalty.Along(changes, 0);
        double firstSlope = slope + (weight * origin.Slope), low = 0, lowValue = 0, high = double.PositiveInfinity, t = 1;
        trials = 1;
        if (!(firstSlope < 0))
        {
            return 0;
        }

        while (++trials < MostTrials)
        {
            var at = penalty.Along(changes, t);
            double value = (t * (slope + (0.5 * t * curvature))) + (weight * (at.Value - origin.Value));
            double derivative = slope + (t * curvature) + (weight * at.Slope), second = curvature + (weight * at.Curvature);
            bool rose = value > lowValue + (ValueRounding * (Math.Abs(t * slope) + (weight * (at.Value + origin.Value))));
            if (!rose && Math.Abs(derivative) <= (-FlatSlopeShare * firstSlope) + (SlopeRounding * Math.Abs(slope)))
            {
                return t;
            }

            if (rose || derivative > 0)
            {
                high = t;
            }
            else
            {
                (low, lowValue) = (t, value);
            }

            if (low > EndlessStep)
            {
                return double.PositiveInfinity;
            }

            if (high - low <= NarrowestBracket * low)
            {
                break;
            }

            double newton = second > 0 ? t - (derivative / second) : double.NaN;
            t = NextTrial(newton, low, high);
        }

        return low;
    }

    /// <summary>Newton's step if it lies in the bracket, and otherwise one that widens the search or splits the bracket.</summary>
    private static double NextTrial(double newton, double low, double high)
    {
        if (!double.IsFinite(high))
        {
            return newton > low ? newton : BracketFactor * low;
        }

        if (newton > low && newton < high)
        {
            return newton;
        }

        return low == 0 ? high / BracketFactor : (low + high) / 2;
    }
}
