using Perp.Solver.Engine.InnerSolvers.BoundConstrained;
using Perp.Solver.Engine.Judging;
using static System.FormattableString;
using static Perp.Solver.Engine.Methods.Reference.ReferenceSettings;

namespace Perp.Solver.Engine.Methods.Reference.FirstOrder;

/// <summary>β and the inner tolerance for a subproblem, given λ's share of its first value.</summary>
internal delegate (double Beta, double Tolerance) Schedule(double share);

/// <summary>The loop that the paper's Algorithms 1, 2 and 3 share.</summary>
internal static class Homotopy
{
    /// <summary>
    /// Solves subproblems for shrinking λ until Σ r_β ≤ ε²/2, each from the better of the last iterate and x⁰.
    /// Without a schedule, β and the inner tolerance ε stay fixed, as in Algorithm 2.
    /// </summary>
    public static MethodOutcome Run(Subproblems subproblems, double[] x0, Schedule? schedule = null)
    {
        var context = subproblems.Context;
        double epsilon = context.Options.Tolerance, rho = context.Options.Rho ?? DefaultRho;
        double lambda0 = context.Options.Lambda0 ?? DefaultLambda0, lambda = lambda0;
        Solution? last = null;
        MethodOutcome End(Ending ending, FormattableString reason) =>
            new(subproblems.Original(last?.X ?? x0), last?.Multipliers, ending, Invariant(reason));

        for (int nu = 1; nu <= context.Options.MaxOuterIterations; nu++)
        {
            var (beta, tolerance) = schedule?.Invoke(lambda / lambda0) ?? (subproblems.Beta, epsilon);
            if (subproblems.Solve(lambda, beta, tolerance, last?.X ?? x0, x0) is not { } next)
            {
                return End(Ending.Finished, $"The subproblem for λ = {lambda:G3} is undefined at its start.");
            }

            context.OuterIterations++;
            if (next.Diverged)
            {
                // An objective may be unbounded only off the feasible set. Then a smaller λ holds the iterates near it.
                double[]? far = subproblems.FindUnboundedPoint(next.X);
                context.Report("diverged", lambda, far ?? subproblems.Original(last?.X ?? x0), null);
                if (far is not null)
                {
                    return new MethodOutcome(far, null, Ending.Finished, Invariant($"The subproblem for λ = {lambda:G3} diverged."));
                }

                lambda *= Math.Min(rho, RestartFactor);
                continue;
            }

            context.Report("homotopy", lambda, subproblems.Original(next.X), next.Inner.Residual);
            bool stuck = last is not null && IsStuck(last, next, lambda);
            last = next;
            if (IsConverged(next, epsilon) && Math.Min(tolerance, next.Inner.Residual) <= epsilon)
            {
                return End(Ending.Finished, $"The envelopes' sum fell to {next.Penalty:G3} at λ = {lambda:G3}.");
            }

            if (stuck)
            {
                return End(Ending.Finished, $"The envelopes' sum stays at {next.Penalty:G3}, even at λ = {lambda:G3}.");
            }

            lambda *= rho;
        }

        return End(Ending.IterationLimit, $"The limit of {context.Options.MaxOuterIterations} outer iterations was reached.");
    }

    /// <summary>The paper's test bounds the violation, except that of a split pair, which adds up those of its parts.</summary>
    private static bool IsConverged(Solution solution, double epsilon) =>
        solution.Penalty <= epsilon * epsilon / 2 && solution.PairViolation <= epsilon
        && solution.Inner.Ending != InnerEnding.IterationLimit;

    /// <summary>Once f is lost in the rounding of s, all later subproblems are the same, and one that gains nothing is the last.</summary>
    private static bool IsStuck(Solution last, Solution next, double lambda) =>
        next.Penalty / lambda > PenaltyDominance * Math.Max(1, Math.Abs(next.Objective))
        && next.Penalty > StuckPenaltyShare * last.Penalty;
}
