using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Methods.Reference.FirstOrder;

/// <summary>
/// The projection on the feasible set of a problem with only bounds and pairs of plain variables. In the plane of its two variables,
/// a pair is the union of three boxes: g at its lower limit with h ≥ 0, h = 0, and g at its upper limit with h ≤ 0.
/// </summary>
internal sealed class PairProjection
{
    private readonly Problem problem;

    /// <summary>The variable that each of the rows [g | h] is.</summary>
    private readonly int[] variables;

    /// <exception cref="ProblemException">The problem is not of that kind.</exception>
    public PairProjection(Problem problem)
    {
        this.problem = problem;
        if (problem.RowCount > problem.FirstConstraintRow)
        {
            throw Refusal($"this problem has {problem.DescribeRow(problem.FirstConstraintRow)}");
        }

        // A linear row shows its offset at 0 and its coefficients anywhere, even if the objective is undefined there.
        var evaluator = problem.CreateEvaluator();
        var jacobian = new RowMatrix(evaluator.JacobianPattern, new double[evaluator.JacobianPattern.Count]);
        double[] offsets = new double[problem.RowCount];
        evaluator.Evaluate(new double[problem.VariableCount], out _, offsets);
        evaluator.Jacobian(new double[problem.VariableCount], jacobian.Values);
        variables = new int[problem.RowCount];
        HashSet<int> taken = [];
        for (int row = 0; row < variables.Length; row++)
        {
            if (!problem.IsLinearRow(row) || offsets[row] != 0 || jacobian.RowValues(row) is not [1])
            {
                throw Refusal($"{problem.DescribeRow(row)} is not a plain variable");
            }

            variables[row] = jacobian.Pattern.Row(row)[0];
            if (!taken.Add(variables[row]))
            {
                throw Refusal($"{problem.Variables.Describe("variable", variables[row])} is a side of a pair more than once");
            }
        }
    }

    /// <summary>Moves x to the nearest feasible point and returns null, or returns a pair that its variables' bounds rule out.</summary>
    public int? Project(Span<double> x)
    {
        int? impossible = null;
        for (int pair = 0; pair < problem.PairCount; pair++)
        {
            int g = variables[pair], h = variables[problem.PairCount + pair];
            double lower = problem.RowLower[pair], upper = problem.RowUpper[pair];
            (double Distance, double G, double H) nearest = (double.NaN, x[g], x[h]);
            ReadOnlySpan<(double, double, double, double)> boxes =
                [(lower, upper, 0, 0), (lower, lower, 0, double.PositiveInfinity), (upper, upper, double.NegativeInfinity, 0)];
            foreach (var (gLeast, gMost, hLeast, hMost) in boxes)
            {
                double a = Nearest(problem.Variables, g, x[g], gLeast, gMost), b = Nearest(problem.Variables, h, x[h], hLeast, hMost);
                double distance = ((a - x[g]) * (a - x[g])) + ((b - x[h]) * (b - x[h]));
                nearest = double.IsFinite(a + b) && !(distance >= nearest.Distance) ? (distance, a, b) : nearest;
            }

            (x[g], x[h]) = (nearest.G, nearest.H);
            impossible ??= double.IsNaN(nearest.Distance) ? pair : null;
        }

        problem.Variables.Project(x);
        return impossible;
    }

    /// <summary>A side that is held at its limit takes up its variable's whole gradient.</summary>
    public double[] Multipliers(double[] x, double[] gradient) =>
        [.. variables.Select((j, row) => IsAtLimit(row, x[j]) ? -gradient[j] : 0)];

    private bool IsAtLimit(int row, double value) =>
        row < problem.PairCount ? value == problem.RowLower[row] || value == problem.RowUpper[row] : value == 0;

    /// <summary>NaN if the interval misses the variable's bounds.</summary>
    private static double Nearest(Limits bounds, int j, double value, double least, double most)
    {
        (least, most) = (Math.Max(least, bounds.Lower[j]), Math.Min(most, bounds.Upper[j]));
        return least <= most ? Math.Clamp(value, least, most) : double.NaN;
    }

    private static ProblemException Refusal(string cause) =>
        new("options.method", $"projectedGradient takes only bounds and pairs of plain variables, but {cause}. Use auto or ll2.");
}
