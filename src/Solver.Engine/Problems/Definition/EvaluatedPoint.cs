using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Problems.Definition;

/// <summary>A point with the values of the user's own, unscaled functions.</summary>
internal sealed class EvaluatedPoint
{
    /// <summary>A row may miss its limit by this share of its largest term, which rounding alone can cause.</summary>
    private const double RoundingAllowance = 1e-14;

    public EvaluatedPoint(Problem problem, double[] x, double tolerance)
    {
        X = x;
        Rows = new double[problem.RowCount];
        double[] largestTerms = LargestTerms = new double[problem.RowCount];
        problem.Functions.EvaluateAsWritten(
            x, out double objective, Rows.AsSpan(0, problem.FirstSetRow), largestTerms.AsSpan(0, problem.FirstSetRow));
        for (int s = 0; s < problem.Sets.Count; s++)
        {
            Rows[problem.FirstSetRow + s] = problem.Sets[s].Row(x);
        }

        Objective = objective;
        IsDefined = double.IsFinite(objective) && Vectors.AllFinite(Rows) && Vectors.AllFinite(x);
        Violation = IsDefined ? Violations.Of(problem, x, Rows) : double.PositiveInfinity;
        IsFeasible = IsDefined && (Violation <= tolerance || IsWithinRounding(problem, largestTerms, tolerance));
    }

    public double[] X { get; }

    /// <summary>The objective that is minimised: -f for a maximum.</summary>
    public double Objective { get; }

    public double[] Rows { get; }

    /// <summary>The magnitude of each row's largest term, or 0 where the functions do not show their terms.</summary>
    public double[] LargestTerms { get; }

    public bool IsDefined { get; }

    public double Violation { get; }

    public bool IsFeasible { get; }

    /// <summary>Feasible, with the objective past the point where the contract calls a problem unbounded.</summary>
    public bool IsBeyondAllBounds => IsFeasible && Objective < -1e20;

    private bool IsWithinRounding(Problem problem, double[] largestTerms, double tolerance)
    {
        double Allowed(int row) => Math.Max(tolerance, RoundingAllowance * largestTerms[row]);

        for (int g = 0; g < problem.PairCount; g++)
        {
            // Each side is excused by its own terms only.
            int h = problem.PairCount + g;
            double room = Rows[h] > 0 ? Rows[g] - problem.RowLower[g] : problem.RowUpper[g] - Rows[g];
            if ((Math.Abs(Rows[h]) > Allowed(h) && room > Allowed(g)) || Violations.OfRow(problem, g, Rows) > Allowed(g))
            {
                return false;
            }
        }

        var bounds = problem.Variables;
        return problem.Discrete.Violation(X) <= tolerance
            && Vectors.All(Rows.Length, row => row < problem.FirstConstraintRow || Violations.OfRow(problem, row, Rows) <= Allowed(row))
            && Vectors.All(X.Length, j => Violations.OfInterval(X[j], bounds.Lower[j], bounds.Upper[j]) <= tolerance);
    }
}
