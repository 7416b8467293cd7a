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

    /// <summary>Each variable starts at a stationary point, and its best value is at the end that is further away.</summary>
    [Theory]
    [InlineData(2, 16)]
    [InlineData(4, 256)]
    public void A_nonconvex_objective_is_not_left_at_its_start(int power, double maximum)
    {
        var model = new ProblemBuilder();
        model.Maximize(Expr.Pow(model.AddIntegerVariable("k", -3, 4), power));

        var result = MpccSolver.Solve(model.Build());

        Assert.Equal((SolveStatus.Solved, maximum, false), (result.Status, result.Objective, result.Proven));
    }

    [Theory]
    [InlineData(2, true)]
    [InlineData(3, false)]
    public void An_equation_in_unbounded_integers_needs_its_divisor(int total, bool hasSolution)
    {
        var model = new ProblemBuilder();
        model.AddConstraint((6 * model.AddIntegerVariable("a")) - (4 * model.AddIntegerVariable("b")) == total);

        var result = MpccSolver.Solve(model.Build());

        Assert.Equal((hasSolution ? SolveStatus.Solved : SolveStatus.Infeasible, !hasSolution), (result.Status, result.Proven));
    }

    /// <summary>Propagation pushes the bounds of a and b up for ever, and no branching ends.</summary>
    [Fact]
    public void A_tree_without_an_end_uses_up_its_work_and_claims_nothing()
    {
        var model = new ProblemBuilder();
        model.AddConstraint(model.AddIntegerVariable("a") - model.AddIntegerVariable("b") == model.AddVariable("z", 0.2, 0.4));

        var result = MpccSolver.Solve(model.Build(), new SolverOptions { Effort = SearchEffort.Fast });

        Assert.Equal((SolveStatus.LimitReached, false), (result.Status, result.Proven));
        Assert.Contains("work for this effort was used up", result.Message);
    }

    [Fact]
    public void Solving_again_at_effort_fast_lets_the_integers_move()
    {
        var model = new ProblemBuilder();
        model.Minimize(Expr.Square(model.AddIntegerVariable("k", 0, 9) - model.AddParameter("p", 0)));
        var (problem, fast) = (model.Build(), new SolverOptions { Effort = SearchEffort.Fast });

        var result = MpccSolver.Resolve(problem.WithParameter("p", 7), MpccSolver.Solve(problem, fast), fast);

        Assert.Equal(7, result.X[0]);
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
