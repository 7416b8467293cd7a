using System.Numerics.Tensors;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.InnerSolvers.BoundConstrained;

/// <summary>
/// Projected gradients with backtracking. The step lengths are Barzilai and Borwein's, and a step need only improve on the worst of
/// the last few values (Birgin, Martínez and Raydan), which is many times faster than a step of 1/L on an ill-conditioned function.
/// </summary>
internal sealed class ProjectedGradient(SetProjection set) : IMinimizer
{
    private const double Decrease = 1e-4;
    private const int Patience = 200, MostBacktracks = 60;

    private readonly double[] gradient = new double[set.Dimension], step = new double[set.Dimension];
    private readonly double[] trial = new double[set.Dimension], trialGradient = new double[set.Dimension];
    private readonly double[] recentValues = new double[10], recentShortLengths = new double[5];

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
        double allowance = TensorPrimitives.Max(recentValues) - value + (0.1 * rule.Noise(value));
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

            // The parabola's minimiser, kept between a tenth and a half of t.
            t *= Math.Clamp(-0.5 * t * slope / (change - (t * slope)), 0.1, 0.5);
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
            return Math.Min(10 * length, 1e30);
        }

        recentShortLengths[iteration % recentShortLengths.Length] = sy / yy;
        return Math.Min(sy / yy < 0.8 * ss / sy ? TensorPrimitives.Min(recentShortLengths) : ss / sy, 1e30);
    }
}
