using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Judging;

/// <summary>
/// The contract's residual is divided by ‖∇f‖∞, so one steep variable hides the others, and a slope that is small in the user's units
/// passes however far it leads. This asks of each variable that its own terms balance, in a way that no change of units affects.
/// </summary>
internal sealed class Balance(Problem problem, EvaluatedPoint point, ActiveSet active, double[] sizes)
{
    /// <summary>
    /// What is left of a variable's equation may be this share of its terms, or of what a move by its size would add to them.
    /// </summary>
    private const double Share = 1e-4;

    /// <summary>
    /// Nor does a variable count whose move by its size gains less than that share of a typical term plus this share of the whole.
    /// </summary>
    private const double ObjectiveShare = 1e-7;

    /// <summary>Noise is seldom this many times below its usual size.</summary>
    private const double LuckFactor = 20;

    private const double UnitRoundoff = 1.1e-16;

    private double[]? curvatures;

    /// <summary>What a gain of the objective is measured against: a typical term, unless the objective here is much smaller.</summary>
    public double ObjectiveSize { get; } = Math.Min(DataSizes.Of(problem).Objective, Math.Max(1, Math.Abs(point.Objective)));

    /// <summary>The first variable whose terms do not balance with these multipliers, or -1.</summary>
    public int FirstUnbalanced(double[] y, double accuracy)
    {
        int n = sizes.Length;
        double[] sums = Vectors.Build(n, j => active.Gradient[j] + y[j]);
        active.Jacobian.AddTransposed(y.AsSpan(n), sums);
        double share = Math.Max(Share, accuracy);
        double negligibleGain = (share * ObjectiveSize) + (ObjectiveShare * ObjectiveMeasure.Of(problem).SizeAt(point.Objective));
        int[] suspects = Vectors.Where(n, j => Math.Abs(sums[j]) * sizes[j] > negligibleGain);
        if (suspects.Length == 0)
        {
            return -1;
        }

        double[] terms = Vectors.Build(n, j => Math.Abs(active.Gradient[j]) + Math.Abs(y[j]));
        var pattern = active.Jacobian.Pattern;
        for (int i = 0; i < pattern.RowCount; i++)
        {
            for (int e = pattern.RowStarts[i]; e < pattern.RowStarts[i + 1]; e++)
            {
                terms[pattern.Columns[e]] += Math.Abs(y[n + i] * active.Jacobian.Values[e]);
            }
        }

        bool IsUnbalanced(int j) =>
            Math.Abs(sums[j]) > share * terms[j] && Math.Abs(sums[j]) > share * (terms[j] + (curvatures ??= Curvatures())[j]);
        return suspects.FirstOrDefault(IsUnbalanced, -1);
    }

    /// <summary>
    /// Whether the rounding inside ∇f could hide a residual of twice the threshold. A slope that is the difference of huge terms is
    /// noise, and some point nearby passes by luck. One that is 0, or far below its rounding, is exact.
    /// </summary>
    public bool IsLuck(MultiplierSet multipliers, double threshold)
    {
        double most = LuckFactor * multipliers.Residual, room = (2 * threshold) - multipliers.Residual;
        return most > room && UnitRoundoff * Vectors.MaxAbs(curvatures ??= Curvatures()) / active.GradientScale > room;
    }

    /// <summary>The terms that cancel inside ∂f/∂xⱼ, seen by how much it changes when each variable moves by its size.</summary>
    private double[] Curvatures()
    {
        double[] changes = new double[sizes.Length];
        if (new Linearisation(problem, point.X).ObjectiveHessian() is { } hessian)
        {
            Vectors.Abs(hessian.Values, hessian.Values);
            hessian.MultiplySymmetric(sizes, changes);
            return changes;
        }

        // Without a Hessian, one difference along all the sizes stands in for it.
        double[] moved = [.. point.X], gradient = new double[sizes.Length];
        Vectors.AddScaled(Share, sizes, moved);
        problem.Variables.Project(moved);
        var evaluator = problem.CreateEvaluator();
        bool isDefined = evaluator.Evaluate(moved, out _, new double[problem.RowCount])
            && evaluator.Gradient(1, new double[problem.RowCount], gradient);
        return Vectors.Build(sizes.Length, j => isDefined ? Math.Abs(gradient[j] - active.Gradient[j]) / Share : 0);
    }
}
