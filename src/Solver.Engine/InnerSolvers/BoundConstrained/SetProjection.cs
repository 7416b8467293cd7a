using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.InnerSolvers.BoundConstrained;

/// <summary>
/// The exact Euclidean projection on bounds together with balls and simplices. Where a set misses its variables' bounds,
/// the result is a point of the bounds that comes closest to it.
/// </summary>
internal sealed class SetProjection(Limits bounds, IReadOnlyList<ConvexSet> sets)
{
    private readonly ConvexSet[] all = [.. sets];
    private readonly Term[] terms = new Term[sets.Select(set => set.Variables.Length).DefaultIfEmpty().Max()];
    private readonly double[] point = new double[bounds.Count];

    public int Dimension => bounds.Count;

    public void Project(Span<double> x)
    {
        foreach (var set in all)
        {
            if (set is Ball ball)
            {
                Project(ball, x);
            }
            else
            {
                // A distant point loses digits in the first pass, and the second restores the sum.
                Project((Simplex)set, x);
                Project((Simplex)set, x);
            }
        }

        bounds.Project(x);
    }

    /// <summary>step = Π(x - length × gradient) - x.</summary>
    public void Descend(ReadOnlySpan<double> x, double length, ReadOnlySpan<double> gradient, Span<double> step)
    {
        for (int j = 0; j < x.Length; j++)
        {
            step[j] = bounds.Clip(j, x[j], -length * gradient[j]);
            point[j] = x[j] - (length * gradient[j]);
        }

        if (all.Length > 0)
        {
            Project(point);
        }

        foreach (var set in all)
        {
            foreach (int j in set.Variables)
            {
                step[j] = point[j] - x[j];
            }
        }
    }

    /// <summary>‖Π(x - gradient) - x‖∞, except that a coordinate which has yet to reach its bound counts with its whole gradient.</summary>
    public double Residual(ReadOnlySpan<double> x, ReadOnlySpan<double> gradient, Span<double> workspace)
    {
        Descend(x, 1, gradient, workspace);
        double largest = 0;
        for (int j = 0; j < x.Length; j++)
        {
            bool arrives = workspace[j] != 0 && !bounds.IsInside(j, x[j], workspace[j]);
            largest = Math.Max(largest, Math.Max(Math.Abs(workspace[j]), arrives ? Math.Abs(gradient[j]) : 0));
        }

        return largest;
    }

    /// <summary>target = x + length × step, for a step that ends in the set.</summary>
    public void Move(ReadOnlySpan<double> x, double length, ReadOnlySpan<double> step, Span<double> target) =>
        bounds.Move(x, length, step, target);

    /// <summary>
    /// The u with Σ clamp(offset + slope u, least, most) = total. Each round solves without the clamps, and then fixes for good
    /// the terms on the side that is exceeded more (Bitran and Hax). It reorders the terms.
    /// </summary>
    private static double SolveClampedSum(Span<Term> open, double total)
    {
        double u = 0;
        while (!open.IsEmpty)
        {
            double offsets = 0, slopes = 0, excess = 0;
            foreach (var term in open)
            {
                (offsets, slopes) = (offsets + term.Offset, slopes + term.Slope);
            }

            u = (total - offsets) / slopes;
            foreach (var term in open)
            {
                excess += term.Clamped(u) - term.At(u);
            }

            int kept = 0;
            foreach (var term in open)
            {
                if ((term.Clamped(u) - term.At(u)) * excess > 0)
                {
                    total -= term.Clamped(u);
                }
                else
                {
                    open[kept++] = term;
                }
            }

            open = kept < open.Length ? open[..kept] : [];
        }

        return u;
    }

    /// <summary>The projection is clamp(x + u), for the u that gives the right sum.</summary>
    private void Project(Simplex simplex, Span<double> x)
    {
        int count = 0;
        foreach (int j in simplex.Variables)
        {
            terms[count++] = new Term(x[j], 1, bounds.Lower[j], bounds.Upper[j]);
        }

        double shift = SolveClampedSum(terms.AsSpan(0, count), simplex.Total);
        foreach (int j in simplex.Variables)
        {
            x[j] = Clamp(j, x[j] + shift);
        }
    }

    /// <summary>
    /// The projection is clamp(c + t (x - c)) for the largest t ≤ 1 within the ball, and its squared distance is a clamped sum in t².
    /// </summary>
    private void Project(Ball ball, Span<double> x)
    {
        int count = 0;
        double room = ball.Radius * ball.Radius, distance = 0;
        for (int k = 0; k < ball.Variables.Length; k++)
        {
            int j = ball.Variables[k];
            double center = ball.Center[k], whole = x[j] - center, near = Clamp(j, center) - center, far = Clamp(j, x[j]) - center;
            if (far * far > near * near)
            {
                terms[count++] = new Term(0, whole * whole, near * near, far * far);
                distance += far * far;
            }
            else
            {
                room -= near * near;
            }
        }

        double t = distance <= room ? 1 : Math.Sqrt(Math.Clamp(SolveClampedSum(terms.AsSpan(0, count), room), 0, 1));
        for (int k = 0; t < 1 && k < ball.Variables.Length; k++)
        {
            x[ball.Variables[k]] = ball.Center[k] + (t * (x[ball.Variables[k]] - ball.Center[k]));
        }
    }

    private double Clamp(int j, double value) => Math.Clamp(value, bounds.Lower[j], bounds.Upper[j]);

    private readonly record struct Term(double Offset, double Slope, double Least, double Most)
    {
        public double At(double u) => Offset + (Slope * u);

        public double Clamped(double u) => Math.Clamp(At(u), Least, Most);
    }
}
