using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.InnerSolvers.Newton;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Numerics.Sparse;
using Perp.Solver.Engine.Presolve;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>
/// Newton's method on the optimality conditions of the limits that are active, taken as equations and solved by LU without any
/// regularisation. It has no goal: it goes on for as long as the residuals fall, so it reaches their rounding where the other solvers'
/// safeguards stop short. Equations that depend on the others keep their multipliers.
/// </summary>
internal sealed class ActiveSetRefinement(Workspace workspace)
{
    /// <summary>Newton's method needs two or three steps, and the rest refine its rounding.</summary>
    private const int MostSteps = 12;

    /// <summary>So many steps in a row that gain nothing at an infeasible point show that the active limits have no solution.</summary>
    private const int MostFailures = 3;

    /// <summary>A slot this near a limit is active, and so is one that is nearer than its multiplier is large.</summary>
    private const double ActiveDistance = 1e-9;

    private readonly ScaledProblem problem = workspace.Problem;
    private readonly QuadraticProgram model = QuadraticModel.Create(workspace.Problem, SlotPairs.None);
    private readonly int n = workspace.Structure.Variables;

    /// <summary>The point of least residual that is as feasible and as low as the start, or null.</summary>
    public Candidate? Refine(Candidate start)
    {
        double[] upper = problem.UpperLimits(start.Branch), x = [.. start.Trial.X], y = new double[upper.Length];
        problem.Scale(start.Trial.Y, y);
        if (!QuadraticModel.Fill(model, problem, x, y.AsSpan(n), out _))
        {
            return null;
        }

        double[] values = [.. x, .. model.Offsets];
        double[] limits = Vectors.Build(y.Length, k => ActiveLimit(values[k], y[k], problem.Lower[k], upper[k]));
        int[] free = Vectors.Where(n, j => double.IsNaN(limits[j])), rows = Vectors.Where(y.Length - n, i => !double.IsNaN(limits[n + i]));
        for (int k = 0; k < y.Length; k++)
        {
            y[k] = k < n || double.IsNaN(limits[k]) ? 0 : y[k];
        }

        var lu = new SparseLu(free.Length + rows.Length, workspace.Resources);
        (Candidate? Candidate, double Residual) best = (null, double.PositiveInfinity);
        x = Vectors.Build(n, j => double.IsNaN(limits[j]) ? x[j] : limits[j]);
        double leastError = double.PositiveInfinity;
        for (int step = 0, failures = 0; step < MostSteps && !workspace.Resources.IsSpent; step++)
        {
            if (!QuadraticModel.Fill(model, problem, x, y.AsSpan(n), out double f))
            {
                break;
            }

            workspace.Resources.CountIteration(AutoTolerances.ProductsPerEvaluation * model.ProductWork);
            double[] slopes = [.. model.Linear];
            model.Rows.AddTransposed(y.AsSpan(n), slopes);
            double[] errors =
                [.. Array.ConvertAll(free, j => -slopes[j]), .. Array.ConvertAll(rows, i => limits[n + i] - model.Offsets[i])];
            double residual = Vectors.MaxAbs(Vectors.Build(free.Length, k => errors[k] / problem.Form.Units[free[k]]));
            double[] multipliers = [.. Vectors.Build(n, j => double.IsNaN(limits[j]) ? 0 : -slopes[j]), .. y[n..]];
            var found = workspace.Assess(Trial.Of(SolveEnd.Solved, problem, [.. x, .. model.Offsets], multipliers, f), start.Branch);
            if (residual < best.Residual && found.IsFeasible && !(start.IsFeasible && start.IsClearlyBelow(found)))
            {
                best = (found, residual);
            }

            double error = Vectors.MaxAbs(errors);
            (failures, leastError) = error < leastError || found.IsFeasible ? (0, error) : (failures + 1, leastError);
            if (failures == MostFailures)
            {
                break;
            }

            double[] scales = Factor(lu, free, rows), change = Vectors.Build(errors.Length, k => scales[k] * errors[k]);
            lu.Solve(change);
            for (int k = 0; k < change.Length; k++)
            {
                ref double target = ref k < free.Length ? ref x[free[k]] : ref y[n + rows[k - free.Length]];
                target += scales[k] * change[k];
            }

            x = Vectors.Build(n, j => Math.Clamp(x[j], problem.Lower[j], upper[j]));
        }

        return best.Candidate;
    }

    /// <summary>The limit at which a slot is active, or NaN.</summary>
    private static double ActiveLimit(double value, double multiplier, double lower, double upper)
    {
        if (lower == upper || value - lower <= Math.Max(ActiveDistance, Math.Min(-multiplier, AutoTolerances.NearlyFeasible)))
        {
            return lower;
        }

        return upper - value <= Math.Max(ActiveDistance, Math.Min(multiplier, AutoTolerances.NearlyFeasible)) ? upper : double.NaN;
    }

    /// <summary>Factors [H Jᵀ; J 0] over the free variables and the active rows, scaled on both sides by what it returns.</summary>
    private double[] Factor(SparseLu lu, int[] free, int[] rows)
    {
        int size = free.Length + rows.Length;
        int[] placeOf = Vectors.Build(n, j => Math.Max(-1, Array.BinarySearch(free, j)));
        var entries = new Coordinates();
        for (int k = 0; k < size; k++)
        {
            var (matrix, row) = k < free.Length ? (model.Hessian, free[k]) : (model.Rows, rows[k - free.Length]);
            for (int e = matrix.Pattern.RowStarts[row]; e < matrix.Pattern.RowStarts[row + 1]; e++)
            {
                if (placeOf[matrix.Pattern.Columns[e]] is >= 0 and int place)
                {
                    entries.Add(k, place, matrix.Values[e]);
                    entries.Add(place, k, place == k ? 0 : matrix.Values[e]);
                }
            }
        }

        var system = entries.ToMatrix(size, size);
        double Size(int k) => k < free.Length && model.Hessian.RowValues(free[k])[^1] is > 0 and var curvature && rows.Length == 0
            ? curvature
            : Vectors.MaxAbs(system.RowValues(k));
        double[] scales = Vectors.Build(size, k => Size(k) is > 0 and var own ? 1 / Math.Sqrt(own) : 1);
        var columns = new SparseVectors();
        for (int k = 0; k < size; k++)
        {
            for (int e = system.Pattern.RowStarts[k]; e < system.Pattern.RowStarts[k + 1]; e++)
            {
                columns.Add(system.Pattern.Columns[e], scales[k] * system.Values[e] * scales[system.Pattern.Columns[e]]);
            }

            columns.Close();
        }

        lu.Factor(columns);
        return scales;
    }
}
