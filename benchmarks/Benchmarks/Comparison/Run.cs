using Perp.Benchmarks.Suites;

namespace Perp.Benchmarks.Comparison;

internal enum Outcome
{
    Missed,
    Feasible,
    Near,
    Best,
}

/// <summary>One problem from one start.</summary>
internal readonly record struct RunKey(string Suite, string Problem, int Start);

/// <summary>A solver's run. The objective, in the problem's own sense, and the violation are measured at its point.</summary>
internal sealed record Run(
    RunKey Key, string Solver, int Variables, KnownAnswer Known, string Status, double Objective,
    double Violation, double Seconds, long Iterations)
{
    public bool IsFeasible => Violation <= Known.Tolerance;

    public bool HasRightStatus => Status == Known.Status || Status == Known.OtherStatus;

    /// <summary>A status that the point contradicts. Multipliers are not checked here.</summary>
    public bool IsFalseClaim => Status switch
    {
        "solved" or "feasible" => !IsFeasible,
        "infeasible" or "evaluationError" => Violation <= 1e-9,
        "unbounded" => !(Math.Abs(Objective) >= 1e19),
        _ => false,
    };

    /// <summary>
    /// Best is within the suite's share + 1e-5 of the best known objective, and near within 5 % + 1e-5, the paper's test.
    /// Where none is known, Perp must also say that it has solved the problem, but a peer needs only a feasible point.
    /// </summary>
    public Outcome Outcome
    {
        get
        {
            if (Status == Known.OtherStatus)
            {
                return Outcome.Best;
            }

            if (Known.Status != "solved")
            {
                return Status == Known.Status || (Known.Status == "infeasible" && Violation <= 1e-9) ? Outcome.Best : Outcome.Missed;
            }

            if (!IsFeasible)
            {
                return Outcome.Missed;
            }

            if (Known.Best is not double best)
            {
                return Status == "solved" || Contender.IsPeer(Solver) ? Outcome.Best : Outcome.Feasible;
            }

            return Miss(best) <= (Suite.BestShare(Key.Suite) * Math.Abs(best)) + 1e-5 ? Outcome.Best
                : Miss(best) <= (0.05 * Math.Abs(best)) + 1e-5 ? Outcome.Near
                : Outcome.Feasible;
        }
    }

    public double? Gap => IsFeasible && Known.Best is double best ? Miss(best) / Math.Max(1, Math.Abs(best)) : null;

    /// <summary>How much worse the objective is than another.</summary>
    public double Excess(double other) => Known.Maximize ? other - Objective : Objective - other;

    private double Miss(double best) => Known.IsExact ? Math.Abs(Excess(best)) : Excess(best);
}
