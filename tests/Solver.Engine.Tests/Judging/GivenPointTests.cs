namespace Perp.Solver.Engine.Tests.Judging;

/// <summary>With no outer iterations, ½(x - 1)² + (y - 1)² with 0 ≤ x ⊥ y ≥ 0 and y ≤ 3 is judged at its start.</summary>
public class GivenPointTests
{
    [Theory]
    [InlineData(0, 1, SolveStatus.Solved, 0.5, 0, "judged")]
    [InlineData(1, 0, SolveStatus.Solved, 1, 0, "judged")]
    [InlineData(0, 2, SolveStatus.Feasible, 1.5, 0, "residual")]
    [InlineData(1, 1, SolveStatus.LimitReached, 0, 1, "not feasible. Most violated: pair 'either' by 1")]
    [InlineData(0, 5, SolveStatus.LimitReached, 16.5, 2, "the bounds of variable 'y' by 2")]
    public void Every_method_leaves_the_point_where_it_is(
        double x, double y, SolveStatus status, double objective, double violation, string words)
    {
        foreach (var method in Enum.GetValues<SolverMethod>())
        {
            var result = MpccSolver.Solve(Kth3().WithStart([x, y]), new() { Method = method, MaxOuterIterations = 0, Starts = 3 });

            Assert.Equal([x, y], result.X);
            Assert.Equal((status, objective, violation), (result.Status, result.Objective!.Value, result.Violation!.Value));
            Assert.Equal((false, 0, 0L), (result.Proven, result.OuterIterations, result.InnerIterations));
            Assert.Contains(words, result.Message, StringComparison.Ordinal);
        }
    }

    [Fact]
    public void The_origin_gets_its_multipliers_and_its_weak_class()
    {
        var result = MpccSolver.Solve(Kth3(), new() { MaxOuterIterations = 0 });

        Assert.Equal((SolveStatus.Solved, Stationarity.C, false), (result.Status, result.Stationarity, result.BStationary));
        Assert.Equal([1.0, 2], [result.Multipliers.G[0], result.Multipliers.H[0]], (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Fact]
    public void A_point_where_a_function_is_undefined_is_not_repaired()
    {
        var model = new ProblemBuilder();
        model.AddConstraint(Expr.Log(model.AddVariable("x")) >= 0, "log");

        var result = MpccSolver.Solve(model.Build(), new() { MaxOuterIterations = 0 });

        Assert.Equal((SolveStatus.LimitReached, 0), (result.Status, result.X[0]));
        Assert.Contains("constraint 'log' is undefined there", result.Message, StringComparison.Ordinal);
    }

    private static Problem Kth3()
    {
        var model = new ProblemBuilder();
        var (x, y) = (model.AddVariable("x"), model.AddVariable("y", upper: 3));
        model.Minimize((0.5 * Expr.Square(x - 1)) + Expr.Square(y - 1));
        model.AddPair(x, y, name: "either");
        return model.Build();
    }
}
