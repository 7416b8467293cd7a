using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Problems.Definition;

/// <summary>A point with the values of the user's own, unscaled functions.</summary>
internal sealed class EvaluatedPoint
{
    /// <summary>A row may miss its limit by this share of its largest term, which rounding alone can cause.</summary>
    private const double RoundingAllowance = 1e-14;

    private readonly Problem problem;
    private readonly double tolerance;
    private int[]? onlySeeminglyMet;

    /// <summary>
    /// With <paramref name="isMeasured"/> the rows have been held to their own terms in an equivalent problem, so this one need not be
    /// compiled.
    /// </summary>
    public EvaluatedPoint(Problem problem, double[] x, double tolerance, bool isMeasured = false)
    {
        (this.problem, this.tolerance, X, onlySeeminglyMet) = (problem, tolerance, x, isMeasured ? [] : null);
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
        PassesTolerance = IsDefined && (Violation <= tolerance || IsWithinRounding());
        if (PassesTolerance && OwnTerms.Epsilon * Vectors.MaxAbs(largestTerms) > tolerance && !IsFeasible)
        {
            // A value that is drowned in rounding may be off by all of it.
            double rounding = Vectors.MaxAbs(Vectors.Build(Rows.Length, new OwnTerms(problem, x, tolerance).Drowning));
            (Violation, PassesTolerance) = (Math.Max(Violation, rounding), rounding == 0);
        }
    }

    public double[] X { get; }

    /// <summary>The objective that is minimised: -f for a maximum.</summary>
    public double Objective { get; }

    public double[] Rows { get; }

    /// <summary>The magnitude of each row's largest term, or 0 where the functions do not show their terms.</summary>
    public double[] LargestTerms { get; }

    public bool IsDefined { get; }

    public double Violation { get; }

    /// <summary>The violation is within the absolute tolerance, or the rounding of huge terms. Tiny rows pass that anywhere.</summary>
    public bool PassesTolerance { get; }

    /// <summary>The slots that pass the tolerance, but do not hold by their own terms: see <see cref="VanishingTerms"/>.</summary>
    public int[] OnlySeeminglyMet => onlySeeminglyMet ??= PassesTolerance ? VanishingTerms.Unmet(problem, X, tolerance) : [];

    public bool IsFeasible => PassesTolerance && OnlySeeminglyMet.Length == 0;

    /// <summary>Feasible, with the objective past the point where the contract calls a problem unbounded.</summary>
    public bool IsBeyondAllBounds => Objective < -1e20 && IsFeasible;

    private bool IsWithinRounding()
    {
        double Allowed(int row) => Math.Max(tolerance, RoundingAllowance * LargestTerms[row]);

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
