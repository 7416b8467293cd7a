using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Presolve;

/// <summary>
/// Larger units for the variables that are faint everywhere, such as a capacity beside a big-M: only a move of millions changes anything,
/// and in the user's units their slopes would pass for 0. The others keep the user's units, which carry information of their own.
/// </summary>
internal static class VariableUnits
{
    private const double Faint = 1e-3, LargestUnit = 1e9;

    /// <summary>
    /// A power of two for each of the user's variables. In a nonlinear term a variable may be faint at one point only, so it keeps 1.
    /// </summary>
    public static double[] Choose(Problem problem, RowMatrix jacobian, Restriction[] rows, VariableFate[] fates)
    {
        bool IsFree(int j) => fates[j].Lower < fates[j].Upper;
        double[] weights = problem.IsQuadratic ? ObjectiveWeights(problem, IsFree) : new double[fates.Length];
        foreach (var row in rows)
        {
            var columns = jacobian.Pattern.Row(row.Source);
            var values = jacobian.RowValues(row.Source);
            double largest = 0;
            for (int e = 0; e < columns.Length; e++)
            {
                largest = IsFree(columns[e]) ? Math.Max(largest, Math.Abs(values[e])) : largest;
            }

            for (int e = 0; largest > 0 && e < columns.Length; e++)
            {
                weights[columns[e]] = Math.Max(weights[columns[e]], Math.Abs(values[e]) / largest);
            }
        }

        return Vectors.Build(fates.Length, j =>
        {
            double unit = Math.Min(Math.Min(1 / weights[j], fates[j].Upper - fates[j].Lower), LargestUnit);
            bool isSure = weights[j] > 0 && unit > 1 / Faint && (problem.IsQuadratic || !problem.Functions.IsInObjectiveOrNonlinear(j));
            return isSure ? Math.ScaleB(1, Math.ILogB(unit)) : 1;
        });
    }

    /// <summary>Each variable's share of the objective's largest coefficient; a curvature counts by its root.</summary>
    private static double[] ObjectiveWeights(Problem problem, Func<int, bool> isFree)
    {
        var evaluator = problem.CreateEvaluator();
        double[] slopes = new double[problem.VariableCount], curvatures = new double[slopes.Length], none = new double[problem.RowCount];
        var hessian = new RowMatrix(evaluator.HessianPattern!, new double[evaluator.HessianPattern!.Count]);
        evaluator.Evaluate(slopes, out _, new double[none.Length]);
        evaluator.Gradient(1, none, slopes);
        evaluator.Hessian(1, none, hessian.Values);
        double size = double.Epsilon;
        for (int i = 0; i < slopes.Length; i++)
        {
            for (int e = hessian.Pattern.RowStarts[i]; e < hessian.Pattern.RowStarts[i + 1]; e++)
            {
                int j = hessian.Pattern.Columns[e];
                curvatures[i] = Math.Max(curvatures[i], Math.Abs(hessian.Values[e]));
                curvatures[j] = Math.Max(curvatures[j], Math.Abs(hessian.Values[e]));
            }
        }

        foreach (int j in Vectors.Where(slopes.Length, isFree))
        {
            size = Math.Max(size, Math.Max(Math.Abs(slopes[j]), curvatures[j]));
        }

        return Vectors.Build(slopes.Length, j => Math.Max(Math.Abs(slopes[j]) / size, Math.Sqrt(curvatures[j] / size)));
    }
}
