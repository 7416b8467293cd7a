using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Presolve;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>
/// Josephy's Newton method for a square problem, with the objective set aside: each step solves the linearised problem by pivoting.
/// As in PATH, a search along the step need not lower the residual every time, and a proximal term rescues a step that has no solution.
/// On a linear problem it is the proximal point method.
/// </summary>
internal sealed class JosephyNewton(Workspace workspace, Random random)
{
    /// <summary>Newton's steps, and how many in a row may fail to reach a new least residual.</summary>
    private const int MostSteps = 100, MostFailures = 20;

    /// <summary>A step must get below the largest of so many residuals before it, by this share for each unit of its length.</summary>
    private const int Memory = 5;
    private const double SufficientDecrease = 1e-4;

    /// <summary>A step is halved down to about a millionth.</summary>
    private const int MostHalvings = 20;

    /// <summary>The proximal weight on unit rows: the least that mends rounding, and one that makes any problem monotone.</summary>
    private const double LeastProximal = 1e-5, MostProximal = 100;

    /// <summary>The weight grows by the first factor after a step without a solution, and falls by the second after one with.</summary>
    private const double ProximalGrowth = 30, ProximalDecay = 2;

    private readonly ScaledProblem problem = workspace.Problem;
    private readonly LinearPivoting pivoting = workspace.Pivoting;
    private readonly bool isLinear = workspace.Structure.IsQuadratic;

    public Candidate Run(double[] x, Action<double[], double>? observer = null)
    {
        var best = workspace.AssessPoint(x);
        Queue<double> recent = new([Residual(x)]);
        double least = recent.Peek(), proximal = isLinear ? LeastProximal : 0;
        for (int step = 0, failures = 0; step < MostSteps && failures < MostFailures && proximal < MostProximal; step++)
        {
            if (best.IsStrictlyFeasible || workspace.Resources.IsSpent)
            {
                break;
            }

            var moved = Step(x, proximal, recent.Max());
            if (moved is not var (next, residual))
            {
                proximal = Math.Max(ProximalGrowth * proximal, LeastProximal);
                continue;
            }

            (x, proximal) = (next, proximal / ProximalDecay);
            observer?.Invoke(x, residual);
            recent.Enqueue(residual);
            _ = recent.Count > Memory && recent.TryDequeue(out _);
            (failures, least) = residual < Standing.ViolationGain * least ? (0, residual) : (failures + 1, least);
            best = workspace.AssessPoint(x) is var found && found.IsBetterThan(best) ? found : best;
        }

        return best;
    }

    /// <summary>Follows the path from x itself, and failing that Lemke's.</summary>
    private (double[] X, double Residual)? Step(double[] x, double proximal, double reference)
    {
        bool isSolved = (pivoting.StartAt(x, isWarm: true, proximal) && pivoting.FollowResidual(random))
            || (pivoting.StartAt(x, isWarm: false, proximal) && pivoting.FollowCovering(random, isPlain: true));
        if (!isSolved)
        {
            return null;
        }

        double[] target = pivoting.Nearest.X;
        return isLinear ? (target, Residual(target)) : Search(x, target, reference);
    }

    private (double[] X, double Residual)? Search(double[] x, double[] target, double reference)
    {
        double length = 1;
        for (int halvings = 0; halvings <= MostHalvings; halvings++, length /= 2)
        {
            double[] next = halvings == 0 ? target : Vectors.Build(x.Length, j => x[j] + (length * (target[j] - x[j])));
            if (Residual(next) is var residual && residual <= (1 - (SufficientDecrease * length)) * reference
                && problem.Gradient(0, Vectors.Filled(problem.Form.Rows.Length, 1), new double[x.Length]))
            {
                return (next, residual);
            }
        }

        return null;
    }

    /// <summary>The length of the equations' residuals and the pairs' smaller sides; NaN where a function is undefined.</summary>
    private double Residual(double[] x)
    {
        double[] values = [.. x, .. new double[problem.Form.Rows.Length]];
        workspace.Resources.Spend(AutoTolerances.SetUpWork + workspace.Structure.Nonzeros);
        if (!problem.Evaluate(x, out _, values.AsSpan(x.Length)))
        {
            return double.NaN;
        }

        double sum = 0;
        for (int k = 0; k < problem.Form.Pairs.Count; k++)
        {
            var (first, second) = problem.Form.Pairs.Sides(k, values, problem.Lower);
            sum += Math.Pow(Math.Min(first, second), 2);
        }

        for (int k = 0; k < values.Length; k++)
        {
            sum += problem.Lower[k] == problem.Upper[k] ? Math.Pow(values[k] - problem.Lower[k], 2) : 0;
        }

        return Math.Sqrt(sum);
    }
}
