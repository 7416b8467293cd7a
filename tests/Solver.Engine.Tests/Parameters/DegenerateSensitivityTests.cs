using static Perp.Solver.Engine.Tests.Parameters.Slopes;

namespace Perp.Solver.Engine.Tests.Parameters;

/// <summary>Kinks, ties and jumps have no sensitivity, and what only looks like one of them has.</summary>
public class DegenerateSensitivityTests
{
    /// <summary>At its value the parameter lets x be 2, and at any other it keeps x at 0 or allows no x at all.</summary>
    [Theory]
    [InlineData(2, 0, 1)]
    [InlineData(4, 0, 1e7)]
    [InlineData(3, 0, 1e-7)]
    [InlineData(4, 500, 1)]
    public void A_jump_of_any_order_has_none(int order, double value, double unit)
    {
        (SolveResult, Sensitivity) With(Func<Expr, Expr, Relation> limit) => Solve(value, (model, p) =>
        {
            var x = model.AddVariable("x", 0, 2);
            model.Maximize(x);
            model.AddConstraint(limit(x, Expr.Pow((p - value) / unit, order)));
        });

        AssertNone(null, With((x, term) => term * x <= 0), "no sensitivity");
        AssertNone(null, With((x, term) => x - term >= 2), "no sensitivity");
    }

    [Fact]
    public void A_limit_that_opens_at_second_order_leaves_them() => AssertAre(1, [0], Solve(0, (model, p) =>
    {
        var x = model.AddVariable("x", 0, 2);
        model.Maximize(x + p);
        model.AddConstraint(x + (p * p) >= 2);
    }));

    /// <summary>Every point is optimal at p = 0, and the start is stationary for every p.</summary>
    [Fact]
    public void Solutions_whose_slopes_differ_only_further_away_have_none()
    {
        AssertNone(null, Solve(0, (model, p) => model.Minimize(p * Expr.Pow(model.AddVariable("x", -2, 2), 3))), "does not determine");
        AssertNone(null, Solve(0, (model, p) =>
        {
            var (x, y) = (model.AddVariable("x"), model.AddVariable("y", start: 3));
            model.Maximize(Expr.Square(x) + Expr.Square(y) + (p * y));
            model.AddBall([x, y], 3);
        }), "no sensitivity");
    }

    /// <summary>Only x + y matters, which is log p, so the optimum p - p log p has the slope -log p.</summary>
    [Fact]
    public void Solutions_that_all_have_one_slope_give_it() => AssertNone(
        -1, Solve(Math.E, (model, x, y, p) => model.Minimize(Expr.Exp(x + y) - (p * (x + y)))), "does not determine");

    /// <summary>The balances of a Markov chain add up to 0 = 0 for all rates. With two states x = q/(p² + q).</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(6)]
    public void Rows_that_stay_dependent_leave_them(int otherParameters) => AssertAre(-0.5, [-0.5, 0.5], Solve(1, (model, x, y, p) =>
    {
        var back = 1 + Expr.Sum([.. Enumerable.Range(0, otherParameters).Select(k => Expr.Sin(model.AddParameter($"q{k}", 0)))]);
        model.Minimize(x);
        model.AddConstraint(p * p * x == back * y);
        model.AddConstraint((back * y) - (p * p * x) == 0);
        model.AddConstraint(x + y == 1);
    }));

    [Fact]
    public void Limits_that_meet_are_tried_in_each_direction()
    {
        // x = max(0, p), whose square has the slope 0.
        AssertNone(0, Solve(0, (model, x, y, p) =>
        {
            model.Minimize(Expr.Square(x) + Expr.Square(y));
            model.AddConstraint(x >= p);
            model.AddConstraint(x >= 0);
        }), "on a limit");

        // Neither limit has a multiplier, but together they are an equation.
        AssertAre(0, [0.5, 0.5], Solve(0, (model, x, y, p) =>
        {
            model.Minimize(Expr.Square(x - p) + Expr.Square(y));
            model.AddConstraint(x >= y);
            model.AddConstraint(x <= y);
        }));
    }

    [Fact]
    public void A_constant_objective_has_none_where_one_side_is_infeasible() => AssertNone(
        null, Solve(1, (model, p) => model.AddConstraint(model.AddVariable("x", 1) <= p)), "no sensitivity");

    [Fact]
    public void A_range_whose_ends_meet_has_them_only_if_the_ends_move_together()
    {
        static (SolveResult, Sensitivity) Between(Func<Expr, Expr> upper) => Solve(1, (model, x, y, p) =>
        {
            model.Minimize(Expr.Square(x) + Expr.Square(y));
            model.AddConstraint(p <= x <= upper(p));
        });

        AssertAre(2, [1, 0], Between(p => p));
        AssertNone(null, Between(p => (2 * p) - 1), "the ends of");
        AssertNone(null, Between(p => p - Expr.Square(p - 1)), "the ends of");
    }

    /// <summary>x is p, kept between 1 and 3.</summary>
    [Theory]
    [InlineData(0, 0.0)]
    [InlineData(1, null)]
    [InlineData(2, 1.0)]
    [InlineData(3, null)]
    [InlineData(4, 0.0)]
    public void A_pair_with_two_limits_has_a_kink_at_each(double value, double? slope)
    {
        var (_, slopes) = Solve(value, (model, p) =>
        {
            var x = model.AddVariable("x");
            model.Maximize(x);
            model.AddPair(x, x - p, 1, 3);
        });

        Assert.Equal((slope, slope), (slopes.Objective, slopes.X?[0]));
    }

    /// <summary>The first pair has the one solution x = 0, although its relaxation has many.</summary>
    [Fact]
    public void An_equilibrium_has_them_beside_a_biactive_pair() => AssertAre(0, [0, 1], Solve(2, (model, x, y, p) =>
    {
        model.AddPair(x, x + y - p);
        model.AddPair(y, y - p);
    }));

    /// <summary>On each branch the best point is (p, p, 0), but no multipliers serve both.</summary>
    [Fact]
    public void A_point_that_is_not_strongly_stationary_has_those_of_its_branches()
    {
        var run = Solve(1, (model, x, y, p) =>
        {
            var z = model.AddVariable("z");
            model.Minimize(x + y - z);
            model.AddConstraint(z <= 3 * (x - p));
            model.AddConstraint(z <= 3 * (y - p));
            model.AddPair(x - p, y - p);
        });

        Assert.Equal(Stationarity.M, run.Result.Stationarity);
        AssertAre(2, [1, 1, 0], run);
    }

    /// <summary>The optimum of x y + p x is 0 for p ≥ 0 and has no bound below.</summary>
    [Fact]
    public void A_saddle_of_the_limits_has_none() => AssertNone(null, Solve(0, (model, p) =>
    {
        var (x, y) = (model.AddVariable("x", 0), model.AddVariable("y", 0));
        model.Minimize((x * y) + (p * x));
    }), "no sensitivity");

    [Fact]
    public void A_kink_counts_only_where_it_is_reached()
    {
        static (SolveResult, Sensitivity) At(double value, Func<Expr, Expr> lower, Func<Expr, Expr> upper) => Solve(value, (model, p) =>
        {
            var (x, n) = (model.AddVariable("x"), model.AddIntegerVariable("n", 0, 3));
            model.Minimize(x + n + Expr.Abs(n));
            model.AddConstraint(lower(p) <= x <= upper(p));
        });

        AssertNone(null, At(0, Expr.Abs, p => p + 5), "has a kink");
        Assert.Equal([1, 0], At(1e-10, Expr.Abs, p => p + 5).Item2.X!, Near);
        Assert.Equal([1, 0], At(0, p => p, p => Expr.Abs(p) + 5).Item2.X!, Near);
    }

    /// <summary>Of the set only y is off 0, and the simplex makes z = 1 - y. So y = p, and the objective is x's alone.</summary>
    [Fact]
    public void The_zeros_of_an_ordered_set_are_held() => AssertAre(0.5, [0, 1, -1], Solve(0.75, (model, p) =>
    {
        var (x, y, z) = (model.AddVariable("x", -1, 1), model.AddVariable("y", start: 0.75), model.AddVariable("z"));
        model.Minimize(Expr.Square(x - p + 0.5) + (9 * Expr.Square(y - p)));
        model.AddSos1([x, y]);
        model.AddSimplex([y, z]);
    }));
}
