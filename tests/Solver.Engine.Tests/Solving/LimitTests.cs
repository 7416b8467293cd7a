using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Tests.Auto;

namespace Perp.Solver.Engine.Tests.Solving;

public class LimitTests
{
    private static readonly Problem Hard = RandomQpcc.Draw(1, variables: 90, constraints: 5, pairs: 60).AsMatrices();

    private static (SolveResult Result, List<Iteration> Lines) CancelledAt(
        Func<Iteration, bool> moment, SolverMethod method = SolverMethod.Auto)
    {
        using var cancellation = new CancellationTokenSource();
        var history = new History(line =>
        {
            if (moment(line))
            {
                cancellation.Cancel();
            }
        });
        return (MpccSolver.Solve(
            Hard, new SolverOptions { Method = method, Effort = SearchEffort.Thorough }, history, cancellation.Token), history.Lines);
    }

    [Theory]
    [InlineData(SolverMethod.Auto)]
    [InlineData(SolverMethod.Scholtes)]
    [InlineData(SolverMethod.LlPenalty)]
    [InlineData(SolverMethod.Ll1)]
    public void A_cancellation_ends_the_run_at_once_with_the_least_violating_point(SolverMethod method)
    {
        var (result, lines) = CancelledAt(line => line.Sequence == 2, method);

        Assert.Equal(SolveStatus.LimitReached, result.Status);
        Assert.Contains("cancelled", result.Message);
        Assert.InRange(lines.Count, 2, 3);
        Assert.True(result.Violation <= lines.Min(line => line.Violation) + 1e-12);
    }

    [Fact]
    public void A_cancellation_during_the_search_keeps_the_solution_found()
    {
        var (result, lines) = CancelledAt(line => line.Violation <= 1e-8);

        Assert.Equal(SolveStatus.Solved, result.Status);
        Assert.Contains("cancelled", result.Message);
        Assert.Equal(lines[^1].Objective!.Value, result.Objective!.Value, 1e-9);
    }

    [Fact]
    public void The_time_limit_ends_a_run_that_would_take_days()
    {
        var result = MpccSolver.Solve(Hard, new SolverOptions { Starts = int.MaxValue, TimeLimitSeconds = 0.2 });

        Assert.Contains("time limit of 0.2 s", result.Message);
        Assert.Equal(Hard.VariableCount, result.X.Count);
    }

    [Fact]
    public void A_factorisation_beyond_the_memory_limit_is_refused_by_name()
    {
        var refusal = Assert.Throws<MemoryLimitException>(() => MpccSolver.Solve(Hard, new SolverOptions { MemoryLimitBytes = 1000 }));

        Assert.Contains("dense factorisation", refusal.Message);
    }
}
