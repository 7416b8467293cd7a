using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Methods.BranchAndBound.Branching;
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

    public bool IsConverged => IsFeasible && Trial.End == SolveEnd.Solved;

    /// <summary>Feasible, and not only because some rows are tiny.</summary>
    public bool IsStrictlyFeasible => IsFeasible && Point.IsFeasible;

    /// <summary>Nothing could be better: the problem is unbounded, or has no objective and this is a solution.</summary>
    public bool IsFinal => Point.IsBeyondAllBounds || (!Home.Structure.HasObjective && IsStrictlyFeasible);

    /// <summary>The size that gains over this candidate are measured against.</summary>
    public double ObjectiveSize => Home.Structure.Objective.SizeAt(Point.Objective);

    public Candidate EndedAs(SolveEnd end) => this with { Trial = Trial with { End = end } };

    public bool IsBetterThan(Candidate? other) => other is null || (IsFeasible != other.IsFeasible ? IsFeasible
        : MayBeBetterThan(other) && Standing.IsBetterThan(other.Standing, Home.Structure.Objective));

    /// <summary>Its objective is lower by more than a point that has not converged could be off.</summary>
    public bool IsClearlyBelow(Candidate other) => other.Point.Objective - Point.Objective > Standing.UnsolvedGain * ObjectiveSize;

    private Standing Standing =>
        IsFeasible ? Standing.Of(Point, IsConverged) : new(Grade.Infeasible, Point.Objective, Point.Violation, IsSolved: false);

    /// <summary>Most trials lose even if they are feasible, which saves measuring their rows against their terms.</summary>
    private bool MayBeBetterThan(Candidate other) => Point.IsBeyondAllBounds
        || new Standing(Grade.Feasible, Point.Objective, Point.Violation, IsConverged)
            .IsBetterThan(other.Standing, Home.Structure.Objective);
}
