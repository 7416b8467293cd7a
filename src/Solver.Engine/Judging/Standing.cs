using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Judging;

/// <summary>The kinds of point, from worst to best.</summary>
internal enum Grade
{
    Infeasible,

    /// <summary>It passes the tolerance only because some terms are tiny.</summary>
    SeemsFeasible,

    Feasible,

    /// <summary>Feasible, with an objective past all bounds.</summary>
    Unbounded,
}

/// <summary>The one order of points: by grade, and then by objective or, without a feasible point, by violation.</summary>
/// <param name="Grade">What kind of point it is.</param>
/// <param name="Objective">The one that is minimised.</param>
/// <param name="Violation">In the user's units.</param>
/// <param name="IsSolved">A solver has converged there, so its objective is more exact.</param>
internal readonly record struct Standing(Grade Grade, double Objective, double Violation, bool IsSolved)
{
    /// <summary>The share of the objective that separates two solved points: a tenth of the inner solvers' accuracy.</summary>
    public const double SolvedGain = 1e-9;

    /// <summary>The share of the objective that any other point may be off by.</summary>
    public const double UnsolvedGain = 1e-6;

    /// <summary>The share of an objective, constant and all, that is its rounding.</summary>
    private const double ObjectiveRounding = 4e-16;

    /// <summary>
    /// An infeasible point replaces another only below this share of its violation, which keeps noise out of the history.
    /// </summary>
    public const double ViolationGain = 0.99;

    public static Standing Of(EvaluatedPoint point, bool isSolved)
    {
        var grade = !point.PassesTolerance ? Grade.Infeasible
            : !point.IsFeasible ? Grade.SeemsFeasible
            : point.IsBeyondAllBounds ? Grade.Unbounded
            : Grade.Feasible;
        return new(grade, point.Objective, point.Violation, isSolved);
    }

    /// <summary>False for two points that are as good as one another.</summary>
    public bool IsBetterThan(Standing other, ObjectiveMeasure measure) => Grade != other.Grade ? Grade > other.Grade : Grade switch
    {
        Grade.Infeasible => Violation < ViolationGain * other.Violation,
        Grade.SeemsFeasible => Gains(other, measure) || (Objective == other.Objective && Violation < other.Violation),
        _ => Gains(other, measure),
    };

    /// <summary>A gain must be more than the tolerances could fake, and more still to give up a solved point for one that is not.</summary>
    private bool Gains(Standing other, ObjectiveMeasure measure)
    {
        // Where squares were multiplied out, the other terms add up to three times the constant that they cancel.
        double rounding = ObjectiveRounding * (Math.Abs(other.Objective) + (3 * Math.Abs(measure.Constant)));
        double gain = other.Objective - Objective, size = measure.SizeAt(other.Objective);
        return IsSolved == other.IsSolved
            ? gain > (SolvedGain * size) + rounding
            : gain > (IsSolved ? -1 : 1) * ((UnsolvedGain * size) + rounding);
    }
}
