using Perp.Solver.Engine.InnerSolvers.Newton;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Presolve;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>
/// Sequential quadratic programming on a branch, from a good point. It ends with exact active sets and multipliers, which a barrier
/// method only approaches. It is a local method: when its steps stop paying it gives up, and the barrier method takes over.
/// </summary>
internal sealed class SequentialSolver
{
    private const int MostSteps = 25;

    private readonly ScaledProblem problem;
    private readonly Resources resources;
    private readonly EnvelopeNewton newton;
    private readonly QuadraticProgram model;
    private readonly double tolerance;
    private readonly int n;

    public SequentialSolver(ScaledProblem problem, Resources resources, double tolerance)
    {
        (this.problem, this.resources, this.tolerance, n) = (problem, resources, tolerance, problem.Form.VariableCount);
        model = QuadraticModel.Create(problem, SlotPairs.None);
        newton = new EnvelopeNewton(model, resources);
    }

    public Trial Solve(Trial start, Held[] held, long mostSteps)
    {
        double[] upper = problem.UpperLimits(held), x = [.. start.X.Select((value, j) => Math.Clamp(value, problem.Lower[j], upper[j]))];
        double[] y = new double[upper.Length];
        problem.Scale(start.Y, y);
        var best = start with { End = TrialEnd.Unfinished };
        double least = double.PositiveInfinity, reach = 1;
        long lastStep = newton.Steps + mostSteps;
        newton.Weight = 1e5;
        for (int step = 0, failures = 0; step < MostSteps; step++)
        {
            if (!QuadraticModel.Fill(model, problem, x, y.AsSpan(n), out double objective))
            {
                break;
            }

            resources.Spend(1000 + (12 * model.ProductWork));
            var goal = QuadraticModel.Goal(problem, tolerance, 1e3 * Vectors.MaxAbs(model.Linear));
            double[] values = [.. x, .. model.Offsets];
            var (primal, dual) = Errors(values, y, upper);
            double error = Math.Max(primal, dual);
            bool good = primal <= Math.Max(5 * goal.Primal, 2e-15 * Vectors.MaxAbs(x)) && dual <= 3 * goal.Dual;
            if (good || (step > 0 && error < least))
            {
                bool converged = good || (primal <= 50 * goal.Primal && dual <= 10 * goal.Dual);
                best = Trial.Of(converged ? TrialEnd.Converged : TrialEnd.Unfinished, problem, values, y, objective);
            }

            failures = step == 0 || error < 0.9 * least ? 0 : failures + 1;
            least = step == 0 ? least : Math.Min(least, error);
            reach *= failures > 0 ? 0.5 : 1;
            if (good || failures >= 3 || newton.Steps >= lastStep)
            {
                break;
            }

            // There is no point in solving the model much more closely than it describes the problem.
            double slack = Math.Min(1e-7, 1e-3 * error * error);
            goal = new QuadraticGoal(Math.Max(goal.Primal, slack), Math.Max(goal.Dual, slack), lastStep - newton.Steps);
            if (!StepDownhill(x, y, upper, objective, ref reach, goal))
            {
                break;
            }
        }

        return best;
    }

    /// <summary>Moves x to the nearest point of the linearised limits, for as long as that lowers the violation.</summary>
    public void Project(double[] x, Held[] held)
    {
        double[] upper = problem.UpperLimits(held), noMultipliers = new double[model.Offsets.Length];
        double previous = double.PositiveInfinity;
        for (int step = 0; step < MostSteps; step++)
        {
            for (int j = 0; j < n; j++)
            {
                x[j] = Math.Clamp(x[j], problem.Lower[j], upper[j]);
            }

            double violation = QuadraticModel.Fill(model, problem, x, noMultipliers, out _) ? MakeProjection(x, upper) : 0;
            if (violation == 0 || violation > 0.9 * previous)
            {
                return;
            }

            // The step is found in units of the violation, which may be 1e20 or 1e-10.
            Vectors.Scale(1 / violation, newton.Lower, newton.Lower);
            Vectors.Scale(1 / violation, newton.Upper, newton.Upper);
            newton.Solve(new QuadraticGoal(1e-6, 1e-4, 50));
            Vectors.AddScaled(previous = violation, newton.X, x);
        }
    }

    /// <summary>
    /// Turns the model at x into the search for the shortest step, over unit rows. Returns the distance from the worst limit.
    /// </summary>
    private double MakeProjection(double[] x, double[] upper)
    {
        double violation = 0;
        Array.Clear(model.Hessian.Values);
        for (int k = 0; k < upper.Length; k++)
        {
            var row = k < n ? model.Hessian.RowValues(k)[^1..] : model.Rows.RowValues(k - n);
            double value = k < n ? x[k] : model.Offsets[k - n], norm = k < n ? row[0] = 1 : Math.Max(Vectors.Norm(row), 1e-100);
            Vectors.Scale(1 / norm, row, row);
            (newton.Lower[k], newton.Upper[k]) = ((problem.Lower[k] - value) / norm, (upper[k] - value) / norm);
            violation = Math.Max(violation, Math.Max(newton.Lower[k], -newton.Upper[k]));
        }

        Array.ForEach([model.Linear, model.Offsets, newton.X, newton.Y], vector => Array.Clear(vector));
        newton.Reload();
        (newton.Weight, newton.Proximal) = (1e5, 0);
        return violation;
    }

    /// <summary>The violation or the slack of whatever has a multiplier, and ‖∇L‖∞.</summary>
    private (double Primal, double Dual) Errors(double[] values, double[] y, double[] upper)
    {
        double[] sum = [.. model.Linear];
        model.Rows.AddTransposed(y.AsSpan(n), sum);
        double primal = 0, dual = 0;
        for (int k = 0; k < values.Length; k++)
        {
            double below = problem.Lower[k] - values[k], above = values[k] - upper[k];
            double multiplier = k < n ? -sum[k] : y[k], slack = multiplier < 0 ? -below : multiplier > 0 ? -above : 0;
            primal = Math.Max(primal, Math.Max(below, above));
            dual = Math.Max(dual, k < n && slack > 1e-9 ? Math.Abs(multiplier) : Math.Min(slack, Math.Abs(multiplier)));
        }

        return (primal, dual);
    }

    /// <summary>
    /// Shrinks the box until a step lowers f + penalty × violation, so that the method cannot leap to a stationary point higher up.
    /// Short steps are taken on trust: near a solution that measure rejects good ones.
    /// </summary>
    private bool StepDownhill(double[] x, double[] y, double[] upper, double objective, ref double reach, QuadraticGoal goal)
    {
        double[] rows = new double[model.Offsets.Length];
        double Violation(double[] at) => Vectors.SumAbs(
            Vectors.Build(at.Length, i => Violations.OfInterval(at[i], problem.Lower[n + i], upper[n + i])));
        for (int tries = 0; tries < 4; tries++, reach /= 4)
        {
            double[] nextX = [.. x], nextY = [.. y];
            if (!Step(nextX, nextY, upper, reach, goal))
            {
                return false;
            }

            double penalty = 2 * Vectors.MaxAbs(nextY.AsSpan(n));
            bool isShort = Vectors.MaxAbs(newton.X) <= 0.02 * (1 + Vectors.MaxAbs(x));
            if (problem.Evaluate(nextX, out double next, rows)
                && (isShort || next + (penalty * Violation(rows)) <= objective + (penalty * Violation(model.Offsets))))
            {
                nextX.CopyTo(x, 0);
                nextY.CopyTo(y, 0);
                return true;
            }
        }

        return false;
    }

    /// <summary>Solves the model for a step within a box, which keeps an indefinite model from running away.</summary>
    private bool Step(double[] x, double[] y, double[] upper, double reach, QuadraticGoal goal)
    {
        problem.Lower.CopyTo(newton.Lower, 0);
        upper.CopyTo(newton.Upper, 0);
        double typical = 0.1 * Vectors.MaxAbs(x);
        for (int j = 0; j < n; j++)
        {
            double radius = reach * (1 + typical + Math.Abs(x[j]));
            (newton.Lower[j], newton.Upper[j]) = (Math.Max(problem.Lower[j] - x[j], -radius), Math.Min(upper[j] - x[j], radius));
        }

        Array.Clear(newton.X);
        y.CopyTo(newton.Y, 0);
        newton.ForgetWildMultipliers();
        newton.Reload();
        newton.Weight = Math.Min(newton.Weight, 1e7);
        newton.Proximal = Math.Max(1e-6, MultiplierMethod.ProximalFor(newton.Weight));
        if (newton.Solve(goal) is QuadraticEnd.Infeasible or QuadraticEnd.Unbounded)
        {
            return false;
        }

        QuadraticModel.SnapToBounds(newton, newton.X);
        for (int j = 0; j < n; j++)
        {
            double move = newton.X[j];
            x[j] = move <= problem.Lower[j] - x[j] ? problem.Lower[j] : move >= upper[j] - x[j] ? upper[j] : x[j] + move;
        }

        newton.Y.CopyTo(y, 0);
        return true;
    }
}
