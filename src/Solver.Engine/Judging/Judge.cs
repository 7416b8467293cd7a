using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Judging;

/// <summary>What is true of a method's final point.</summary>
internal sealed record Verdict(
    SolveStatus Status, MethodOutcome Outcome, EvaluatedPoint Point, ActiveSet? Active, Certifier? Certificate, bool OnKink)
{
    /// <summary>Feasible before infeasible; then the objective, unless the two tie and only one is solved; else the violation.</summary>
    public bool IsBetterThan(Verdict other)
    {
        if (Point.IsFeasible != other.Point.IsFeasible || !Point.IsFeasible)
        {
            return Point.IsFeasible || (!other.Point.IsFeasible && Point.Violation < other.Point.Violation);
        }

        double margin = 1e-9 * Math.Max(1, Math.Abs(other.Point.Objective));
        bool gainsProof = Status == SolveStatus.Solved && other.Status != SolveStatus.Solved;
        return Point.Objective < other.Point.Objective + (gainsProof ? margin : -margin);
    }
}

/// <summary>
/// The one place that decides status, violation, residual and class. It looks at the final point on the unscaled problem and takes
/// nothing on trust: a method's multipliers are only a first guess.
/// </summary>
internal static class Judge
{
    /// <summary>After a stop, the time that judging may still take.</summary>
    private const double GraceSeconds = 0.25;

    public static Verdict Assess(Problem problem, SolverOptions options, MethodOutcome outcome, StopSignal stop, int threads)
    {
        var point = new EvaluatedPoint(problem, outcome.X, options.Tolerance);
        var active = point.IsDefined ? ActiveSet.At(problem, point) : null;
        Certifier? certificate = null;
        if (active is not null)
        {
            using var team = new WorkTeam(
                threads, stop.IsStopped ? new StopSignal(GraceSeconds, CancellationToken.None) : stop, options.ThreadAllowance);
            certificate = new Certifier(active, options.Tolerance, new Resources(team, options.MemoryLimitBytes));
            certificate.Consider(outcome.RowMultipliers);
            if (point.IsFeasible)
            {
                WithinLimits(() =>
                {
                    certificate.DecideBStationarity();
                    certificate.FindStrongestClass();
                });
            }
        }

        // A gradient that is merely small passes the contract's test however far away the minimum is; one that is balanced does not.
        bool stationary = certificate?.Class > Stationarity.None && !(outcome.IsUnconverged && !certificate.BalancesGradient);
        bool wasCutShort = outcome.Ending is Ending.Stopped or Ending.IterationLimit;
        var status = point.IsBeyondAllBounds && (outcome.IsUnconverged || !stationary) ? SolveStatus.Unbounded
            : point.IsFeasible ? (stationary ? SolveStatus.Solved : SolveStatus.Feasible)
            : wasCutShort ? SolveStatus.LimitReached
            : point.IsDefined ? SolveStatus.Infeasible : SolveStatus.EvaluationError;
        return new Verdict(
            status, outcome, point, active, certificate, point.IsFeasible && problem.Functions.IsOnKink(point.X, ActiveSet.Distance));
    }

    public static ConstraintQualifications? Diagnose(Problem problem, SolverOptions options, Verdict verdict, StopSignal stop)
    {
        if (!options.Diagnostics || !verdict.Point.IsFeasible)
        {
            return null;
        }

        var qualifications = new ConstraintQualifications();
        if (verdict.Active is { IsComplete: true } active && !verdict.OnKink && !stop.IsStopped)
        {
            using var team = new WorkTeam(1, stop);
            WithinLimits(() => qualifications = new QualificationCheck(
                active, problem.PairCount, new Resources(team, options.MemoryLimitBytes)).Decide());
        }

        return qualifications;
    }

    /// <summary>A question that time or memory cuts short stays undecided.</summary>
    private static void WithinLimits(Action question)
    {
        try
        {
            question();
        }
        catch (Exception exception) when (exception is OperationCanceledException or MemoryLimitException)
        {
            return;
        }
    }
}
