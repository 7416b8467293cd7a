using System.Numerics.Tensors;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.InnerSolvers.BoundConstrained;

/// <summary>L-BFGS-B, by Byrd, Lu, Nocedal and Zhu: a limited-memory quasi-Newton method within bounds.</summary>
internal sealed class Lbfgsb : IMinimizer
{
    /// <summary>On an ill-conditioned function, dozens of steps can pass between gains that the value or the residual shows.</summary>
    private const int Patience = 100;

    /// <summary>The steps that the matrix remembers. An iteration's work and the storage grow with them.</summary>
    private const int DefaultMemory = 5;

    /// <summary>A pair is kept only if sᵀy is above this share of |sᵀg|. Less is rounding, and could make the matrix indefinite.</summary>
    private const double CurvatureRounding = 1e-15;

    private readonly Limits bounds;
    private readonly bool boxed;
    private readonly LimitedMemoryMatrix matrix;
    private readonly LbfgsbDirection direction;
    private readonly WolfeSearch search;
    private readonly double[] gradient, step, change;

    public Lbfgsb(Limits bounds, int memory = DefaultMemory)
    {
        this.bounds = bounds;
        boxed = Vectors.AllFinite(bounds.Lower) && Vectors.AllFinite(bounds.Upper);
        matrix = new LimitedMemoryMatrix(bounds.Count, memory);
        direction = new LbfgsbDirection(bounds, matrix, memory);
        search = new WolfeSearch(bounds);
        (gradient, step, change) = (new double[bounds.Count], new double[bounds.Count], new double[bounds.Count]);
    }

    public InnerResult Minimize(ISmoothFunction function, Span<double> x, StoppingRule rule)
    {
        bounds.Project(x);
        if (!function.Evaluate(x, out double value, gradient))
        {
            return InnerResult.Undefined;
        }

        matrix.Clear();
        var watch = new ProgressWatch(rule, Patience);
        for (int iteration = 0; ; iteration++)
        {
            double residual = bounds.Residual(x, gradient);
            if (watch.Judge(iteration, value, residual) is { } ending)
            {
                return new InnerResult(ending, value, residual, iteration);
            }

            // When a step fails, the memory is dropped and steepest descent has the last word.
            while (!TryStep(function, rule, x, value))
            {
                if (matrix.Width == 0)
                {
                    return new InnerResult(InnerEnding.Stalled, value, residual, iteration);
                }

                matrix.Clear();
            }

            TensorPrimitives.Subtract(search.Gradient, gradient, change);
            if (Vectors.Dot(step, change) > CurvatureRounding * Math.Abs(Vectors.Dot(step, gradient)))
            {
                matrix.Add(step, change);
            }

            search.Point.CopyTo(x);
            search.Gradient.CopyTo(gradient, 0);
            value = search.Value;
            function.Accept(x);
        }
    }

    /// <summary>Leaves a new point in the search, and the way to it in <see cref="step"/>.</summary>
    private bool TryStep(ISmoothFunction function, StoppingRule rule, ReadOnlySpan<double> x, double value)
    {
        double slope = direction.Find(x, gradient, step) ? Vectors.Dot(gradient, step) : double.NaN;
        if (!(slope < 0))
        {
            return false;
        }

        // Without memory the direction has no scale, so the first trial has unit length.
        double first = matrix.Width > 0 || boxed ? 1 : 1 / TensorPrimitives.Norm(step);
        if (!search.Search(function, rule, x, value, step, slope, first))
        {
            return false;
        }

        TensorPrimitives.Subtract(search.Point, x, step);
        return Vectors.MaxAbs(step) > 0;
    }
}
