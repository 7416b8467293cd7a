using Perp.Solver.Engine.Running;
using static System.FormattableString;

namespace Perp.Solver.Engine.Judging;

/// <summary>A verdict in words, with the figures and the names behind it.</summary>
internal static class Explanation
{
    private const int MostNames = 3;

    public static string Message(Problem problem, SolverOptions options, Verdict verdict)
    {
        var point = verdict.Point;
        string finding = verdict.Status switch
        {
            SolveStatus.Solved when verdict.Outcome.Ending == Ending.ProvenOptimal => "The search ruled out every other branch, so this is a global optimum to within the tolerances.",
            SolveStatus.Solved => "",
            SolveStatus.Feasible when verdict.Certificate is null => "The point is feasible, but a derivative does not exist there.",
            SolveStatus.Feasible => Invariant(
                $"The point is feasible, but its stationarity residual {verdict.Certificate.Best.SafeResidual:0.0e0} is above {100 * options.Tolerance:0.#e0}."),
            SolveStatus.Unbounded => Invariant(
                $"The objective reaches {(problem.Maximize ? -point.Objective : point.Objective):0.0e0} at a feasible point; a bound or a constraint may be missing."),
            SolveStatus.Infeasible when verdict.Outcome.Ending == Ending.ProvenInfeasible => $"The problem is proven infeasible. {WorstViolations(problem, point)}",
            SolveStatus.Infeasible => $"No feasible point was found; this verdict is only local, so one may still exist. {WorstViolations(problem, point)}",
            SolveStatus.LimitReached => $"No feasible point was found by then. {WorstViolations(problem, point)}",
            _ => $"{UndefinedExpression(problem, point)} is undefined at every point tried.",
        };
        return $"{verdict.Outcome.Reason} {finding}".Trim();
    }

    public static IReadOnlyList<string> Warnings(Problem problem, Verdict verdict) => verdict.OnKink && verdict.Status == SolveStatus.Feasible
        ? [.. problem.Warnings, "The point lies on a kink of abs, min, max or if, where the test for smooth functions cannot show stationarity. It may still be a minimum."]
        : problem.Warnings;

    private static string WorstViolations(Problem problem, EvaluatedPoint point)
    {
        var pairs = Enumerable.Range(0, problem.PairCount).Select(row => (Row: row, Size: Violation.OfPair(problem, row, point.Rows)));
        var constraints = Enumerable.Range(problem.FirstConstraintRow, problem.RowCount - problem.FirstConstraintRow)
            .Select(row => (Row: row, Size: Violation.OfRow(problem, row, point.Rows)));
        var worst = pairs.Concat(constraints).Where(item => item.Size > 1e-3 * point.Violation).OrderByDescending(item => item.Size).Take(MostNames)
            .Select(item => Invariant($"{(item.Row < problem.PairCount ? problem.DescribePair(item.Row) : problem.DescribeRow(item.Row))} by {item.Size:G3}"));
        return $"Most violated: {string.Join(", ", worst)}.";
    }

    private static string UndefinedExpression(Problem problem, EvaluatedPoint point) =>
        Array.FindIndex(point.Rows, value => !double.IsFinite(value)) is >= 0 and int row ? $"The expression of {problem.DescribeRow(row)}" : "The objective";
}
