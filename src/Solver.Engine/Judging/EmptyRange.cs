using Perp.Solver.Engine.Problems.Definition;
using static System.FormattableString;

namespace Perp.Solver.Engine.Judging;

/// <summary>A constraint whose limits, at the parameters' values, leave no number between them. That proves infeasibility.</summary>
internal static class EmptyRange
{
    /// <summary>The first such constraint in words, or null if there is none.</summary>
    public static string? Describe(Problem problem)
    {
        var limits = problem.Constraints;
        foreach (var (i, _, _) in problem.Parametrisation?.MovingLimits ?? [])
        {
            var (lower, upper) = (limits.Lower[i], limits.Upper[i]);
            if (!(lower <= upper && lower < double.PositiveInfinity && upper > double.NegativeInfinity))
            {
                string name = limits.Describe("constraint", i);
                return double.IsNaN(lower) || double.IsNaN(upper)
                    ? $"With these parameters a limit of {name} is undefined, so no point meets it."
                    : Invariant($"With these parameters the range of {name} is from {lower} to {upper}, which holds no number.");
            }
        }

        return null;
    }

    /// <summary>It holds at any point, so this one only gives the result its figures.</summary>
    public static Verdict VerdictAt(Problem problem, double[] x, double tolerance) => new(
        SolveStatus.Infeasible, new(x, null, Ending.ProvenInfeasible), new EvaluatedPoint(problem, x, tolerance), null, null, false);
}
