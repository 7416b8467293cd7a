namespace Perp.Solver.Engine.Tests.Auto;

public class DiscreteTests
{
    /// <summary>For each k the best x is k/2 or 0, as the pair allows, so the oracle only has to try every k.</summary>
    [Fact]
    public void Integers_in_a_nonlinear_model_are_searched_without_a_proof()
    {
        var model = new ProblemBuilder();
        DecisionVariable k = model.AddIntegerVariable("k", 0, 20), x = model.AddVariable("x"), y = model.AddVariable("y");
        model.Minimize(Expr.Exp(0.3 * k) - (2 * k) + Expr.Square(x - (0.5 * k)) + Expr.Square(y - 1));
        model.AddPair(x, y);
        double minimum = Enumerable.Range(0, 21).Min(each => Math.Exp(0.3 * each) - (2 * each) + Math.Min(1, 0.25 * each * each));

        var result = MpccSolver.Solve(model.Build());

        Assert.Equal((SolveStatus.Solved, false, null, 6), (result.Status, result.Proven, result.Bound, result.X[0]));
        Assert.Equal(minimum, result.Objective!.Value, 1e-7);
    }

    /// <summary>The broken line through (0, 0), (1, 3), (2, 1) and (3, 4) is 2 at 1.5, where its convex hull is 0.75.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void An_ordered_set_of_type_2_follows_a_broken_line(bool isNonlinear)
    {
        var model = new ProblemBuilder();
        var weights = model.AddVariables("w", 4, lower: 0);
        Expr Mix(params double[] at) => Expr.Sum(weights.Select((weight, k) => at[k] * weight));
        model.AddConstraint(Mix(1, 1, 1, 1) == 1);
        model.AddConstraint(Mix(0, 1, 2, 3) == 1.5);
        model.AddSos2(weights);
        model.Minimize(isNonlinear ? Expr.Exp(Mix(0, 3, 1, 4)) : Mix(0, 3, 1, 4));

        var result = MpccSolver.Solve(model.Build());

        Assert.Equal((SolveStatus.Solved, !isNonlinear), (result.Status, result.Proven));
        Assert.Equal(isNonlinear ? Math.Exp(2) : 2, result.Objective!.Value, 1e-7);
    }

    [Fact]
    public void No_whole_number_between_two_rows_is_proven_and_named()
    {
        var model = new ProblemBuilder();
        DecisionVariable a = model.AddIntegerVariable("a", 0, 9), b = model.AddIntegerVariable("b", 0, 9);
        model.AddConstraint((2 * a) - (2 * b) == 1, "odd");

        var result = MpccSolver.Solve(model.Build());

        Assert.Equal((SolveStatus.Infeasible, true), (result.Status, result.Proven));
        Assert.Matches("'odd'|integrality of variable", result.Message);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_ray_is_found_whether_or_not_it_moves_an_integer(bool movesInteger)
    {
        var model = new ProblemBuilder();
        DecisionVariable k = model.AddIntegerVariable("k", 0, movesInteger ? double.PositiveInfinity : 3), x = model.AddVariable("x");
        model.AddConstraint(movesInteger ? x - k <= 0.5 : x - k >= 0.5);
        model.Maximize(x);

        var result = MpccSolver.Solve(model.Build());

        Assert.Equal((SolveStatus.Unbounded, null), (result.Status, result.Bound));
    }

    [Fact]
    public void A_reference_method_refuses_discrete_choices()
    {
        var refusal = Assert.Throws<ProblemException>(
            () => MpccSolver.Solve(new Knapsack(0, 3).Build(asPairs: false), new SolverOptions { Method = SolverMethod.Scholtes }));

        Assert.Contains("Only the method auto", refusal.Message);
    }
}
