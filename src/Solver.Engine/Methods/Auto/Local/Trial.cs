using Perp.Solver.Engine.Presolve;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>Which side of a pair is held at 0. A choice for every pair is a branch, on which the problem is smooth.</summary>
internal enum Held : byte
{
    Neither,
    First,
    Second,
}

internal enum TrialEnd
{
    Converged,
    Unfinished,
    Infeasible,

    /// <summary>It cannot beat the cutoff.</summary>
    CutOff,

    /// <summary>The iterates ran away along the trial's ray.</summary>
    Diverged,
}

/// <summary>
/// Where a local solver ended: the standard form's slots and their multipliers, unscaled, so that any solver can go on from it.
/// </summary>
internal sealed record Trial(TrialEnd End, double[] X, double[] Values, double[] Y, double Objective, double[]? Ray = null)
{
    /// <summary>No point within the limits that were solved for has a lower objective, by a certificate.</summary>
    public double CertainBound { get; init; } = double.NegativeInfinity;

    /// <summary>A bare starting point.</summary>
    public static Trial At(double[] x, StandardForm form) =>
        new(TrialEnd.Unfinished, x, [.. x, .. new double[form.Rows.Length]], new double[form.SlotCount], double.NaN);

    /// <summary>From a scaled problem's values.</summary>
    public static Trial Of(
        TrialEnd end,
        ScaledProblem problem,
        ReadOnlySpan<double> values,
        ReadOnlySpan<double> multipliers,
        double objective,
        double[]? ray = null)
    {
        double[] unscaled = values.ToArray();
        for (int k = 0; k < unscaled.Length; k++)
        {
            unscaled[k] /= problem.Scales[k];
        }

        return new Trial(
            end, unscaled[..problem.Form.VariableCount], unscaled, problem.Unscale(multipliers), objective / problem.ObjectiveScale, ray);
    }
}

/// <summary>A trial on a branch, with what the user's own functions say about its point.</summary>
internal sealed record Candidate(Trial Trial, Held[] Branch, EvaluatedPoint Point)
{
    /// <summary>It ends a walk along which the objective falls without end.</summary>
    public bool IsRayWitness { get; init; }

    public bool IsConverged => Point.IsFeasible && Trial.End == TrialEnd.Converged;

    /// <summary>Nothing could be better: the problem is unbounded, or has no objective and this is a solution.</summary>
    public bool IsFinal(ProblemStructure structure) => Point.IsBeyondAllBounds || (IsConverged && !structure.HasObjective);

    /// <summary>
    /// Feasible before infeasible, then by objective or violation. A gain must be more than the tolerances could fake,
    /// and more still to give up a converged point for one that is not.
    /// </summary>
    public bool IsBetterThan(Candidate? other)
    {
        if (other is null || Point.IsFeasible != other.Point.IsFeasible)
        {
            return other is null || Point.IsFeasible;
        }

        if (!Point.IsFeasible)
        {
            return Point.Violation < AutoTolerances.ViolationGain * other.Point.Violation;
        }

        double size = Math.Abs(other.Point.Objective) + AutoTolerances.ObjectiveFloor, gain = other.Point.Objective - Point.Objective;
        if (IsConverged == other.IsConverged)
        {
            return gain > AutoTolerances.ConvergedGain * size;
        }

        return gain > (IsConverged ? -1 : 1) * AutoTolerances.UnconvergedGain * size;
    }
}
