using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.InnerSolvers.BoundConstrained;

/// <summary>
/// Moré and Thuente's search for a step t with φ(t) ≤ φ(0) + 0.001 t φ'(0) and |φ'(t)| ≤ 0.9 |φ'(0)|, where φ(t) = f(x + t d).
/// Where there is none, because of a bound, a kink or the edge of the domain, it settles for the best step that it saw.
/// </summary>
internal sealed class WolfeSearch(Limits bounds)
{
    /// <summary>The shares of φ'(0) in the two conditions. Both are loose, so that a quasi-Newton step mostly passes as it is.</summary>
    private const double Decrease = 1e-3, Flattening = 0.9;

    /// <summary>The width of a bracket, relative to its far end, at which a better step is not worth more trials.</summary>
    private const double NarrowestBracket = 0.1;

    /// <summary>Evaluations in one search, which bounds it where no step meets the conditions.</summary>
    private const int MostTrials = 40;

    /// <summary>
    /// The share of its width that a bracket must shrink to in two trials, or be bisected. No trial goes further across it than this.
    /// </summary>
    private const double BracketDecay = 0.66;

    /// <summary>Without a bracket, the next advance is between these multiples of the last, so that steps grow geometrically.</summary>
    private const double LeastExtrapolation = 1.1, MostExtrapolation = 4;

    /// <summary>The divisor of a step that ended outside the function's domain.</summary>
    private const double UndefinedCut = 4;

    /// <summary>The longest step where no bound is in the way. It is finite so that widths can be compared.</summary>
    private const double UnboundedStep = 1e100;

    public double[] Point { get; } = new double[bounds.Count];

    public double[] Gradient { get; } = new double[bounds.Count];

    public double Value { get; private set; }

    /// <summary>Leaves a lower point in the properties, or answers false. The slope φ'(0) must be negative.</summary>
    public bool Search(
        ISmoothFunction function, StoppingRule rule, ReadOnlySpan<double> x, double value,
        ReadOnlySpan<double> direction, double slope, double step)
    {
        double longest = LongestStep(x, direction), width = longest, earlierWidth = 2 * width;
        Probe best = new(0, 0, slope), other = best;
        bool bracketed = false;
        step = Math.Min(step, longest);
        for (int count = 0; count < MostTrials; count++)
        {
            if (!TryStep(function, x, direction, step, out double trialSlope))
            {
                if (best.Step > 0)
                {
                    break;
                }

                (bracketed, longest, step) = (false, step / UndefinedCut, step / UndefinedCut);
                continue;
            }

            var trial = new Probe(step, rule.Change(value, Value, step * slope, step * trialSlope), trialSlope);
            bool decreased = trial.Change <= Decrease * step * slope;
            if (Value <= rule.Target || (decreased && (Math.Abs(trialSlope) <= -Flattening * slope || (step == longest && trialSlope < 0))))
            {
                return true;
            }

            // A lower point without enough decrease is judged on φ less the line of sufficient decrease.
            double tilt = !decreased && trial.Change <= best.Change ? Decrease * slope : 0;
            Probe low = best.Tilted(tilt), seen = trial.Tilted(tilt);
            bool higher = seen.Change > low.Change, turned = seen.Slope * Math.Sign(low.Slope) < 0;
            if (higher)
            {
                step = Retreat(low, seen);
                other = trial;
            }
            else if (turned)
            {
                step = Between(low, seen);
                (best, other) = (trial, best);
            }
            else
            {
                step = Advance(low, seen, other.Tilted(tilt), bracketed);
                best = trial;
            }

            bracketed |= higher || turned;
            if (bracketed)
            {
                double left = Math.Min(best.Step, other.Step), right = Math.Max(best.Step, other.Step);
                if (right - left <= NarrowestBracket * right)
                {
                    break;
                }

                step = step > left && step < right && right - left < BracketDecay * earlierWidth ? step : 0.5 * (left + right);
                (earlierWidth, width) = (width, right - left);
            }

            step = Math.Min(step, longest);
        }

        return best.Change < 0 && TryStep(function, x, direction, best.Step, out _);
    }

    /// <summary>After a higher value: the cubic's minimiser, or its mean with the parabola's if that is nearer the best step.</summary>
    private static double Retreat(Probe best, Probe trial)
    {
        double span = trial.Step - best.Step, cubic = Cubic(best, trial);
        double parabola = best.Step + (0.5 * span * best.Slope / (((best.Change - trial.Change) / span) + best.Slope));
        if (double.IsNaN(cubic))
        {
            return parabola;
        }

        return Math.Abs(cubic - best.Step) < Math.Abs(parabola - best.Step) ? cubic : 0.5 * (cubic + parabola);
    }

    /// <summary>After the slope has changed its sign.</summary>
    private static double Between(Probe best, Probe trial) => Farther(trial.Step, Cubic(best, trial), Secant(best, trial));

    /// <summary>After a lower value with a slope of the same sign: the minimum lies beyond the trial.</summary>
    private static double Advance(Probe best, Probe trial, Probe other, bool bracketed)
    {
        double span = trial.Step - best.Step, end = bracketed ? other.Step : trial.Step + (MostExtrapolation * span);
        if (Math.Abs(trial.Slope) >= Math.Abs(best.Slope))
        {
            return bracketed ? Cubic(trial, other) : end;
        }

        double cubic = Cubic(best, trial), secant = Secant(best, trial);
        cubic = (cubic - trial.Step) * span > 0 ? cubic : end;
        return bracketed
            ? Nearer(trial.Step, Nearer(trial.Step, cubic, secant), trial.Step + (BracketDecay * (end - trial.Step)))
            : Math.Min(Math.Max(Farther(trial.Step, cubic, secant), trial.Step + (LeastExtrapolation * span)), end);
    }

    /// <summary>The local minimiser of the cubic through two probes; NaN if it has none.</summary>
    private static double Cubic(Probe a, Probe b)
    {
        double span = b.Step - a.Step, theta = (3 * (a.Change - b.Change) / span) + a.Slope + b.Slope;
        double scale = Math.Max(Math.Abs(theta), Math.Max(Math.Abs(a.Slope), Math.Abs(b.Slope)));
        double gamma = Math.CopySign(scale, span) * Math.Sqrt((theta / scale * (theta / scale)) - (a.Slope / scale * (b.Slope / scale)));
        return a.Step + (span * (gamma + theta - a.Slope) / ((2 * gamma) - a.Slope + b.Slope));
    }

    private static double Secant(Probe a, Probe b) => a.Step + ((b.Step - a.Step) * a.Slope / (a.Slope - b.Slope));

    private static double Farther(double from, double a, double b) => Math.Abs(a - from) > Math.Abs(b - from) ? a : b;

    private static double Nearer(double from, double a, double b) => Math.Abs(a - from) < Math.Abs(b - from) ? a : b;

    /// <summary>The direction ends within the bounds, so this is at least 1.</summary>
    private double LongestStep(ReadOnlySpan<double> x, ReadOnlySpan<double> direction)
    {
        double longest = UnboundedStep;
        for (int j = 0; j < x.Length; j++)
        {
            double reach = bounds.Reach(j, x[j], direction[j]);
            longest = reach < longest ? reach : longest;
        }

        return Math.Max(longest, 1);
    }

    private bool TryStep(ISmoothFunction function, ReadOnlySpan<double> x, ReadOnlySpan<double> direction, double step, out double slope)
    {
        bounds.Move(x, step, direction, Point);
        bool defined = function.Evaluate(Point, out double value, Gradient);
        (Value, slope) = (value, Vectors.Dot(Gradient, direction));
        return defined && double.IsFinite(slope);
    }

    /// <summary>t, φ(t) - φ(0) and φ'(t).</summary>
    private readonly record struct Probe(double Step, double Change, double Slope)
    {
        public Probe Tilted(double slope) => new(Step, Change - (slope * Step), Slope - slope);
    }
}
