using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Perturbation;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Solving;

/// <summary>
/// Solves a problem from the result for other data. That follows the old branch, which may no longer be the best. So unless the user
/// asks for speed or to stay near, the problem is then solved as if there were no old result, and the better answer wins.
/// </summary>
internal sealed class Resolving(
    Problem problem,
    SolverOptions options,
    StopSignal stop,
    IProgress<Iteration>? progress,
    Func<Problem, SolverOptions, IProgress<Iteration>, SolveResult> solve) : IProgress<Iteration>
{
    private const string Stage = "warm start";

    private int sequence;

    public SolveResult Run(SolveResult previous)
    {
        if (previous.X.Count != problem.VariableCount)
        {
            throw new ProblemException(
                "previous", $"The previous result has {previous.X.Count} values, but the problem has {problem.VariableCount} variables.");
        }

        if (options.MaxOuterIterations == 0)
        {
            return solve(problem.WithStart(previous.X), options, this);
        }

        bool isUseless = previous.Status is SolveStatus.Unbounded or SolveStatus.EvaluationError;
        var warm = isUseless ? null : FollowBranch(previous) ?? SolveNear(problem.WithStart(previous.X));
        if (warm is not null && (IsEnough(warm) || stop.IsStopped))
        {
            warm.StopReason = IsEnough(warm) ? warm.StopReason : SolveSession.ReasonOf(stop);
            return warm;
        }

        var cold = solve(problem, options with { WarmStart = false }, this);
        var best = warm is not null && Beats(warm, cold) ? Crown(warm, cold) : cold;
        best.OuterIterations = int.CreateSaturating((long)cold.OuterIterations + (warm?.OuterIterations ?? 0));
        best.InnerIterations = cold.InnerIterations + (warm?.InnerIterations ?? 0);
        return best;
    }

    /// <summary>The lines of both runs make one history.</summary>
    public void Report(Iteration value) => progress?.Report(value with { Sequence = ++sequence });

    private static bool IsFeasible(SolveResult result) => result.Status is SolveStatus.Solved or SolveStatus.Feasible;

    /// <summary>No small change of the data moves an integer, so the old branch is no answer to a request for speed alone.</summary>
    private bool IsEnough(SolveResult warm)
    {
        bool staysNear = options.WarmStart
            ? options.Effort != SearchEffort.Exhaustive
            : options.Effort == SearchEffort.Fast && problem.Discrete.IsEmpty;
        return warm.Proven || warm.Status == SolveStatus.Unbounded
            || (warm.Status == SolveStatus.Solved && (problem.Functions.HasConstantObjective || (staysNear && options.Starts == 1)));
    }

    /// <summary>Null if Newton's method on the old active set does not end in a solution that leaves nothing to descend along.</summary>
    private SolveResult? FollowBranch(SolveResult previous)
    {
        var y = previous.Multipliers;
        bool fits = (y.Bounds.Count, y.G.Count, y.Constraints.Count, y.Sets.Count)
            == (problem.VariableCount, problem.PairCount, problem.ConstraintCount, problem.Sets.Count);
        if (!fits || previous.Status != SolveStatus.Solved || options.Method != SolverMethod.Auto || !Lifting.IsModest(problem)
            || problem.Functions.Terms?.CreateEvaluator().HessianPattern is null)
        {
            return null;
        }

        var judged = problem.InBorrowedUnits();
        using var team = new WorkTeam(1, stop);
        var resources = new Resources(team, options.MemoryLimitBytes);
        MethodOutcome? outcome;
        try
        {
            outcome = new BranchNewton(judged, previous, options.Tolerance).Run(resources);
        }
        catch (Exception limit) when (limit is OperationCanceledException or MemoryLimitException)
        {
            return null;
        }

        if (outcome is null || Judge.Assess(judged, options, outcome, stop, 1)
            is not { Status: SolveStatus.Solved, Certificate.BStationary: true, OnKink: false, FaintViolations: [] } verdict)
        {
            return null;
        }

        var diagnostics = Judge.Diagnose(judged, options, verdict, stop);
        var effort = new Effort(1, resources.Iterations, 0, problem.Discrete.IsEmpty ? StopReason.Finished : StopReason.Effort);
        var result = ResultBuilder.Build(judged, options, verdict, double.NegativeInfinity, diagnostics, effort);
        ReportLine(result, resources.Iterations);
        return result;
    }

    private SolveResult? SolveNear(Problem near)
    {
        try
        {
            return solve(near, options with { WarmStart = true, Effort = SearchEffort.Fast, Starts = 1 }, this);
        }
        catch (ProblemException) when (options.Method != SolverMethod.Auto)
        {
            // A reference method may refuse a start, and the user did not choose this one.
            return null;
        }
    }

    /// <summary>Of two equal answers the warm one wins, so that a sweep does not jump among them.</summary>
    private bool Beats(SolveResult warm, SolveResult cold)
    {
        if (cold.Proven || cold.Status == SolveStatus.Unbounded || !IsFeasible(warm) || !IsFeasible(cold))
        {
            return !cold.Proven && cold.Status != SolveStatus.Unbounded && IsFeasible(warm);
        }

        double gain = (problem.Maximize ? -1 : 1) * (cold.Objective - warm.Objective) ?? 0;
        double margin = Verdict.Tie * Math.Max(1, Math.Abs(cold.Objective ?? 0));
        return warm.Warnings.Count <= cold.Warnings.Count && gain > (warm.Status == SolveStatus.Solved ? -margin : margin);
    }

    /// <summary>The cold run's bound holds for all points, and its stop is the stop of the whole.</summary>
    private SolveResult Crown(SolveResult warm, SolveResult cold)
    {
        if (cold.Bound is { } bound && warm.Objective is { } objective)
        {
            double sense = problem.Maximize ? -1 : 1;
            warm.Bound = sense * Math.Min(sense * bound, sense * objective);

            // A lifted problem's constant term is not at hand, and the cold run's gap is that of a point that is no better.
            warm.Gap = Lifting.IsModest(problem) ? ResultBuilder.Gap(problem, sense * objective, sense * bound) : cold.Gap;
        }

        warm.StopReason = cold.StopReason;
        warm.Message = stop.IsStopped ? $"{SolveSession.StopMessage(stop, options)} {warm.Message}".Trim() : warm.Message;
        ReportLine(warm, 0);
        return warm;
    }

    private void ReportLine(SolveResult result, long innerIterations) => Report(new Iteration
    {
        Stage = Stage,
        Objective = result.Objective,
        Bound = result.Bound,
        Violation = result.Violation,
        StationarityResidual = result.StationarityResidual,
        InnerIterations = innerIterations,
        ElapsedSeconds = stop.ElapsedSeconds,
    });
}
