using System.Numerics.Tensors;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.InnerSolvers.BoundConstrained;

/// <summary>
/// A trust-region Newton method within bounds, after Lin and Moré. It needs only products with the Hessian, so its memory is linear
/// in the problem's size. It searches along a poor step before it shrinks the radius, as Nocedal and Yuan do.
/// At a stationary point it looks for negative curvature, and so leaves saddles.
/// </summary>
internal sealed class TrustRegionNewton(Limits bounds)
{
    /// <summary>Shares of the predicted fall. Below the first the model has failed, and above the second it earns a wider region.</summary>
    private const double Poor = 0.25, Good = 0.75;

    /// <summary>The radius is at least this many times a good step's length, or a failed step's length over this.</summary>
    private const double RadiusFactor = 4;

    /// <summary>Steps without progress that end a run. Rejected ones count, so it leaves the radius time to shrink.</summary>
    private const int Patience = 60;

    private readonly TrustRegionStep model = new(bounds);
    private readonly WolfeSearch search = new(bounds);
    private readonly double[] gradient = new double[bounds.Count];
    private readonly double[] trial = new double[bounds.Count], trialGradient = new double[bounds.Count];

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
                InnerEnding.Stationary when iteration < rule.MaxIterations =>
                    model.LeaveSaddle(function, x, gradient, radius, rule.Noise(value)),
                _ => 0,
            };
            bounds.Move(x, 1, model.Step, trial);
            if (!(predicted < 0) || x.SequenceEqual(trial))
            {
                return new InnerResult(ending ?? InnerEnding.Stalled, value, residual, iteration);
            }

            double slope = Vectors.Dot(gradient, model.Step), length = TensorPrimitives.Norm(model.Step);
            double ratio = function.Evaluate(trial, out double trialValue, trialGradient)
                ? rule.Change(value, trialValue, slope, Vectors.Dot(trialGradient, model.Step)) / predicted
                : 0;
            if (ratio >= Poor)
            {
                radius = ratio > Good ? Math.Max(radius, RadiusFactor * length) : radius;
                value = trialValue;
                Accept(function, trial, trialGradient, x);
            }
            else if (slope < 0 && search.Search(function, rule, x, value, model.Step, slope, 1))
            {
                // Where the Hessian jumps, a smaller radius would only creep up to the jump. The search ends just past it,
                // so the next model knows of it.
                radius = length;
                value = search.Value;
                Accept(function, search.Point, search.Gradient, x);
            }
            else
            {
                radius = length / RadiusFactor;
            }
        }
    }

    private void Accept(ITwiceSmoothFunction function, double[] point, double[] gradientThere, Span<double> x)
    {
        point.CopyTo(x);
        gradientThere.CopyTo(gradient, 0);
        model.Prepare(function);
        function.Accept(x);
    }
}
