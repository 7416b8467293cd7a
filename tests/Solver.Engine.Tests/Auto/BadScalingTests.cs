using static Perp.Solver.Engine.Expr;

namespace Perp.Solver.Engine.Tests.Auto;

/// <summary>Small slopes over long ways, and rounding at great distances, are where a solver's claims go wrong.</summary>
public class BadScalingTests
{
    private readonly ProblemBuilder model = new();

    private void AssertSolvedAt(double objective, SolverOptions? options = null)
    {
        var result = MpccSolver.Solve(model.Build(), options);

        Assert.True(result.Status == SolveStatus.Solved, result.Message);
        Assert.Equal(objective, result.Objective!.Value, 1e-6 * (1 + Math.Abs(objective)));
    }

    [Theory]
    [InlineData(1e8, 1e-3)]
    [InlineData(1e6, 1)]
    public void A_big_M_row_is_followed_to_its_end(double big, double price)
    {
        DecisionVariable x = model.AddVariable("x", 0, 1), y = model.AddVariable("y", lower: 0), open = model.AddVariable("open", 0, 1);
        model.Minimize((-1000 * x) - (price * y));
        model.AddConstraint(y <= big * open);
        model.AddPair(x, open);

        AssertSolvedAt(-big * price);
    }

    [Theory]
    [InlineData(1e-8)]
    [InlineData(1e-3)]
    public void A_small_cost_is_not_lost_beside_a_large_one(double tolerance)
    {
        DecisionVariable x = model.AddVariable("x"), y = model.AddVariable("y", 0, 1e6), z = model.AddVariable("z");
        model.Minimize((1e6 * x) - (1e-3 * y) + z);
        model.AddConstraint(y + z >= x);
        model.AddPair(x, z);

        AssertSolvedAt(-1000, new SolverOptions { Tolerance = tolerance });
    }

    [Fact]
    public void A_large_cost_on_a_variable_at_its_bound_does_not_blunt_the_others()
    {
        DecisionVariable x = model.AddVariable("x"), shortfall = model.AddVariable("shortfall", lower: 0);
        model.Minimize((1e9 * shortfall) + Exp(x) - (2 * x));

        AssertSolvedAt(2 - (2 * Math.Log(2)));
    }

    [Fact]
    public void A_faint_saddle_behind_a_steep_bowl_is_not_called_a_global_optimum()
    {
        DecisionVariable x = model.AddVariable("x"), w = model.AddVariable("w");
        model.Minimize((1e6 * x * x) + (1e-6 * model.AddVariable("y", -1000, 1000) * model.AddVariable("z", -1000, 1000)) + w);
        model.AddPair(x, w);

        Assert.DoesNotContain("global", MpccSolver.Solve(model.Build()).Message);
    }

    [Fact]
    public void Nearly_parallel_rows_are_no_proof_of_infeasibility()
    {
        DecisionVariable x = model.AddVariable("x", lower: 0), y = model.AddVariable("y", lower: 0);
        model.AddConstraint(x - y >= 1);
        model.AddConstraint((1.000000001 * y) - x >= 0);

        Assert.DoesNotContain("proven", MpccSolver.Solve(model.Build()).Message);
    }

    [Fact]
    public void A_contradiction_that_rounding_hides_far_out_does_not_make_a_problem_unbounded()
    {
        DecisionVariable x = model.AddVariable("x"), y = model.AddVariable("y");
        model.Maximize(x * y);
        model.AddConstraint(x - y >= 1);
        model.AddConstraint(y - x >= 1);

        Assert.Equal(SolveStatus.Infeasible, MpccSolver.Solve(model.Build(), new SolverOptions { Effort = SearchEffort.Fast }).Status);
    }

    [Fact]
    public void A_gain_that_only_a_violation_allows_does_not_make_a_problem_unbounded()
    {
        DecisionVariable x = model.AddVariable("x"), y = model.AddVariable("y"), spread = model.AddVariable("spread", lower: 0);
        model.Maximize(spread * x);
        model.AddConstraint(x - y >= spread);
        model.AddConstraint(y >= x);

        AssertSolvedAt(0);
    }

    [Fact]
    public void A_huge_optimum_at_a_finite_bound_is_solved()
    {
        model.Maximize(Exp(model.AddVariable("x", 0, 50)));

        AssertSolvedAt(Math.Exp(50));
    }

    [Fact]
    public void A_warm_start_where_the_curvature_is_nearly_zero_goes_downhill()
    {
        model.Minimize(Cos(model.AddVariable("y", 0, 6, start: 1.7)));

        AssertSolvedAt(-1, new SolverOptions { WarmStart = true });
    }

    [Fact]
    public void Without_an_objective_a_feasible_point_needs_no_derivative()
    {
        var x = model.AddVariable("x", lower: 0);
        model.AddPair(x, Sqrt(x));

        AssertSolvedAt(0);
    }
}
