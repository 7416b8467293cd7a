using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Perturbation.Sensitivities;
using static Perp.Solver.Engine.InnerSolvers.Newton.NewtonSettings;

namespace Perp.Solver.Engine.InnerSolvers.Newton;

/// <summary>When a quadratic program counts as solved. The cutoff is sound only if the program is convex.</summary>
internal readonly record struct QuadraticGoal(double Primal, double Dual, long MostSteps, double Cutoff = double.PositiveInfinity);

/// <summary>
/// The proximal method of multipliers: solves the quadratic program within a solver's limits, ignoring its pairs, from the point,
/// multipliers and weight that the solver holds. It needs no constraint qualification, and its multipliers are exactly 0 on whatever is
/// slack.
/// </summary>
internal static class MultiplierMethod
{
    /// <summary>The proximal term that suits a weight, where Q may be singular.</summary>
    public static double ProximalFor(double weight) => Math.Max(ProximalTimesWeight / weight, SmallestShiftPerWeight * weight);

    public static SolveEnd Solve(this EnvelopeNewton solver, QuadraticGoal goal)
    {
        long lastStep = solver.Steps + goal.MostSteps;
        double primal = double.PositiveInfinity, dual = double.PositiveInfinity, inexactness = FirstInexactness;
        for (int outer = 0, idle = 0; outer < MostSubproblems && idle < MostIdleSubproblems; outer++)
        {
            if (solver.Steps >= lastStep || (outer > 0 && solver.IsSpent))
            {
                break;
            }

            var end = solver.Minimize(Math.Max(DualGoalShare * goal.Dual, inexactness), lastStep - solver.Steps, couple: false);
            if (end == SubproblemEnd.Diverged)
            {
                if (solver.Weight >= LargestWeight)
                {
                    return SolveEnd.Unbounded;
                }

                Vectors.AddScaled(-1, solver.Travel, solver.X);
                solver.Weight = Math.Min(WeightGrowthOnDivergence * solver.Weight, LargestWeight);
                continue;
            }

            double primalGoal = Math.Max(goal.Primal, Rounding(solver));
            if (solver.PrimalResidual <= primalGoal && solver.DualResidual <= goal.Dual)
            {
                return SolveEnd.Solved;
            }

            if (Verdict(solver, goal, primalGoal) is { } verdict)
            {
                return verdict;
            }

            bool slowPrimal = solver.PrimalResidual > Math.Max(primalGoal, BriskDecay * primal);
            bool slowDual = solver.DualResidual > Math.Max(goal.Dual, BriskDecay * dual);
            bool adjusted = Adjust(solver, slowPrimal, slowDual);
            bool progressed = (solver.PrimalResidual < SlowestDecay * primal && primal > primalGoal)
                || (solver.DualResidual < SlowestDecay * dual && dual > goal.Dual);
            idle = adjusted || progressed ? 0 : idle + 1;
            (primal, dual) = (solver.PrimalResidual, solver.DualResidual);
            inexactness = primal <= primalGoal
                ? 0
                : Math.Min(InexactnessDecay * inexactness, InexactnessPerMultiplierChange * primal * solver.Weight);
        }

        return SolveEnd.Unfinished;
    }

    /// <summary>The rounding in the terms of the slot that is furthest from converged.</summary>
    private static double Rounding(EnvelopeNewton solver)
    {
        int n = solver.X.Length, worst = -1;
        double change = 0, terms = 0;
        for (int k = 0; k < solver.Y.Length; k++)
        {
            double own = Math.Abs(solver.Y[k] - solver.PreviousY[k]);
            (worst, change) = own > change ? (k, own) : (worst, change);
        }

        var columns = worst < n ? [] : solver.Program.Rows.Pattern.Row(worst - n);
        for (int e = 0; e < columns.Length; e++)
        {
            terms += Math.Abs(solver.Program.Rows.RowValues(worst - n)[e] * solver.X[columns[e]]);
        }

        return SlotRounding * (worst >= 0 && worst < n ? Math.Abs(solver.X[worst]) : terms);
    }

    private static SolveEnd? Verdict(EnvelopeNewton solver, QuadraticGoal goal, double primalGoal)
    {
        if (double.IsFinite(goal.Cutoff) && LikelyBound(solver) > goal.Cutoff)
        {
            return SolveEnd.CutOff;
        }

        if (solver.PrimalResidual > Math.Max(primalGoal, LeastViolationForCertificate) && solver.Weight >= LeastWeightForCertificate
            && DualBound.ProvesInfeasibility(solver))
        {
            return SolveEnd.Infeasible;
        }

        return TravelsAlongRay(solver) ? SolveEnd.Unbounded : null;
    }

    private static bool Adjust(EnvelopeNewton solver, bool slowPrimal, bool slowDual)
    {
        var before = (solver.Weight, solver.Proximal);
        solver.Weight = slowPrimal ? Math.Min(AdjustmentFactor * solver.Weight, LargestWeight) : solver.Weight;
        if (solver.Proximal > 0)
        {
            // A faint slope over a long way needs a smaller proximal term than this weight allows.
            bool isHeldBack = slowDual && !slowPrimal && solver.Proximal <= SmallestShiftPerWeight * solver.Weight;
            solver.Weight = isHeldBack ? Math.Max(1, solver.Weight / AdjustmentFactor) : solver.Weight;
            double proximal = slowDual || slowPrimal ? solver.Proximal / AdjustmentFactor : solver.Proximal;
            solver.Proximal = Math.Max(proximal, SmallestShiftPerWeight * solver.Weight);
        }

        return before != (solver.Weight, solver.Proximal);
    }

    /// <summary>The Lagrangian at (x, y), less what its gradient could still gain over a distance like that of x from 0.</summary>
    private static double LikelyBound(EnvelopeNewton solver)
    {
        double bound = solver.Objective, reach = 0;
        for (int k = 0; k < solver.Y.Length; k++)
        {
            double y = solver.Y[k];
            double limit = y < 0 ? solver.Lower[k] : solver.Upper[k];
            bound += y == 0 ? 0 : y * (solver.Values[k] - limit);
            reach += k < solver.X.Length ? 1 + Math.Abs(solver.X[k]) : 0;
        }

        return solver.DualResidual <= LargestResidualForBound
            ? bound - (BoundSafetyFactor * reach * solver.DualResidual)
            : double.NegativeInfinity;
    }

    /// <summary>
    /// The last move has no curvature to speak of, leaves no limit behind, and is still held back by the proximal term alone.
    /// </summary>
    private static bool TravelsAlongRay(EnvelopeNewton solver)
    {
        double length = Vectors.MaxAbs(solver.Travel);
        if (length < ShortestRay)
        {
            return false;
        }

        double[] changes = new double[solver.Y.Length], curved = new double[solver.X.Length];
        solver.Program.SlotChanges(solver.Travel, changes);
        solver.Program.Hessian.MultiplySymmetric(solver.Travel, curved);
        for (int k = 0; k < changes.Length; k++)
        {
            if (Math.Abs(changes[k]) > RayDrift * length && double.IsFinite(changes[k] < 0 ? solver.Lower[k] : solver.Upper[k]))
            {
                return false;
            }
        }

        solver.Travel.CopyTo(solver.Direction);
        return Vectors.Dot(curved, solver.Travel) <= RayCurvature * length * length && solver.Proximal * length > LeastRaySlope;
    }
}
