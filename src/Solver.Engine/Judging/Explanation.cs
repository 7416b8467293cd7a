using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Sets;
using static System.FormattableString;

namespace Perp.Solver.Engine.Judging;

/// <summary>A verdict in words, with the figures and the names behind it.</summary>
internal static class Explanation
{
    /// <summary>A feasible point that misses by so many tolerances is not what a user expects, whatever excuses it.</summary>
    private const double NotableTolerances = 100;

    private const int MostNames = 3;

    /// <summary>A violation below this share of the largest is not worth naming.</summary>
    private const double NamedShare = 1e-3;

    /// <summary>With a wider gap than this, a proven point is not called an optimum.</summary>
    private const double TightGap = 1e-4;

    private const string KinkWarning = "The point lies on a kink of abs, min, max or if, where the test for smooth functions "
        + "cannot show stationarity. It may still be a minimum.";

    public static string Message(Problem problem, SolverOptions options, Verdict verdict)
    {
        var (point, ending) = (verdict.Point, verdict.Outcome.Ending);
        double objective = problem.Maximize ? -point.Objective : point.Objective;
        string finding = verdict.Status switch
        {
            SolveStatus.Solved when ending == Ending.ProvenOptimal && options.GapTolerance > TightGap =>
                Invariant($"No point is better by more than the gap tolerance of {options.GapTolerance}."),
            SolveStatus.Solved when ending == Ending.ProvenOptimal =>
                "The search ruled out every other branch, so this is a global optimum to within the tolerances.",
            SolveStatus.Solved => "",
            SolveStatus.Feasible => $"The point is feasible, but {WhyNotStationary(problem, verdict.Certificate, options.Tolerance)}.",
            SolveStatus.Unbounded =>
                Invariant($"The objective reaches {objective:0.0e0} at a feasible point; a bound or a constraint may be missing."),
            SolveStatus.Infeasible when ending == Ending.ProvenInfeasible =>
                $"The problem is proven infeasible. {WorstViolations(problem, point)}",
            SolveStatus.Infeasible =>
                $"No feasible point was found; this verdict is only local, so one may still exist. {WorstViolations(problem, point)}",
            SolveStatus.LimitReached when options.MaxOuterIterations == 0 => point.IsDefined
                ? $"It is not feasible. {WorstViolations(problem, point)}"
                : $"{UndefinedExpression(problem, point)} is undefined there.",
            SolveStatus.LimitReached when point.IsDefined => $"No feasible point was found by then. {WorstViolations(problem, point)}",
            _ => $"{UndefinedExpression(problem, point)} is undefined at every point tried.",
        };
        return $"{verdict.Outcome.Reason} {finding}".Trim();
    }

    /// <summary>Names the first items and counts the rest.</summary>
    public static string FirstFew<T>(T[] items, Func<T, string> name) =>
        string.Join(", ", items.Take(MostNames).Select(name)) + (items.Length > MostNames ? $" and {items.Length - MostNames} more" : "");

    public static string CutOff(StopReason? reason) => reason == StopReason.Effort
        ? "The work for this effort ended before the search of the discrete choices did, so a greater effort may find a better point."
        : "The search of the discrete choices has not ended, so a better point may exist.";

    public static IReadOnlyList<string> Warnings(Problem problem, SolverOptions options, Verdict verdict)
    {
        List<string> warnings = [.. problem.Warnings];
        if (verdict.OnKink && verdict.Status == SolveStatus.Feasible)
        {
            warnings.Add(KinkWarning);
        }

        if (verdict.Status is SolveStatus.Solved or SolveStatus.Feasible && verdict.Point.Violation > NotableTolerances * options.Tolerance)
        {
            warnings.Add(Invariant(
                $"The violation of {verdict.Point.Violation:G3} passes only as the rounding of huge terms, as near a pole or far out."));
        }

        return warnings;
    }

    private static string WhyNotStationary(Problem problem, Certifier? certificate, double tolerance) => certificate switch
    {
        null => "a derivative does not exist there",
        { Class: not Stationarity.None } => "the objective still falls, by a slope too small for the residual to show",
        { Unbalanced: >= 0 and int j } =>
            $"the objective still falls along {problem.Variables.Describe("variable", j)}, by a slope too small for the residual to show",
        { Best.Residual: var residual } when residual > Certifier.ResidualTolerances * tolerance =>
            Invariant($"its stationarity residual {residual:0.00e0} is above {Certifier.ResidualTolerances * tolerance:0.#e0}"),
        _ => "its multipliers or its terms are so large that their rounding could hide a residual",
    };

    private static string Name(Problem problem, int row) => row < problem.PairCount ? problem.DescribePair(row) : problem.DescribeRow(row);

    private static string WorstViolations(Problem problem, EvaluatedPoint point)
    {
        int pairs = problem.PairCount, n = problem.VariableCount;
        if (point.OnlySeeminglyMet is { Length: > 0 } slots)
        {
            string names = FirstFew(
                slots, slot => slot < n ? $"the limits of {problem.Variables.Describe("variable", slot)}" : Name(problem, slot - n));
            return $"Within the tolerance only because their terms are tiny or lost in rounding, and not met beside them: {names}.";
        }

        double Size(int row) => row < pairs ? Violations.OfPair(problem, row, point.Rows) : Violations.OfRow(problem, row, point.Rows);
        (double Size, Func<string> Name) OfInteger(int j) =>
            (DiscreteChoices.Fraction(point.X[j]), () => $"the integrality of {problem.Variables.Describe("variable", j)}");
        (double Size, Func<string> Name) OfRow(int row) => (Size(row), () => Name(problem, row));
        (double Size, Func<string> Name) OfSet(OrderedSet set, int s) => (set.NearestWindow(point.X).Violation, () => $"ordered set {s}");
        (double Size, Func<string> Name) OfBounds(double value, int j) => (
            Violations.OfInterval(value, problem.Variables.Lower[j], problem.Variables.Upper[j]),
            () => $"the bounds of {problem.Variables.Describe("variable", j)}");
        var worst = Enumerable.Range(0, problem.RowCount).Select(OfRow)
            .Concat(point.X.Select(OfBounds))
            .Concat(problem.Discrete.Integers.Select(OfInteger))
            .Concat(problem.Discrete.Sets.Select(OfSet))
            .Where(item => item.Size > NamedShare * point.Violation)
            .OrderByDescending(item => item.Size)
            .Take(MostNames)
            .Select(item => Invariant($"{item.Name()} by {item.Size:G3}"));
        return $"Most violated: {string.Join(", ", worst)}.";
    }

    private static string UndefinedExpression(Problem problem, EvaluatedPoint point) =>
        Array.FindIndex(point.Rows, value => !double.IsFinite(value)) is >= 0 and int row
            ? $"The expression of {problem.DescribeRow(row)}"
            : "The objective";
}
