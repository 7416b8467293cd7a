using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>A trial on a branch, with what the user's own functions say about its point.</summary>
/// <param name="Trial">In the frame of <paramref name="Home"/>.</param>
/// <param name="Branch">The side that each pair holds.</param>
/// <param name="Point">The user's point.</param>
/// <param name="Home">The main thread's workspace in the frame where it was found.</param>
internal sealed record Candidate(Trial Trial, Held[] Branch, EvaluatedPoint Point, Workspace Home)
{
    /// <summary>It ends a walk along which the objective falls without end.</summary>
    public bool IsRayWitness { get; init; }

    /// <summary>By the contract, and not only because it lies so far out that the allowance for rounding covers its violation.</summary>
    public required bool IsFeasible { get; init; }

    public bool IsConverged => IsFeasible && Trial.End == TrialEnd.Converged;

    /// <summary>Feasible, and not only because some rows are tiny.</summary>
    public bool IsStrictlyFeasible => IsFeasible && Point.IsFeasible;

    /// <summary>Nothing could be better: the problem is unbounded, or has no objective and this is a solution.</summary>
    public bool IsFinal => Point.IsBeyondAllBounds || (!Home.Structure.HasObjective && IsStrictlyFeasible);

    /// <summary>The size that gains over this candidate are measured against.</summary>
    public double ObjectiveSize => Home.Structure.Objective.SizeAt(Point.Objective);

    public Candidate EndedAs(TrialEnd end) => this with { Trial = Trial with { End = end } };

    /// <summary>Strictly feasible before feasible before infeasible, and then by objective or violation.</summary>
    public bool IsBetterThan(Candidate? other)
    {
        if (other is null || IsFeasible != other.IsFeasible)
        {
            return other is null || IsFeasible;
        }

        if (!IsFeasible)
        {
            return Point.Violation < AutoTolerances.ViolationGain * other.Point.Violation;
        }

        if (Point.IsBeyondAllBounds != other.Point.IsBeyondAllBounds)
        {
            return Point.IsBeyondAllBounds;
        }

        if (other.IsStrictlyFeasible)
        {
            return Gains(other) && IsStrictlyFeasible;
        }

        return IsStrictlyFeasible || Gains(other) || (!Home.Structure.HasObjective && Point.Violation < other.Point.Violation);
    }

    /// <summary>Its objective is lower by more than a point that has not converged could be off.</summary>
    public bool IsClearlyBelow(Candidate other) => other.Point.Objective - Point.Objective > AutoTolerances.UnconvergedGain * ObjectiveSize;

    /// <summary>
    /// A gain must be more than the tolerances could fake, and more still to give up a converged point for one that is not.
    /// </summary>
    private bool Gains(Candidate other)
    {
        double gain = other.Point.Objective - Point.Objective, size = other.ObjectiveSize;

        // Where squares were multiplied out, the other terms add up to three times the constant that they cancel.
        double terms = Math.Abs(other.Point.Objective) + (3 * Math.Abs(Home.Structure.Objective.Constant));
        double rounding = AutoTolerances.ObjectiveRounding * terms;
        if (IsConverged == other.IsConverged)
        {
            return gain > (AutoTolerances.ConvergedGain * size) + rounding;
        }

        return gain > (IsConverged ? -1 : 1) * ((AutoTolerances.UnconvergedGain * size) + rounding);
    }
}
