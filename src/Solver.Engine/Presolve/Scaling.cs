using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Presolve;

/// <summary>Chooses the scales of a <see cref="ScaledProblem"/>.</summary>
internal static class Scaling
{
    /// <summary>
    /// A nonlinear function can be flat at one point by chance, so it is also looked at this far away, relative to 1 + |x|.
    /// </summary>
    private const double ProbeDistance = 0.02;

    /// <summary>A gradient below this is rounding, and one above the other would make the row's own tolerance meaningless.</summary>
    private const double SmallestSize = 1e-14, LargestSize = 1e20;

    /// <summary>A scaled variable this near its bound rests on it.</summary>
    private const double AtBound = 1e-5;

    /// <summary>The free slopes are brought up to this size, by at most that factor.</summary>
    private const double LeastFreeSlope = 1e-3, MostSharpening = 1e7;

    /// <summary>A quadratic objective is scaled to its curvature unless that is below this share of its slope.</summary>
    private const double LeastCurvatureShare = 0.01;

    /// <summary>
    /// Scales each row to a gradient of length 1 near x. A QPCC's objective is scaled to its curvature, and any other to its slope.
    /// </summary>
    public static void Rescale(this ScaledProblem problem, ReadOnlySpan<double> x)
    {
        int n = x.Length, m = problem.Form.Rows.Length;
        problem.SetScales(1, Vectors.Filled(m, 1));
        double[] rows = new double[m], gradient = new double[n], norms = new double[m];
        var jacobian = new RowMatrix(problem.JacobianPattern, new double[problem.JacobianPattern.Count]);
        bool quadratic = problem.Form.Problem.IsQuadratic;
        double size = 0;
        foreach (double[] point in quadratic ? [new double[n]] : (double[][])[x.ToArray(), Probe(problem, x)])
        {
            if (problem.Evaluate(point, out _, rows) && problem.Jacobian(gradient, jacobian.Values))
            {
                size = Math.Max(size, quadratic ? QuadraticSize(problem, gradient) : Vectors.MaxAbs(gradient));
                for (int i = 0; i < m; i++)
                {
                    norms[i] = Math.Max(norms[i], Vectors.Norm(jacobian.RowValues(i)));
                }
            }
        }

        problem.SetScales(problem.Emphasis * Inverse(size), Vectors.Build(m, i => Inverse(norms[i])));
    }

    /// <summary>
    /// Near a solution, a large cost on a variable that rests on its bound says nothing about the slopes that are still to be resolved.
    /// If it dwarfs them, the objective is scaled up.
    /// </summary>
    public static void SharpenObjective(this ScaledProblem problem, ReadOnlySpan<double> x)
    {
        int m = problem.Form.Rows.Length;
        double[] gradient = new double[x.Length];
        double free = 0;
        if (problem.Evaluate(Probe(problem, x), out _, new double[m]) && problem.Gradient(1, new double[m], gradient))
        {
            for (int j = 0; j < x.Length; j++)
            {
                double room = gradient[j] > 0 ? x[j] - problem.Lower[j] : problem.Upper[j] - x[j];
                free = room > AtBound ? Math.Max(free, Math.Abs(gradient[j])) : free;
            }
        }

        if (free is > 0 and < LeastFreeSlope)
        {
            problem.SetScales(
                problem.ObjectiveScale / Math.Max(free / LeastFreeSlope, 1 / MostSharpening), problem.Scales.AsSpan(x.Length));
        }
    }

    private static double Inverse(double size) =>
        size is > SmallestSize and < double.PositiveInfinity ? 1 / Math.Min(size, LargestSize) : 1;

    private static double[] Probe(ScaledProblem problem, ReadOnlySpan<double> x)
    {
        double[] probe = new double[x.Length];
        for (int j = 0; j < x.Length; j++)
        {
            // The golden ratio spreads the moves, so that differences of variables move too.
            double move =
                ProbeDistance * (0.5 + (j * 0.6180339887498949 % 1)) * Math.Min(1 + Math.Abs(x[j]), problem.Upper[j] - problem.Lower[j]);
            probe[j] = x[j] + move <= problem.Upper[j] ? x[j] + move : x[j] - move;
        }

        return probe;
    }

    /// <summary>The typical curvature, unless the linear term dwarfs it.</summary>
    private static double QuadraticSize(ScaledProblem problem, double[] linear)
    {
        var hessian = new RowMatrix(problem.HessianPattern, new double[problem.HessianPattern.Count]);
        problem.Hessian(1, new double[problem.Form.Rows.Length], hessian.Values);
        double curvature = MeanOfNonzeros(Vectors.Build(linear.Length, j => Vectors.MaxAbs(hessian.RowValues(j))));
        double slope = MeanOfNonzeros(linear);
        return curvature == 0 ? slope : Math.Max(curvature, LeastCurvatureShare * slope);
    }

    private static double MeanOfNonzeros(double[] values) =>
        Vectors.SumAbs(values) / Math.Max(1, Vectors.Where(values.Length, k => values[k] != 0).Length);
}
