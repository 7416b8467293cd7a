using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Numerics.Sparse;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>
/// The method of Levenberg and Marquardt on the <see cref="RelativeRows"/>, with every column scaled to unit size. It has no units to get
/// wrong, so it goes on where terms of 1e-30 pass any tolerance, and where exp is 1e200. A variable of a nonlinear row that cannot change
/// its sign moves by factors, since a product with an exact 0 in it has no way back.
/// </summary>
internal sealed class RelativeDescent
{
    /// <summary>Enough to cross the powers of e between a model's largest figures and its smallest.</summary>
    private const int MostSteps = 200;

    /// <summary>A run is at a local minimum once so many steps in a row have each left this share of the sum of squares.</summary>
    private const int MostSlowSteps = 15;
    private const double SlowShare = 0.99;

    /// <summary>
    /// A step is shortened until no variable moves by more than so many powers of e, unless it asks one for more than any model has.
    /// </summary>
    private const double MostPowers = 10, HopelessPowers = 100;

    /// <summary>Relative misses whose squares add up to less than this are rounding.</summary>
    private const double LeastSum = 1e-28;

    /// <summary>A variable that is to move by factors begins at this share of its size, if it is 0.</summary>
    private const double OffZero = 1e-3;

    private readonly Problem problem;
    private readonly double tolerance, stepWork;
    private readonly Resources resources;
    private readonly DampedLeastSquares system;
    private readonly double[] limits, misses;
    private readonly bool[] isActive, movesByFactors;
    private readonly int n;
    private bool hasStalled;

    private RelativeDescent(Problem problem, double tolerance, Resources resources)
    {
        (this.problem, this.tolerance, this.resources, n) = (problem, tolerance, resources, problem.VariableCount);
        var pattern = problem.CreateEvaluator().JacobianPattern;
        system = new DampedLeastSquares(pattern, resources);
        (limits, misses) = (new double[problem.RowCount], new double[n + problem.RowCount]);
        (isActive, movesByFactors) = (new bool[problem.RowCount], new bool[n]);
        foreach (int row in Vectors.Where(problem.RowCount, row => !problem.IsLinearRow(row)))
        {
            foreach (int j in pattern.Row(row))
            {
                movesByFactors[j] = problem.Variables.Lower[j] >= 0 || problem.Variables.Upper[j] <= 0;
            }
        }

        // A pair's side must be able to reach 0.
        foreach (int side in Vectors.Where(problem.FirstConstraintRow, row => pattern.Row(row).Length == 1 && problem.IsLinearRow(row)))
        {
            movesByFactors[pattern.Row(side)[0]] = false;
        }

        int entries = pattern.Count + (problem.Functions.Terms?.Tape?.EdgeSlots.Length ?? n);
        stepWork = AutoTolerances.SetUpWork + (4 * AutoTolerances.ProductsPerEvaluation * entries);
    }

    /// <summary>
    /// Descends from a point of the user's, and solves the branch of a feasible end. Null where the functions are undefined.
    /// </summary>
    public static Candidate? From(Workspace workspace, double[] start)
    {
        var descent = new RelativeDescent(workspace.Problem.Form.Problem, workspace.Options.Tolerance, workspace.Resources);
        var point = descent.Run(start);
        if (!point.IsDefined)
        {
            return null;
        }

        var found = workspace.AssessPoint(workspace.Problem.FromUser(point.X));
        if (!point.IsFeasible)
        {
            // A stall among huge terms says nothing of the model.
            return descent.hasStalled && point.Violation <= 1 ? found.EndedAs(SolveEnd.Infeasible) : found;
        }

        workspace.RescaleAt(found.Trial.X);
        return workspace.RestoreObjective(found with { Point = point, IsFeasible = true });
    }

    /// <summary>The last feasible point of the run, or else its last point.</summary>
    private EvaluatedPoint Run(double[] start)
    {
        var point = new EvaluatedPoint(problem, start, tolerance);
        point = point.Violation > 1 ? Descend(point, tinyRowsWait: true) : point;
        if (point.IsFeasible)
        {
            return point;
        }

        double[] sizes = DataSizes.Of(problem).Variables, x = [.. point.X];
        foreach (int j in Vectors.Where(n, j => x[j] == 0 && movesByFactors[j]))
        {
            x[j] = (problem.Variables.Upper[j] > 0 ? OffZero : -OffZero) * sizes[j];
        }

        return Descend(new EvaluatedPoint(problem, x, tolerance), tinyRowsWait: false);
    }

    /// <summary>Beside a huge miss, the rows whose terms are 0 for the moment would only spoil the condition of the system.</summary>
    private EvaluatedPoint Descend(EvaluatedPoint point, bool tinyRowsWait)
    {
        system.Restart();
        hasStalled = false;
        for (int steps = 0, slowSteps = 0; steps < MostSteps && point.IsDefined && !hasStalled && !resources.IsSpent; steps++)
        {
            double leastScale = tinyRowsWait && !point.PassesTolerance ? Math.Min(1, point.Violation) : 0;
            var (x, left) = Step(point.X, new RelativeRows(problem, point.X, tolerance, leastScale));
            var next = new EvaluatedPoint(problem, x, tolerance);
            if (point.IsFeasible && !(next.IsFeasible && left < SlowShare))
            {
                return next.IsFeasible ? next : point;
            }

            (point, slowSteps) = (next, left < SlowShare ? 0 : slowSteps + 1);
            hasStalled = slowSteps == MostSlowSteps || system.IsStuck;
        }

        return point;
    }

    /// <summary>The next point, and the share of the sum of squares that is left there.</summary>
    private (double[] X, double Left) Step(double[] x, RelativeRows rows)
    {
        resources.CountIteration(stepWork);
        double sum = Measure(rows);
        if (sum < LeastSum)
        {
            return (x, 1);
        }

        double[] units = Fill(rows.Jacobian(x, limits), x);
        var result = (X: x, Left: 1.0);
        system.Advance(misses, _ => false, length =>
        {
            double Power(int j) => MovesByFactors(j, x[j]) ? Math.Min(Math.Abs(units[j] * system.Step[j] / x[j]), HopelessPowers) : 0;
            length *= Math.Min(1, MostPowers / Vectors.MaxAbs(Vectors.Build(n, Power)));
            double[] next = Vectors.Build(n, j => Moved(j, x[j], length * units[j] * system.Step[j]));
            result = rows.Evaluate(next) && Measure(rows) / sum is < 1 and var left ? (next, left) : result;
            return result.Left < 1;
        });
        return result;
    }

    /// <summary>The sum of the squared misses, which it keeps with the limits that they count from. A pair's is its smaller side.</summary>
    private double Measure(RelativeRows rows)
    {
        void Set(int row, bool counts, double limit) =>
            (isActive[row], limits[row], misses[n + row]) = (counts, counts ? limit : 0, counts ? rows.Excess(row, limit) : 0);
        for (int g = 0, h = problem.PairCount; g < problem.PairCount; g++, h++)
        {
            double side = rows.Excess(h, 0), lower = problem.RowLower[g], upper = problem.RowUpper[g];
            bool isAtLower = rows.Excess(g, lower) < side, isAtUpper = rows.Excess(g, upper) > side;
            Set(g, isAtLower || isAtUpper, isAtLower ? lower : upper);
            Set(h, !isActive[g], 0);
        }

        for (int row = problem.FirstConstraintRow; row < limits.Length; row++)
        {
            var (lower, upper, value) = (problem.RowLower[row], problem.RowUpper[row], rows.Value(row));
            Set(row, value <= lower || value >= upper, Math.Clamp(value, lower, upper));
        }

        return Vectors.Dot(misses, misses);
    }

    /// <summary>Fills the system, and returns each variable's unit in it: 0 for one that the misses press against its bound.</summary>
    private double[] Fill(RowMatrix jacobian, double[] x)
    {
        var (largest, gradient, starts, columns) = (new double[n], new double[n], jacobian.Pattern.RowStarts, jacobian.Pattern.Columns);
        jacobian.AddTransposed(misses.AsSpan(n), gradient);
        foreach (int row in Vectors.Where(limits.Length, row => isActive[row]))
        {
            for (int e = starts[row]; e < starts[row + 1]; e++)
            {
                largest[columns[e]] = Math.Max(largest[columns[e]], Math.Abs(jacobian.Values[e]));
            }
        }

        var bounds = problem.Variables;
        bool IsPressed(int j) => bounds.Lower[j] == bounds.Upper[j]
            || (gradient[j] > 0 && x[j] <= bounds.Lower[j]) || (gradient[j] < 0 && x[j] >= bounds.Upper[j]);
        double[] units = Vectors.Build(n, j => !IsPressed(j) && 1 / largest[j] is < double.PositiveInfinity and var unit ? unit : 0);
        for (int row = 0; row < limits.Length; row++)
        {
            for (int e = starts[row]; e < starts[row + 1]; e++)
            {
                system.Row(row)[e - starts[row]] = isActive[row] ? jacobian.Values[e] * units[columns[e]] : 0;
            }
        }

        return units;
    }

    private bool MovesByFactors(int j, double value) => movesByFactors[j] && value != 0;

    private double Moved(int j, double value, double step) => Math.Clamp(
        MovesByFactors(j, value) ? value * Math.Exp(Math.Clamp(step / value, -MostPowers, MostPowers)) : value + step,
        problem.Variables.Lower[j],
        problem.Variables.Upper[j]);
}
