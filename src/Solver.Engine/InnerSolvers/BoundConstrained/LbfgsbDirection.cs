using System.Numerics.Tensors;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.InnerSolvers.BoundConstrained;

/// <summary>Roughly minimises the model gᵀz + ½ zᵀBz over the steps z that keep x + z within the bounds.</summary>
internal sealed class LbfgsbDirection(Limits bounds, LimitedMemoryMatrix matrix, int memory)
{
    /// <summary>The spacing of doubles at 1. The curvature along the Cauchy path stays above this share of θ‖d‖².</summary>
    private const double Epsilon = 2.220446049250313e-16;

    private readonly bool unconstrained = !bounds.Lower.Any(double.IsFinite) && !bounds.Upper.Any(double.IsFinite);
    private readonly PriorityQueue<int, double> breakpoints = new(bounds.Count);

    // The Cauchy step is `held` on the variables that it takes to a bound, and a multiple of `descent` on those that are 1 in `free`.
    private readonly double[] held = new double[bounds.Count], descent = new double[bounds.Count], free = Vectors.Filled(bounds.Count, 1);
    private readonly double[] newton = new double[bounds.Count];
    private readonly double[] rate = new double[2 * memory], travelled = new double[2 * memory], row = new double[2 * memory];
    private readonly double[] product = new double[2 * memory];

    /// <summary>False if the matrix has lost its definiteness to rounding.</summary>
    public bool Find(ReadOnlySpan<double> x, ReadOnlySpan<double> gradient, Span<double> step)
    {
        TensorPrimitives.Negate(gradient, newton);
        if (unconstrained)
        {
            newton.CopyTo(step);
            return matrix.SolveReduced(free, step);
        }

        if (!matrix.FactorMiddle())
        {
            return false;
        }

        double length = FindCauchyPoint(x, gradient);
        if (held.AsSpan().ContainsAnyExcept(0))
        {
            matrix.MultiplyTransposed(held, product);
            matrix.MultiplyMiddle(product);
            matrix.AddProduct(1, product, newton);
        }

        if (!matrix.SolveReduced(free, newton))
        {
            return false;
        }

        // Morales and Nocedal (2011): project the subspace minimiser on the bounds, if that still descends.
        for (int j = 0; j < x.Length; j++)
        {
            step[j] = held[j] + bounds.Clip(j, x[j], newton[j]);
        }

        if (Vectors.Dot(gradient, step) >= 0)
        {
            StopAtFirstBound(x, length, step);
        }

        return true;
    }

    /// <summary>The generalised Cauchy point is the model's first local minimiser along the path Π(x - t g). Returns its t.</summary>
    private double FindCauchyPoint(ReadOnlySpan<double> x, ReadOnlySpan<double> gradient)
    {
        breakpoints.Clear();
        Array.Clear(held);
        for (int j = 0; j < x.Length; j++)
        {
            double reach = bounds.Reach(j, x[j], -gradient[j]);
            bool moves = gradient[j] == 0 ? bounds.IsInside(j, x[j], 0) : reach > 0;
            (free[j], descent[j]) = moves ? (1, -gradient[j]) : (0, 0);
            if (moves && reach < double.PositiveInfinity)
            {
                breakpoints.Enqueue(j, reach);
            }
        }

        // On each segment the model is a parabola in t. With z the step so far, rate = Wᵀ descent and travelled = Wᵀz.
        Span<double> p = rate.AsSpan(0, matrix.Width), c = travelled.AsSpan(0, p.Length), w = row.AsSpan(0, p.Length);
        var image = product.AsSpan(0, p.Length);
        matrix.MultiplyTransposed(descent, p);
        c.Clear();
        p.CopyTo(image);
        matrix.MultiplyMiddle(image);
        double t = 0, slope = -Vectors.Dot(descent, descent), flattest = -Epsilon * matrix.Theta * slope;
        double curvature = Math.Max(flattest, (-matrix.Theta * slope) - Vectors.Dot(p, image));
        while (breakpoints.TryDequeue(out int j, out double next) && next - t <= -slope / curvature)
        {
            double g = gradient[j];
            (held[j], descent[j], free[j]) = ((g > 0 ? bounds.Lower[j] : bounds.Upper[j]) - x[j], 0, 0);
            Vectors.AddScaled(next - t, p, c);
            matrix.CopyRow(j, w);
            w.CopyTo(image);
            matrix.MultiplyMiddle(image);
            slope += ((next - t) * curvature) + (g * (g + (matrix.Theta * held[j]) - Vectors.Dot(image, c)));
            curvature = Math.Max(flattest, curvature - (g * ((g * (matrix.Theta + Vectors.Dot(image, w))) + (2 * Vectors.Dot(image, p)))));
            Vectors.AddScaled(g, w, p);
            t = next;
        }

        return t + Math.Max(0, -slope / curvature);
    }

    /// <summary>Goes from the Cauchy point towards the subspace minimiser as far as the bounds allow.</summary>
    private void StopAtFirstBound(ReadOnlySpan<double> x, double length, Span<double> step)
    {
        double share = 1;
        for (int j = 0; j < x.Length; j++)
        {
            double cauchy = length * descent[j];
            share = Math.Min(share, Math.Max(0, bounds.Reach(j, x[j] + cauchy, newton[j] - cauchy)));
        }

        for (int j = 0; j < x.Length; j++)
        {
            step[j] = held[j] + bounds.Clip(j, x[j], double.Lerp(length * descent[j], newton[j], share));
        }
    }
}
