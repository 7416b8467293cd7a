using System.Numerics.Tensors;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.InnerSolvers.BoundConstrained;

/// <summary>
/// Roughly minimises the model q(z) = gᵀz + ½ zᵀHz over ‖z‖ ≤ radius with x + z within the bounds: first along the projected gradient
/// path, and then by conjugate gradients on each face that a projected search reaches.
/// </summary>
internal sealed class TrustRegionStep(Limits bounds)
{
    /// <summary>The share of its linear term by which the model must fall in a projected search.</summary>
    private const double Decrease = 0.01;

    /// <summary>Halvings in that search, which take a length below its own rounding.</summary>
    private const int MostBacktracks = 60;

    /// <summary>Faces for one step, which need only lower the model and not minimise it.</summary>
    private const int MostFaces = 20;

    /// <summary>
    /// The preconditioner's floor, as a share of the largest diagonal entry, so that a flat variable keeps a finite scale.
    /// </summary>
    private const double SmallestDiagonalShare = 1e-8;

    /// <summary>The largest share of the gradient's norm that conjugate gradients leave as their residual.</summary>
    private const double LargestForcing = 1e-3;

    /// <summary>
    /// Conjugate gradient steps on a face: a few spare ones, and several for each free variable up to a cap. One each would do without
    /// rounding.
    /// </summary>
    private const int SpareSteps = 10, StepsPerVariable = 4, MostSteps = 2000;

    /// <summary>
    /// Steps in the search for negative curvature, for each free variable and in all. It runs at every stationary point, so it is short.
    /// </summary>
    private const int ProbesPerVariable = 2, MostProbes = 100;

    /// <summary>The residual, from entries of unit size, at which that search has no directions left to try.</summary>
    private const double ProbeTolerance = 1e-8;

    // The model's gradient at Step, the way on from there, and the inverse of the Hessian's diagonal.
    private readonly double[] slope = new double[bounds.Count], way = new double[bounds.Count], scaling = new double[bounds.Count];

    // The conjugate gradients' workspace; `free` is 1 for a variable on neither bound and 0 otherwise.
    private readonly double[] free = new double[bounds.Count], residual = new double[bounds.Count], conjugate = new double[bounds.Count];
    private readonly double[] product = new double[bounds.Count], scratch = new double[bounds.Count];

    public double[] Step { get; } = new double[bounds.Count];

    public void Prepare(ITwiceSmoothFunction function)
    {
        function.PrepareHessian(scaling);
        double largest = Vectors.MaxAbs(scaling);
        foreach (ref double entry in scaling.AsSpan())
        {
            entry = largest is > 0 and < double.PositiveInfinity ? largest / Math.Max(entry, SmallestDiagonalShare * largest) : 1;
        }
    }

    /// <summary>Sets <see cref="Step"/> and returns the model's value there.</summary>
    public double Solve(ITwiceSmoothFunction function, ReadOnlySpan<double> x, ReadOnlySpan<double> gradient, double radius)
    {
        Restart(gradient);
        for (int j = 0; j < x.Length; j++)
        {
            way[j] = bounds.Clip(j, x[j], -gradient[j]) == 0 ? 0 : -gradient[j];
        }

        double norm = TensorPrimitives.Norm(way);
        TensorPrimitives.Divide(way, norm, way);
        function.MultiplyHessian(way, product);
        double curvature = Vectors.Dot(way, product);
        double value = SearchProjected(function, x, curvature > 0 ? Math.Min(radius, norm / curvature) : radius);

        // The forcing term shrinks with the gradient, which gives superlinear convergence.
        double tolerance = norm * Math.Min(LargestForcing, Math.Sqrt(norm));
        for (int face = 0, before = -1; face < MostFaces; face++)
        {
            int count = MarkFree(x);
            if (count == before)
            {
                break;
            }

            before = count;
            TensorPrimitives.Multiply(slope, free, residual);
            ConjugateGradients(function, radius, tolerance, SpareSteps + Math.Min(StepsPerVariable * count, MostSteps));
            value += SearchProjected(function, x, 1);
        }

        return value;
    }

    /// <summary>
    /// Sets <see cref="Step"/> along negative curvature in the free variables, if conjugate gradients from a scattered vector meet any
    /// that is worth more than the noise, and returns the model's value there. Otherwise returns 0.
    /// </summary>
    public double LeaveSaddle(
        ITwiceSmoothFunction function, ReadOnlySpan<double> x, ReadOnlySpan<double> gradient, double radius, double noise)
    {
        Restart(gradient);
        int count = MarkFree(x);
        for (int j = 0; j < x.Length; j++)
        {
            residual[j] = free[j] * Math.Sin((j + 1.0) * (j + 1.0));
        }

        int probes = Math.Min(ProbesPerVariable * count, MostProbes);
        double curvature = ConjugateGradients(function, double.PositiveInfinity, ProbeTolerance, probes);
        if (curvature * radius * radius >= -noise)
        {
            return 0;
        }

        TensorPrimitives.Divide(conjugate, Math.CopySign(TensorPrimitives.Norm(conjugate), -Vectors.Dot(gradient, conjugate)), way);
        double value = SearchProjected(function, x, radius);
        return value < -noise ? value : 0;
    }

    private void Restart(ReadOnlySpan<double> gradient)
    {
        Array.Clear(Step);
        gradient.CopyTo(slope);
    }

    private int MarkFree(ReadOnlySpan<double> x)
    {
        for (int j = 0; j < x.Length; j++)
        {
            free[j] = bounds.IsInside(j, x[j], Step[j]) ? 1 : 0;
        }

        return free.AsSpan().Count(1);
    }

    /// <summary>
    /// Steihaug's iteration for H way = -residual on the free variables, which stops on the trust region's boundary.
    /// Returns the curvature along the last conjugate direction if that is negative, and otherwise 0.
    /// </summary>
    private double ConjugateGradients(ITwiceSmoothFunction function, double radius, double tolerance, int mostSteps)
    {
        Array.Clear(way);
        Array.Clear(conjugate);
        double previous = double.PositiveInfinity;
        for (int k = 0; k < mostSteps && TensorPrimitives.Norm(residual) > tolerance; k++)
        {
            TensorPrimitives.Multiply(residual, scaling, scratch);
            double size = Vectors.Dot(residual, scratch);
            TensorPrimitives.Multiply(conjugate, size / previous, conjugate);
            TensorPrimitives.Subtract(conjugate, scratch, conjugate);
            previous = size;
            function.MultiplyHessian(conjugate, product);
            TensorPrimitives.Multiply(product, free, product);

            TensorPrimitives.Add(Step, way, scratch);
            double squared = Vectors.Dot(conjugate, conjugate), along = Vectors.Dot(scratch, conjugate);
            double room = Math.Max(0, (radius * radius) - Vectors.Dot(scratch, scratch));
            double toBoundary = (Math.Sqrt((along * along) + (squared * room)) - along) / squared;
            double curvature = Vectors.Dot(conjugate, product);
            if (curvature <= 0 || size / curvature >= toBoundary)
            {
                Vectors.AddScaled(toBoundary, conjugate, way);
                return Math.Min(0, curvature / squared);
            }

            Vectors.AddScaled(size / curvature, conjugate, way);
            Vectors.AddScaled(size / curvature, product, residual);
        }

        return 0;
    }

    /// <summary>
    /// Moves Step to Π(Step + length × way), halving the length until the model falls enough. Returns the model's change.
    /// </summary>
    private double SearchProjected(ITwiceSmoothFunction function, ReadOnlySpan<double> x, double length)
    {
        for (int count = 0; count < MostBacktracks && Vectors.MaxAbs(way) > 0; count++, length /= 2)
        {
            for (int j = 0; j < x.Length; j++)
            {
                scratch[j] = bounds.Clip(j, x[j], Step[j] + (length * way[j])) - Step[j];
            }

            function.MultiplyHessian(scratch, product);
            double linear = Vectors.Dot(slope, scratch), change = linear + (0.5 * Vectors.Dot(scratch, product));
            if (change <= Decrease * Math.Min(linear, 0))
            {
                for (int j = 0; j < x.Length; j++)
                {
                    Step[j] = bounds.Clip(j, x[j], Step[j] + (length * way[j]));
                }

                TensorPrimitives.Add(slope, product, slope);
                return change;
            }
        }

        return 0;
    }
}
