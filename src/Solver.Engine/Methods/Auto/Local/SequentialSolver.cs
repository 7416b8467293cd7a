using Perp.Solver.Engine.InnerSolvers.Common;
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
    /// <summary>Newton's method needs a handful of steps, and a degenerate problem some more. Three that fail in a row end it.</summary>
    private const int MostSteps = 25, MostFailures = 3, MostShrinks = 4;

    /// <summary>A model starts with a weight that shows its active set at once, and keeps at most the second from the last model.</summary>
    private const double FirstWeight = 1e5, MostKeptWeight = 1e7;

    /// <summary>The proximal term that keeps a singular model's step finite.</summary>
    private const double LeastProximal = 1e-6;

    /// <summary>The model's slope is the one at x, so all of it counts where a QPCC's goal counts on this small a part.</summary>
    private const double SlopeFactor = 1e3;

    /// <summary>
    /// Errors, in units of the model's goal, that end the run; and those that still pass the judge if no step does better.
    /// </summary>
    private const double GoodPrimal = 5, GoodDual = 3, PassingPrimal = 50, PassingDual = 10;

    /// <summary>The rounding of a unit row, relative to x.</summary>
    private const double RowRounding = 2e-15;

    /// <summary>
    /// A model is solved to this share of the squared error, which keeps Newton's rate, and at least to the second figure.
    /// </summary>
    private const double ModelShare = 1e-3, LoosestModel = 1e-7;

    /// <summary>A variable this near its bound may have a multiplier.</summary>
    private const double AtBound = 1e-9;

    /// <summary>A step of this share of x is short, and the box gives each variable at least that share of the largest.</summary>
    private const double ShortStep = 0.02, TypicalShare = 0.1;

    /// <summary>A row's length is taken as at least this, so that a constant row divides to no NaN.</summary>
    private const double LeastNorm = 1e-100;

    /// <summary>A projection is repeated, so each one need only remove most of the violation.</summary>
    private static readonly QuadraticGoal ProjectionGoal = new(1e-6, 1e-4, 50);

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
        double[] upper = problem.UpperLimits(held), x = Vectors.Build(n, j => Math.Clamp(start.X[j], problem.Lower[j], upper[j]));
        double[] y = new double[upper.Length];
        problem.Scale(start.Y, y);
        var best = start with { End = SolveEnd.Unfinished };
        double least = double.PositiveInfinity, reach = 1;
        long lastStep = newton.Steps + mostSteps;
        newton.Weight = FirstWeight;
        for (int step = 0, failures = 0; step < MostSteps; step++)
        {
            if (!QuadraticModel.Fill(model, problem, x, y.AsSpan(n), out double objective))
            {
                break;
            }

            resources.Spend(AutoTolerances.SetUpWork + (AutoTolerances.ProductsPerEvaluation * model.ProductWork));
            var goal = QuadraticModel.Goal(problem, tolerance, SlopeFactor * Vectors.MaxAbs(model.Linear));
            double[] values = [.. x, .. model.Offsets];
            var (primal, dual) = Errors(values, y, upper);
            double error = Math.Max(primal, dual);
            bool good = primal <= Math.Max(GoodPrimal * goal.Primal, RowRounding * Vectors.MaxAbs(x)) && dual <= GoodDual * goal.Dual;
            if (good || (step > 0 && error < least))
            {
                bool converged = good || (primal <= PassingPrimal * goal.Primal && dual <= PassingDual * goal.Dual);
                best = Trial.Of(converged ? SolveEnd.Solved : SolveEnd.Unfinished, problem, values, y, objective);
            }

            failures = step == 0 || error < AutoTolerances.StallShare * least ? 0 : failures + 1;
            least = step == 0 ? least : Math.Min(least, error);
            reach *= failures > 0 ? 0.5 : 1;
            if (good || failures >= MostFailures || newton.Steps >= lastStep)
            {
                break;
            }

            // There is no point in solving the model much more closely than it describes the problem.
            double slack = Math.Min(LoosestModel, ModelShare * error * error);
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
            if (violation <= 0 || violation > AutoTolerances.StallShare * previous)
            {
                return;
            }

            // The step is found in units of the violation, which may be 1e20 or 1e-10.
            Vectors.Scale(1 / violation, newton.Lower, newton.Lower);
            Vectors.Scale(1 / violation, newton.Upper, newton.Upper);
            newton.Solve(ProjectionGoal);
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

            // Far out, the rounding of one row would hide the true violations of the others.
            double rounding = k < n ? 0 : RowRounding * model.Rows.AbsoluteDot(k - n, x);
            double value = k < n ? x[k] : model.Offsets[k - n], norm = k < n ? row[0] = 1 : Math.Max(Vectors.Norm(row), LeastNorm);
            Vectors.Scale(1 / norm, row, row);
            (newton.Lower[k], newton.Upper[k]) = ((problem.Lower[k] - value - rounding) / norm, (upper[k] - value + rounding) / norm);
            violation = Math.Max(violation, Math.Max(newton.Lower[k], -newton.Upper[k]));
        }

        Array.ForEach([model.Linear, model.Offsets, newton.X, newton.Y], vector => Array.Clear(vector));
        newton.Reload();
        (newton.Weight, newton.Proximal) = (FirstWeight, 0);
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
            double multiplier = k < n ? -sum[k] : y[k];
            double slack = multiplier < 0 ? -below : -above;
            primal = Math.Max(primal, Math.Max(below, above));
            dual = Math.Max(dual, k < n && slack > AtBound ? Math.Abs(multiplier) : Math.Min(slack, Math.Abs(multiplier)));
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
        for (int tries = 0; tries < MostShrinks; tries++, reach /= 4)
        {
            double[] nextX = [.. x], nextY = [.. y];
            if (!Step(nextX, nextY, upper, reach, goal))
            {
                return false;
            }

            double penalty = 2 * Vectors.MaxAbs(nextY.AsSpan(n));
            bool isShort = Vectors.MaxAbs(newton.X) <= ShortStep * (1 + Vectors.MaxAbs(x));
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
        double typical = TypicalShare * Vectors.MaxAbs(x);
        for (int j = 0; j < n; j++)
        {
            double radius = reach * (1 + typical + Math.Abs(x[j]));
            (newton.Lower[j], newton.Upper[j]) = (Math.Max(problem.Lower[j] - x[j], -radius), Math.Min(upper[j] - x[j], radius));
        }

        Array.Clear(newton.X);
        y.CopyTo(newton.Y, 0);
        newton.ForgetWildMultipliers();
        newton.Reload();
        newton.Weight = Math.Min(newton.Weight, MostKeptWeight);
        newton.Proximal = Math.Max(LeastProximal, MultiplierMethod.ProximalFor(newton.Weight));
        if (newton.Solve(goal) is SolveEnd.Infeasible or SolveEnd.Unbounded)
        {
            return false;
        }

        QuadraticModel.SnapToBounds(newton, newton.X);
        for (int j = 0; j < n; j++)
        {
            double move = newton.X[j];
            double belowUpper = move >= upper[j] - x[j] ? upper[j] : x[j] + move;
            x[j] = move <= problem.Lower[j] - x[j] ? problem.Lower[j] : belowUpper;
        }

        newton.Y.CopyTo(y, 0);
        return true;
    }
}
