using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Judging.Proofs;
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

    /// <summary>Two evaluations of one row differ by no more than this share of its largest term.</summary>
    private const double SameValue = 1e-12;

    private int sequence;

    public SolveResult Run(SolveResult previous)
    {
        double[] point = ResultPoint.Match(previous.X, problem.Variables.Names, problem.Start, "previous");
        if (options.MaxOuterIterations == 0)
        {
            return solve(problem.WithStart(point), options, this);
        }

        bool isUseless = previous.Status is SolveStatus.Unbounded or SolveStatus.EvaluationError;
        var warm = isUseless ? null : FollowBranch(previous) ?? SolveNear(problem.WithStart(point));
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
        if (previous.Status != SolveStatus.Solved || options.Method != SolverMethod.Auto || !Lifting.IsModest(problem)
            || problem.Functions.Terms?.CreateEvaluator().HessianPattern is null || !HasSameOrder(previous))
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
            is not { Status: SolveStatus.Solved, Certificate.BStationary: true, OnKink: false } verdict)
        {
            return null;
        }

        var diagnostics = Judge.Diagnose(judged, options, verdict, stop);
        var effort = new Effort(1, resources.Iterations, 0, problem.Discrete.IsEmpty ? StopReason.Finished : StopReason.Effort);
        var result = ResultBuilder.Build(judged, options, verdict, double.NegativeInfinity, diagnostics, effort);
        ReportLine(result, resources.Iterations);
        return result;
    }

    /// <summary>
    /// Multipliers have no names, so they tell the old branch only if variables and rows stand where they stood. A model that was written
    /// anew shows that by giving the old rows' values at the old point. Without names there is only the position to go by.
    /// </summary>
    private bool HasSameOrder(SolveResult previous)
    {
        var (y, old, names) = (previous.Multipliers, previous.Values, problem.Variables.Names);
        if ((y.Bounds.Count, y.Constraints.Count, y.Sets.Count) != (problem.VariableCount, problem.ConstraintCount, problem.Sets.Count)
            || Array.Exists([y.G.Count, y.H.Count, old.G.Count, old.H.Count], count => count != problem.PairCount))
        {
            return false;
        }

        if (names is null || previous.X is not ResultPoint { Names: { } oldNames } || ReferenceEquals(names, oldNames))
        {
            return true;
        }

        if (!names.SequenceEqual(oldNames) || old.Constraints.Count != problem.ConstraintCount)
        {
            return false;
        }

        double[] oldValues = [.. problem.Parameters.Select(now => previous.Parameters.GetValueOrDefault(now.Key, now.Value))];
        double[] rows = new double[problem.FirstSetRow], terms = new double[rows.Length];
        (problem.Parametrisation?.FunctionsAt(oldValues) ?? problem.Functions).EvaluateAsWritten([.. previous.X], out _, rows, terms);
        return old.G.Concat(old.H).Concat(old.Constraints).Index()
            .All(row => row.Item is { } value && Math.Abs(rows[row.Index] - value) <= SameValue * terms[row.Index]);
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
    private bool Beats(SolveResult warm, SolveResult cold) =>
        !cold.Proven && IsFeasible(warm) && !StandingOf(cold).IsBetterThan(StandingOf(warm), ObjectiveMeasure.Plain);

    private Standing StandingOf(SolveResult result) => new(
        result.Status == SolveStatus.Unbounded ? Grade.Unbounded : (IsFeasible(result) ? Grade.Feasible : Grade.Infeasible),
        (problem.Maximize ? -result.Objective : result.Objective) ?? double.NaN,
        result.Violation ?? double.PositiveInfinity,
        IsSolved: result.Status == SolveStatus.Solved);

    /// <summary>The cold run's bound holds for all points, and its stop is the stop of the whole.</summary>
    private SolveResult Crown(SolveResult warm, SolveResult cold)
    {
        if (cold.Bound is { } bound && warm.Objective is { } objective)
        {
            double sense = problem.Maximize ? -1 : 1;
            warm.Bound = sense * Math.Min(sense * bound, sense * objective);

            // A lifted problem's constant term is not at hand, and the cold run's gap is that of a point that is no better.
            Gap? gap = Lifting.IsModest(problem) ? new(ObjectiveMeasure.Of(problem), sense * objective, sense * bound) : null;
            warm.Proven = warm.Status == SolveStatus.Solved && gap?.IsClosed(options.GapTolerance) == true;
            warm.Gap = gap?.Shown(options.GapTolerance, warm.Proven) ?? cold.Gap;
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
