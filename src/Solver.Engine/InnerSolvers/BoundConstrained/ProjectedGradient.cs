using System.Numerics.Tensors;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.InnerSolvers.BoundConstrained;

/// <summary>
/// Projected gradients with backtracking. The step lengths are Barzilai and Borwein's, and a step need only improve on the worst of
/// the last few values (Birgin, Martínez and Raydan), which is many times faster than a step of 1/L on an ill-conditioned function.
/// </summary>
internal sealed class ProjectedGradient(SetProjection set) : IMinimizer
{
    /// <summary>The share of the predicted fall that a step must achieve.</summary>
    private const double Decrease = 1e-4;

    /// <summary>Steps without progress that end a run. They are many because values may rise on the way.</summary>
    private const int Patience = 200;

    /// <summary>Backtracks in one step. Each at least halves it, so these take it below its own rounding.</summary>
    private const int MostBacktracks = 60;

    /// <summary>
    /// The shares of a rejected step between which the next lies, so that a poor parabola neither stalls nor ends the search.
    /// </summary>
    private const double LeastBacktrackShare = 0.1, MostBacktrackShare = 0.5;

    /// <summary>The recent values whose worst a step must beat, and the recent short lengths whose least is taken.</summary>
    private const int ValueMemory = 10, ShortLengthMemory = 5;

    /// <summary>The share of the value's rounding by which a step may miss that test.</summary>
    private const double NoiseAllowance = 0.1;

    /// <summary>The short length over the long is cos² of the angle between s and y. From this on, s is nearly an eigenvector.</summary>
    private const double EigenvectorAlignment = 0.8;

    /// <summary>The factor on the length where no positive curvature limits it, and the cap that keeps it finite.</summary>
    private const double LengthGrowth = 10, LongestLength = 1e30;

    private readonly double[] gradient = new double[set.Dimension], step = new double[set.Dimension];
    private readonly double[] trial = new double[set.Dimension], trialGradient = new double[set.Dimension];
    private readonly double[] recentValues = new double[ValueMemory], recentShortLengths = new double[ShortLengthMemory];

    public InnerResult Minimize(ISmoothFunction function, Span<double> x, StoppingRule rule)
    {
        set.Project(x);
        if (!function.Evaluate(x, out double value, gradient))
        {
            return InnerResult.Undefined;
        }

        Array.Fill(recentValues, value);
        Array.Fill(recentShortLengths, double.PositiveInfinity);
        var watch = new ProgressWatch(rule, Patience);
        double length = 1 / Math.Max(1, Vectors.MaxAbs(gradient));
        for (int iteration = 0; ; iteration++)
        {
            double residual = set.Residual(x, gradient, step);
            if (watch.Judge(iteration, value, residual) is { } ending)
            {
                return new InnerResult(ending, value, residual, iteration);
            }

            set.Descend(x, length, gradient, step);
            if (!Backtrack(function, rule, x, ref value))
            {
                return new InnerResult(InnerEnding.Stalled, value, residual, iteration);
            }

            recentValues[iteration % recentValues.Length] = value;
            length = NextLength(x, length, iteration);
            trial.CopyTo(x);
            trialGradient.CopyTo(gradient, 0);
            function.Accept(x);
        }
    }

    private bool Backtrack(ISmoothFunction function, StoppingRule rule, ReadOnlySpan<double> x, ref double value)
    {
        // On a set's boundary the slope can be lost in the projection's rounding; the allowance for noise lets such a step pass.
        double slope = Math.Min(0, Vectors.Dot(gradient, step)), t = 1;
        double allowance = TensorPrimitives.Max(recentValues) - value + (NoiseAllowance * rule.Noise(value));
        for (int count = 0; count < MostBacktracks; count++)
        {
            set.Move(x, t, step, trial);
            if (x.SequenceEqual(trial))
            {
                return false;
            }

            double change = function.Evaluate(trial, out double trialValue, trialGradient)
                ? rule.Change(value, trialValue, t * slope, t * Vectors.Dot(trialGradient, step))
                : double.PositiveInfinity;
            if (change <= allowance + (Decrease * t * slope))
            {
                value = trialValue;
                return true;
            }

            // The parabola's minimiser, as a share of t.
            t *= Math.Clamp(-0.5 * t * slope / (change - (t * slope)), LeastBacktrackShare, MostBacktrackShare);
        }

        return false;
    }

    /// <summary>The long length sᵀs/sᵀy while s is nearly an eigenvector, and otherwise the least recent short one sᵀy/yᵀy.</summary>
    private double NextLength(ReadOnlySpan<double> x, double length, int iteration)
    {
        double ss = 0, sy = 0, yy = 0;
        for (int j = 0; j < x.Length; j++)
        {
            double s = trial[j] - x[j], y = s == 0 ? 0 : trialGradient[j] - gradient[j];
            (ss, sy, yy) = (ss + (s * s), sy + (s * y), yy + (y * y));
        }

        if (!(sy > 0))
        {
            return Math.Min(LengthGrowth * length, LongestLength);
        }

        recentShortLengths[iteration % recentShortLengths.Length] = sy / yy;
        return Math.Min(sy / yy < EigenvectorAlignment * ss / sy ? TensorPrimitives.Min(recentShortLengths) : ss / sy, LongestLength);
    }
}
