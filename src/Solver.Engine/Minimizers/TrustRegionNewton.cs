using System.Numerics.Tensors;
using Perp.Solver.Engine.LinearAlgebra;
using Perp.Solver.Engine.Model;

namespace Perp.Solver.Engine.Minimizers;

/// <summary>
/// A trust-region Newton method within bounds, after Lin and Moré. It needs only products with the Hessian, so its memory is linear
/// in the problem's size. At a stationary point it looks for negative curvature, and so leaves saddles.
/// </summary>
internal sealed class TrustRegionNewton(Limits bounds)
{
    private const double Acceptable = 1e-4, Poor = 0.25, Good = 0.75;
    private const int Patience = 60;

    private readonly TrustRegionStep model = new(bounds);
    private readonly double[] gradient = new double[bounds.Count], trial = new double[bounds.Count], trialGradient = new double[bounds.Count];

    /// <summary>As <see cref="IMinimizer.Minimize"/>. A rejected step counts as an iteration.</summary>
    public InnerResult Minimize(ITwiceSmoothFunction function, Span<double> x, StoppingRule rule)
    {
        bounds.Project(x);
        if (!function.Evaluate(x, out double value, gradient))
        {
            return InnerResult.Undefined;
        }

        model.Prepare(function);
        var watch = new ProgressWatch(rule, Patience);
        double radius = Math.Max(1, TensorPrimitives.Norm(x));
        for (int iteration = 0; ; iteration++)
        {
            double residual = bounds.Residual(x, gradient);
            var ending = watch.Judge(iteration, value, residual);
            double predicted = ending switch
            {
                null => model.Solve(function, x, gradient, radius),
                InnerEnding.Stationary when iteration < rule.MaxIterations => model.LeaveSaddle(function, x, gradient, radius, rule.Noise(value)),
                _ => 0,
            };
            bounds.Move(x, 1, model.Step, trial);
            if (!(predicted < 0) || x.SequenceEqual(trial))
            {
                return new InnerResult(ending ?? InnerEnding.Stalled, value, residual, iteration);
            }

            double ratio = function.Evaluate(trial, out double trialValue, trialGradient)
                ? rule.Change(value, trialValue, Vectors.Dot(gradient, model.Step), Vectors.Dot(trialGradient, model.Step)) / predicted
                : 0;
            double length = TensorPrimitives.Norm(model.Step);
            radius = ratio > Good ? Math.Max(radius, 4 * length) : ratio >= Poor ? radius : length / 4;
            if (ratio >= Acceptable)
            {
                trial.CopyTo(x);
                trialGradient.CopyTo(gradient, 0);
                value = trialValue;
                model.Prepare(function);
                function.Accept(x);
            }
        }
    }
}
