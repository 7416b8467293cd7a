using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Numerics.Sparse;
using Perp.Solver.Engine.Presolve;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>
/// Takes the last of the violation out of a nearly feasible point, by the method of Levenberg and Marquardt on the sum of the squared
/// misses. A pair's miss is its smaller side, chosen anew at each step. The method needs no multipliers and no interior, so it keeps
/// Newton's rate on degenerate constraints (Yamashita and Fukushima, 2001), where the barrier method only crawls.
/// </summary>
internal sealed class ViolationDescent
{
    /// <summary>Each step finds some of the limits that are active, so there are more of them than on equations alone.</summary>
    private const int MostSteps = 100;

    /// <summary>A run has found a local minimum once so many steps have not halved the sum.</summary>
    private const int StepsToHalve = 15;

    /// <summary>It ends this many times inside the tolerance, which leaves room for the solve of the branch.</summary>
    private const double Margin = 10;

    private readonly Workspace workspace;
    private readonly ScaledProblem problem;
    private readonly DampedLeastSquares system;
    private readonly RowMatrix jacobian;
    private readonly double[] values, misses;
    private readonly bool[] isActive;
    private readonly int n;

    public ViolationDescent(Workspace workspace)
    {
        (this.workspace, problem, n) = (workspace, workspace.Problem, workspace.Structure.Variables);
        int slots = problem.Form.SlotCount;
        system = new DampedLeastSquares(problem.JacobianPattern, workspace.Resources);
        jacobian = new RowMatrix(problem.JacobianPattern, new double[problem.JacobianPattern.Count]);
        (values, misses, isActive) = (new double[slots], new double[slots], new bool[slots]);
    }

    /// <summary>The start with a lower violation, and with the multipliers that it had.</summary>
    public Candidate Run(Candidate start)
    {
        double[] x = [.. start.Trial.X], next = new double[n], gradient = new double[n];
        double mark = double.PositiveInfinity;
        system.Restart();
        var best = start;
        for (int steps = 0, marked = 0; steps < MostSteps && steps - marked < StepsToHalve && !system.IsStuck; steps++)
        {
            workspace.Resources.CountIteration(AutoTolerances.ProductsPerEvaluation * (jacobian.Values.Length + values.Length));
            double sum = Measure(x);
            if (workspace.Resources.IsSpent || !double.IsFinite(sum) || !problem.Jacobian(gradient, jacobian.Values))
            {
                break;
            }

            if (sum < mark / 2)
            {
                (mark, marked) = (sum, steps);
                var found = workspace.AssessPoint(Vectors.Build(n, j => Math.Clamp(x[j], problem.Lower[j], problem.Upper[j])));
                best = found.Point.Violation < best.Point.Violation ? found with { Trial = found.Trial with { Y = start.Trial.Y } } : best;
                if (best.Point.Violation < workspace.Options.Tolerance / Margin)
                {
                    break;
                }

                Measure(x);
            }

            for (int row = 0; row < jacobian.RowCount; row++)
            {
                Vectors.Scale(isActive[n + row] ? 1 : 0, jacobian.RowValues(row), system.Row(row));
            }

            system.Advance(misses, j => isActive[j], length =>
            {
                Vectors.Combine(length, system.Step.AsSpan(0, n), x, next);
                bool gains = Measure(next) < sum;
                (x, next) = gains ? (next, x) : (x, next);
                return gains;
            });
        }

        return best;
    }

    /// <summary>The sum of the squared misses, which it keeps with the slots that they count for.</summary>
    private double Measure(double[] x)
    {
        x.CopyTo(values, 0);
        if (!problem.Evaluate(x, out _, values.AsSpan(n)))
        {
            return double.PositiveInfinity;
        }

        double[] lower = problem.Lower, upper = problem.Upper;
        for (int k = 0; k < values.Length; k++)
        {
            misses[k] = values[k] - Math.Clamp(values[k], lower[k], upper[k]);
            isActive[k] = values[k] <= lower[k] || values[k] >= upper[k];
        }

        var pairs = problem.Form.Pairs;
        for (int pair = 0; pair < pairs.Count; pair++)
        {
            var (first, second) = pairs.Sides(pair, values, lower);
            int smaller = first <= second ? pairs.First[pair] : pairs.Second[pair];
            (misses[smaller], isActive[smaller]) = (Math.Min(first, second), true);
        }

        return Vectors.Dot(misses, misses);
    }
}
