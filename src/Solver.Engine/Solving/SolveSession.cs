using Perp.Solver.Engine.Contract;
using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Perturbation.Sensitivities;
using Perp.Solver.Engine.Problems.Definition;
using static System.FormattableString;

namespace Perp.Solver.Engine.Solving;

/// <summary>
/// One call of the solver: runs the method from each start, has each final point judged, and keeps the best. Starts run across threads
/// but are compared in their order, so the result and the history do not depend on the number of threads.
/// </summary>
internal sealed class SolveSession(Problem problem, SolverOptions options, StopSignal stop, IProgress<Iteration>? progress)
{
    private readonly int threads = Math.Min(options.Threads ?? int.MaxValue, Environment.ProcessorCount);
    private int sequence, outerIterations;
    private long innerIterations;
    private double bound = double.NegativeInfinity;
    private bool wasStopped;

    public static StopReason ReasonOf(StopSignal stop) => stop.IsCancelled ? StopReason.Cancelled : StopReason.TimeLimit;

    public static string StopMessage(StopSignal stop, SolverOptions options) =>
        stop.IsCancelled ? "The run was cancelled." : Invariant($"The time limit of {options.TimeLimitSeconds} s passed.");

    public SolveResult Run()
    {
        var best = options.MaxOuterIterations == 0 ? JudgeStart() : RunStarts();
        if (best.Status == SolveStatus.Solved && double.IsFinite(bound) && !problem.Functions.HasConstantObjective
            && new Gap(ObjectiveMeasure.Of(problem), best.Point.Objective, bound).IsClosed(options.GapTolerance))
        {
            best = best with { Outcome = best.Outcome with { Ending = Ending.ProvenOptimal } };
        }

        var diagnostics = Judge.Diagnose(problem, options, best, stop);
        var effort = new Effort(outerIterations, innerIterations, stop.ElapsedSeconds, ReasonOf(best.Outcome.Ending));
        return ResultBuilder.Build(problem, options, best, bound, diagnostics, effort);
    }

    private StopReason ReasonOf(Ending ending) => ending switch
    {
        _ when wasStopped => ReasonOf(stop),
        Ending.IterationLimit => StopReason.Iterations,
        Ending.WorkLimit => StopReason.Effort,
        _ => StopReason.Finished,
    };

    private Verdict JudgeStart()
    {
        // Not even the bounds move the point, unless there are callbacks, which are only ever asked within them.
        double[] start = problem.Functions.Terms is null ? StartingPoints.Numbered(problem, options.Seed, 0) : problem.Start;
        return Judge.Assess(problem, options, new(start, null, Ending.IterationLimit, "The start was judged as it is."), stop, threads);
    }

    private Verdict RunStarts()
    {
        var best = Tally(RunStart(0, threads))!;
        using var team = new WorkTeam(threads, StopSignal.Never, options.ThreadAllowance);
        int next = 1;
        while (next < options.Starts && !stop.IsStopped && !IsFinal(best))
        {
            var batch = new Attempt[Math.Min(4 * threads, options.Starts - next)];
            int first = next;
            team.For(batch.Length, k => batch[k] = stop.IsStopped ? default : RunStart(first + k, 1));
            foreach (var attempt in batch.TakeWhile(attempt => attempt.Context is not null && !IsFinal(best)))
            {
                next++;
                if (Tally(attempt) is { } verdict && IsBetter(verdict, best))
                {
                    best = verdict;
                    Record(Summary(attempt, next));
                }
            }
        }

        if (next < options.Starts && !IsFinal(best) && best.Outcome.Ending != Ending.Stopped)
        {
            wasStopped = true;
            best = best with
            {
                Status = best.Status == SolveStatus.Infeasible ? SolveStatus.LimitReached : best.Status,
                Outcome = best.Outcome with { Reason = Invariant($"{StopMessage()} {next} of {options.Starts} starts ran.") },
            };
        }

        return best;
    }

    private bool IsBetter(Verdict verdict, Verdict other) => verdict.Standing.IsBetterThan(other.Standing, ObjectiveMeasure.Of(problem));

    private static bool IsFinal(Verdict verdict) => verdict.Status == SolveStatus.Unbounded;

    private Attempt RunStart(int index, int ownThreads)
    {
        var context =
            new MethodContext(problem, options, stop, ownThreads, unchecked(options.Seed + index), index == 0 ? Record : _ => { });
        double[] start = StartingPoints.Numbered(problem, options.Seed, index);
        var (startObjective, startViolation) = context.Offer(start);
        MethodOutcome outcome;
        try
        {
            outcome = StartingPoints.Repair(problem, start, context.Seed, stop) is { } defined
                ? MethodCatalog.Find(options.Method).Run(context, defined)
                : new MethodOutcome(start, null, Ending.Finished);
        }
        catch (OperationCanceledException) when (stop.IsStopped)
        {
            string reason = $"{StopMessage()} {context.StopNote}".Trim();
            outcome = new MethodOutcome(context.BestPoint ?? start, context.BestMultipliers, Ending.Stopped, reason);
        }
        catch (ProblemException) when (index > 0)
        {
            // A method may refuse a start, and the user did not choose this one.
            return new Attempt(context, null);
        }

        var verdict = Judge.Assess(problem, options, outcome, stop, ownThreads);

        // To say that nothing feasible was found would be false if the run passed through a feasible point.
        if (!verdict.Point.IsFeasible && context.BestPoint is { } seen
            && new EvaluatedPoint(problem, seen, options.Tolerance) is var other
            && (other.IsFeasible || other.Violation < verdict.Point.Violation))
        {
            verdict = Judge.Assess(problem, options, outcome with { X = seen, RowMultipliers = context.BestMultipliers }, stop, ownThreads);
        }

        // Auto promises never to be worse than a feasible start, even if it began elsewhere because a derivative is missing there.
        if (options.Method == SolverMethod.Auto && startViolation <= options.Tolerance && startObjective < verdict.Point.Objective
            && Judge.Assess(problem, options, outcome with { X = start }, stop, ownThreads) is var unmoved && IsBetter(unmoved, verdict))
        {
            verdict = unmoved;
        }

        return new Attempt(context, verdict);
    }

    private Verdict? Tally(Attempt attempt)
    {
        outerIterations = (int)Math.Min(int.MaxValue, (long)outerIterations + attempt.Context.OuterIterations);
        innerIterations += attempt.Context.InnerIterations;
        bound = Math.Max(bound, attempt.Context.Bound);
        wasStopped |= attempt.Verdict?.Outcome.Ending == Ending.Stopped;
        return attempt.Verdict;
    }

    private Iteration Summary(Attempt attempt, int number) => new()
    {
        Stage = Invariant($"start {number}"),
        Objective = Figures.OrNull(problem.Maximize ? -attempt.Verdict!.Point.Objective : attempt.Verdict!.Point.Objective),
        Bound = ResultBuilder.BoundAt(problem, attempt.Verdict, bound),
        Violation = Figures.OrNull(attempt.Verdict.Point.Violation),
        StationarityResidual = Figures.OrNull(attempt.Verdict.Certificate?.Best.Residual),
        InnerIterations = attempt.Context.InnerIterations,
        ElapsedSeconds = stop.ElapsedSeconds,
    };

    private void Record(Iteration line) => progress?.Report(line with { Sequence = ++sequence });

    private string StopMessage() => StopMessage(stop, options);

    private readonly record struct Attempt(MethodContext Context, Verdict? Verdict);
}
