using static Perp.Solver.Engine.Expr;

namespace Perp.Solver.Engine.Tests.Auto;

/// <summary>A result says why its run ended, and its status, gap and proof agree with that and with one another.</summary>
public class StopReasonTests
{
    [Theory]
    [InlineData(false, SolveStatus.Feasible)]
    [InlineData(true, SolveStatus.Solved)]
    public void A_search_that_the_effort_cuts_off_solves_pairs_but_not_integers(bool asPairs, SolveStatus status)
    {
        var result = MpccSolver.Solve(new Knapsack(1, 2000).Build(asPairs), new SolverOptions { Effort = SearchEffort.Fast });

        Assert.Equal((status, StopReason.Effort, false), (result.Status, result.StopReason, result.Proven));
        Assert.True(asPairs || result.Message.Contains("greater effort"), result.Message);
    }

    [Fact]
    public void A_search_that_ends_by_itself_has_finished()
    {
        var knapsack = new Knapsack(1, 12);

        var result = MpccSolver.Solve(knapsack.Build(asPairs: false));

        Assert.Equal((SolveStatus.Solved, StopReason.Finished), (result.Status, result.StopReason));
        Assert.Equal(knapsack.Maximum(), result.Objective!.Value, 1e-6);
    }

    [Fact]
    public void Each_limit_is_told_apart_and_none_solves_integers()
    {
        var problem = new Knapsack(1, 12).Build(asPairs: false);

        SolveResult[] results =
        [
            MpccSolver.Solve(problem, new SolverOptions { MaxOuterIterations = 0 }),
            MpccSolver.Solve(problem, new SolverOptions { TimeLimitSeconds = 1e-9 }),
            MpccSolver.Solve(problem, cancellationToken: new CancellationToken(canceled: true)),
            MpccSolver.Solve(problem, new SolverOptions { WarmStart = true }),
        ];

        Assert.Equal(
            [StopReason.Iterations, StopReason.TimeLimit, StopReason.Cancelled, StopReason.Effort], results.Select(r => r.StopReason));
        Assert.All(results, result => Assert.Equal(SolveStatus.Feasible, result.Status));
    }

    [Theory]
    [InlineData(1, 2e4)]
    [InlineData(3, 7e5)]
    public void A_constant_that_cancels_the_objective_does_not_cost_the_proof(int count, double target)
    {
        var model = new ProblemBuilder();
        model.Minimize(Sum(Enumerable.Range(0, count).Select(k => Square(model.AddIntegerVariable($"n{k}") - target - k - 0.3))));

        var result = MpccSolver.Solve(model.Build());

        Assert.True(result.Proven && result.Gap <= 1e-6, $"{result.Gap}: {result.Message}");
        Assert.Equal(0.09 * count, result.Objective!.Value, 1e-6);
    }

    [Theory]
    [InlineData(1e-9, 0)]
    [InlineData(1, 1e4)]
    public void An_open_gap_does_not_look_closed(double unit, double shift)
    {
        // The relaxation reaches 0 at the middle of each pair's two answers, which cost 1 each.
        var model = new ProblemBuilder();
        var x = model.AddVariables("x", 4);
        Array.ForEach(x, each => model.AddPair(each - shift, shift + 2 - each));
        model.Minimize(unit * (Sum(x.Select(each => Square(each - shift - 1))) + Square(x[0] + x[1] - x[2] - x[3])));

        var result = MpccSolver.Solve(model.Build(), new SolverOptions { Effort = SearchEffort.Fast });

        Assert.False(result.Proven);
        Assert.True(result.Gap > 0.5, $"{result.Gap}");
    }

    [Fact]
    public void A_valley_that_runs_from_the_start_into_a_corner_is_proven()
    {
        var model = new ProblemBuilder();
        DecisionVariable x = model.AddVariable("x", -0.02, 0.02), y = model.AddVariable("y", -0.005, 0.002);
        model.Minimize(Square((x / 0.01) - (y / 0.001)));
        model.AddPair((x / 0.01) + (y / 0.001) - 2, 5 - (x / 0.01));

        Assert.True(MpccSolver.Solve(model.Build()).Proven);
    }

    [Fact]
    public void A_node_without_an_interior_keeps_its_optimum()
    {
        // With k = 0 the first pair is free between its limits, and the optimum is at y = -2 and 2y - x = 1. Any k < 0 needs 2y - x = -1.
        var model = new ProblemBuilder();
        DecisionVariable k = model.AddIntegerVariable("k", -4, 2), x = model.AddVariable("x", upper: 6), y = model.AddVariable("y", -2, 2);
        model.Minimize((0.5 * k * k) + (2 * k) + (2 * x) + y);
        model.AddPair((2 * y) - x, -1e4 * k, -1, 1);
        model.AddPair(-k, (2 * k) - (3 * y) - 2);

        var result = MpccSolver.Solve(model.Build());

        Assert.True(result.Proven, result.Message);
        Assert.Equal(-12, result.Objective!.Value, 1e-6);
    }
}
