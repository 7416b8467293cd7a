using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.InnerSolvers.Newton;

internal enum QuadraticEnd
{
    Solved,

    /// <summary>The change of the multipliers is a Farkas certificate.</summary>
    Infeasible,

    /// <summary>The objective falls without end along <see cref="EnvelopeNewton.Direction"/>.</summary>
    Unbounded,

    /// <summary>An estimate of the dual bound passed the cutoff. Only <see cref="DualBound"/> makes that certain.</summary>
    CutOff,

    Unfinished,
}

/// <summary>When a quadratic program counts as solved. The cutoff is sound only if the program is convex.</summary>
internal readonly record struct QuadraticGoal(double Primal, double Dual, long MostSteps, double Cutoff = double.PositiveInfinity);

/// <summary>
/// The proximal method of multipliers: solves the quadratic program within a solver's limits, ignoring its pairs, from the point,
/// multipliers and weight that the solver holds. It needs no constraint qualification, and its multipliers are exactly 0 on whatever is
/// slack.
/// </summary>
internal static class MultiplierMethod
{
    /// <summary>With unit rows, a Cholesky factor cannot tell a shift below weight × 1e-15 from 0.</summary>
    private const double LargestWeight = 1e9, SmallestShiftPerWeight = 1e-14;

    /// <summary>The proximal term that suits a weight, where Q may be singular.</summary>
    public static double ProximalFor(double weight) => Math.Max(1e-3 / weight, SmallestShiftPerWeight * weight);

    public static QuadraticEnd Solve(this EnvelopeNewton solver, QuadraticGoal goal)
    {
        long lastStep = solver.Steps + goal.MostSteps;
        double primal = double.PositiveInfinity, dual = double.PositiveInfinity, inexactness = 1e-4;
        for (int outer = 0, idle = 0; outer < 100 && idle < 4 && solver.Steps < lastStep && (outer == 0 || !solver.IsSpent); outer++)
        {
            var end = solver.Minimize(Math.Max(0.3 * goal.Dual, inexactness), lastStep - solver.Steps, couple: false);
            if (end == SubproblemEnd.Diverged)
            {
                if (solver.Weight >= LargestWeight)
                {
                    return QuadraticEnd.Unbounded;
                }

                Vectors.AddScaled(-1, solver.Travel, solver.X);
                solver.Weight = Math.Min(100 * solver.Weight, LargestWeight);
                continue;
            }

            double primalGoal = Math.Max(goal.Primal, Rounding(solver));
            if (solver.PrimalResidual <= primalGoal && solver.DualResidual <= goal.Dual)
            {
                return QuadraticEnd.Solved;
            }

            if (Verdict(solver, goal, primalGoal) is { } verdict)
            {
                return verdict;
            }

            bool slowPrimal = solver.PrimalResidual > Math.Max(primalGoal, 0.1 * primal);
            bool slowDual = solver.DualResidual > Math.Max(goal.Dual, 0.1 * dual);
            bool adjusted = Adjust(solver, slowPrimal, slowDual);
            bool progressed = (solver.PrimalResidual < 0.7 * primal && primal > primalGoal)
                || (solver.DualResidual < 0.7 * dual && dual > goal.Dual);
            idle = adjusted || progressed ? 0 : idle + 1;
            (primal, dual) = (solver.PrimalResidual, solver.DualResidual);
            inexactness = primal <= primalGoal ? 0 : Math.Min(0.1 * inexactness, 1e-3 * primal * solver.Weight);
        }

        return QuadraticEnd.Unfinished;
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

        return 4e-16 * (worst >= 0 && worst < n ? Math.Abs(solver.X[worst]) : terms);
    }

    private static QuadraticEnd? Verdict(EnvelopeNewton solver, QuadraticGoal goal, double primalGoal)
    {
        if (double.IsFinite(goal.Cutoff) && LikelyBound(solver) > goal.Cutoff)
        {
            return QuadraticEnd.CutOff;
        }

        if (solver.PrimalResidual > Math.Max(primalGoal, 1e-9) && solver.Weight >= 1e3 && DualBound.ProvesInfeasibility(solver))
        {
            return QuadraticEnd.Infeasible;
        }

        return TravelsAlongRay(solver) ? QuadraticEnd.Unbounded : null;
    }

    private static bool Adjust(EnvelopeNewton solver, bool slowPrimal, bool slowDual)
    {
        var before = (solver.Weight, solver.Proximal);
        solver.Weight = slowPrimal ? Math.Min(10 * solver.Weight, LargestWeight) : solver.Weight;
        if (solver.Proximal > 0)
        {
            // A faint slope over a long way needs a smaller proximal term than this weight allows.
            bool isHeldBack = slowDual && !slowPrimal && solver.Proximal <= SmallestShiftPerWeight * solver.Weight;
            solver.Weight = isHeldBack ? Math.Max(1, solver.Weight / 10) : solver.Weight;
            solver.Proximal = Math.Max(solver.Proximal / (slowDual || slowPrimal ? 10 : 1), SmallestShiftPerWeight * solver.Weight);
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
            bound += y == 0 ? 0 : y * (solver.Values[k] - (y < 0 ? solver.Lower[k] : solver.Upper[k]));
            reach += k < solver.X.Length ? 1 + Math.Abs(solver.X[k]) : 0;
        }

        return solver.DualResidual <= 1e-5 ? bound - (10 * reach * solver.DualResidual) : double.NegativeInfinity;
    }

    /// <summary>
    /// The last move has no curvature to speak of, leaves no limit behind, and is still held back by the proximal term alone.
    /// </summary>
    private static bool TravelsAlongRay(EnvelopeNewton solver)
    {
        double length = Vectors.MaxAbs(solver.Travel);
        if (length < 1e5)
        {
            return false;
        }

        double[] changes = new double[solver.Y.Length], curved = new double[solver.X.Length];
        solver.Program.SlotChanges(solver.Travel, changes);
        solver.Program.Hessian.MultiplySymmetric(solver.Travel, curved);
        for (int k = 0; k < changes.Length; k++)
        {
            if (Math.Abs(changes[k]) > 1e-7 * length && double.IsFinite(changes[k] < 0 ? solver.Lower[k] : solver.Upper[k]))
            {
                return false;
            }
        }

        solver.Travel.CopyTo(solver.Direction);
        return Vectors.Dot(curved, solver.Travel) <= 1e-14 * length * length && solver.Proximal * length > 1e-6;
    }
}
