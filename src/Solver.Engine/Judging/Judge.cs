using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Perturbation.Sensitivities;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Judging;

/// <summary>What is true of a method's final point.</summary>
internal sealed record Verdict(
    SolveStatus Status, MethodOutcome Outcome, EvaluatedPoint Point, ActiveSet? Active, Certifier? Certificate, bool OnKink)
{
    public bool IsProven =>
        (Status, Outcome.Ending) is (SolveStatus.Solved, Ending.ProvenOptimal) or (SolveStatus.Infeasible, Ending.ProvenInfeasible);

    public Standing Standing => Standing.Of(Point, Status == SolveStatus.Solved);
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
            if (point.IsFeasible && !(outcome.HasDearSteps && certificate.ShowsStationarity(outcome.IsUnconverged)))
            {
                WithinLimits(() =>
                {
                    certificate.DecideBStationarity();
                    certificate.FindStrongestClass();
                });
            }
        }

        var status = StatusOf(point, outcome, certificate?.ShowsStationarity(outcome.IsUnconverged) == true);
        return new Verdict(
            status, outcome, point, active, certificate, point.IsFeasible && problem.Functions.IsOnKink(point.X, ActiveSet.Distance));
    }

    /// <summary>
    /// With integers and ordered sets held, any choice of them is stationary. So only a search that has ended by itself vouches for them.
    /// </summary>
    public static void AssessSearch(Problem problem, SolveResult result)
    {
        if (result is { Status: SolveStatus.Solved, Proven: false, StopReason: not StopReason.Finished }
            && !problem.Discrete.IsEmpty && !problem.Functions.HasConstantObjective)
        {
            (result.Status, result.Message) = (SolveStatus.Feasible, $"{result.Message} {Explanation.CutOff(result.StopReason)}".Trim());
        }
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

    private static SolveStatus StatusOf(EvaluatedPoint point, MethodOutcome outcome, bool isStationary)
    {
        if (point.IsBeyondAllBounds && (outcome.IsUnconverged || !isStationary))
        {
            return SolveStatus.Unbounded;
        }

        if (point.IsFeasible)
        {
            return isStationary ? SolveStatus.Solved : SolveStatus.Feasible;
        }

        if (outcome.Ending is Ending.Stopped or Ending.IterationLimit or Ending.WorkLimit)
        {
            return SolveStatus.LimitReached;
        }

        return point.IsDefined ? SolveStatus.Infeasible : SolveStatus.EvaluationError;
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
