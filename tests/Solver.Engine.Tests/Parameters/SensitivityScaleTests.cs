using static Perp.Solver.Engine.Tests.Parameters.Slopes;

namespace Perp.Solver.Engine.Tests.Parameters;

/// <summary>No unit, and no large term elsewhere, decides whether a sensitivity is given.</summary>
public class SensitivityScaleTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(1e7)]
    [InlineData(1e13)]
    public void A_small_price_counts_beside_a_large_cost(double fine) => AssertAre(0.75, [1.5, 0], Solve(4, (model, p) =>
    {
        var (order, late) = (model.AddVariable("order", 0), model.AddVariable("late", 2, 3));
        model.Minimize((0.5 * order) + (fine * late));
        model.AddConstraint(2 * order >= 3 * p);
    }));

    [Theory]
    [InlineData(1e-6, 1e-9)]
    [InlineData(1, 1e-9)]
    [InlineData(3e8, 1e-2)]
    public void A_capacity_is_a_kink_and_a_point_just_beside_it_is_not(double capacity, double offset)
    {
        (SolveResult, Sensitivity) At(double extra) => Solve(extra, (model, p) =>
        {
            var (own, bought) = (model.AddVariable("own", 0, capacity), model.AddVariable("bought", 0));
            model.Minimize((2 * own) + (5 * bought));
            model.AddConstraint(own + bought == capacity + p);
        });

        AssertAre(2, [1, 0], At(-offset));
        AssertNone(null, At(0), "on a bound");
        AssertAre(5, [0, 1], At(offset));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(4e8)]
    public void A_small_variable_shares_a_change_with_a_large_one(double level) => AssertAre(3, [0.75, 0.25], Solve(2, (model, p) =>
    {
        var (large, small) = (model.AddVariable("large", -1, (3 * level) + 9), model.AddVariable("small", -1, 1));
        model.Minimize(Expr.Square(large - level) + (3 * Expr.Square(small)));
        model.AddConstraint(large + small == level + p);
    }));

    /// <summary>The rows alone give x = p and y = 2p. A fit of the units to the Hessian would make them look parallel.</summary>
    [Fact]
    public void Curvatures_of_very_different_sizes_leave_the_rank_alone() => AssertAre(2, [1, 2], Solve(1, (model, x, y, p) =>
    {
        model.Minimize(Expr.Square(x) + (1e-30 * Expr.Square(y)));
        model.AddConstraint(x + y == 3 * p);
        model.AddConstraint(y - x == p);
    }));

    [Theory]
    [InlineData(1)]
    [InlineData(1e6)]
    public void A_tie_shows_beside_a_large_variable(double level) => AssertNone(null, Solve(3, (model, p) =>
    {
        var (share, other) = (model.AddVariable("share", 0, 1), model.AddVariable("other"));
        model.Maximize((p * share) + (3 * (1 - share)) - Expr.Square(other - level));
    }), "no sensitivity");

    /// <summary>In doubles 3 × 0.1 is not 0.3, and exp(x) - 1 is 0 for every x below 1e-16.</summary>
    [Fact]
    public void What_cancels_within_a_formula_is_zero()
    {
        AssertNone(null, Solve(0.1, (model, p) => model.Minimize(((3 * p) - 0.3) * model.AddVariable("x", 0, 1))), "no sensitivity");
        AssertNone(0, Solve(0, (model, p) =>
        {
            var x = model.AddVariable("x", 0, start: 1);
            model.Minimize(Expr.Exp(x - p) - x + p);
        }), "on a bound");
    }

    /// <summary>The rows allow only x = 0, and no point for p below 0. The second is too large to tell the start from 0.</summary>
    [Fact]
    public void A_variable_without_a_cost_has_no_room_that_is_only_rounding()
    {
        var model = new ProblemBuilder();
        var (x, y, p) = (model.AddVariable("x", start: 1e-18), model.AddVariable("y", 1, start: 1), model.AddParameter("p", 0));
        model.Minimize(Expr.Square(y - 1));
        model.AddConstraint(x >= 0);
        model.AddConstraint(x + y <= 1 + p);

        var result = MpccSolver.Solve(model.Build(), Fast with { MaxOuterIterations = 0 });

        AssertNone(null, result, result.Sensitivities!["p"], "no sensitivity");
    }

    /// <summary>Each link of the chain halves the change, whatever the units of its variable and its row.</summary>
    [Fact]
    public void A_large_system_in_mixed_units_has_its_rank()
    {
        const int Count = 3000;
        var random = new Random(1);
        double Unit() => Math.Pow(10, random.Next(-3, 4));
        double[] units = [.. Enumerable.Range(0, Count).Select(_ => Unit())];
        var (_, slopes) = Solve(2, (model, p) =>
        {
            Expr[] x = [.. model.AddVariables("x", Count).Zip(units, (variable, unit) => variable / unit)];
            model.Minimize(Expr.Sum([.. x.Select(Expr.Square)]));
            for (int k = 0; k < Count; k++)
            {
                model.AddConstraint(Unit() * ((2 * x[k]) - (k == 0 ? 0 : x[k - 1]) - p) == 0);
            }
        });

        var expected = Enumerable.Range(1, Count).Select(k => 1 - Math.Pow(0.5, k));
        Assert.Equal(expected, slopes.X!.Zip(units, (slope, unit) => slope / unit), Near);
    }

    /// <summary>A figure is given exactly where the differences of exact solutions on both sides agree, and then it is theirs.</summary>
    [Theory]
    [InlineData(0, 0)]
    [InlineData(4, 0)]
    [InlineData(0, 1e8)]
    public void They_are_the_differences_on_both_sides_or_null(int decades, double fine)
    {
        const double Step = 1e-5;
        static bool Agree(double a, double b) => Math.Abs(a - b) < 1e-2;
        var (given, missing) = (0, 0);
        for (int seed = 0; seed < 200; seed++)
        {
            // Beside a large fine the gap hides which branch is best, and the best branches of a tie need not touch.
            var model = new DegenerateModel(seed, hasPair: fine == 0 && seed % 2 == 0);
            var (before, here, after) = (model.Optimum(-Step), model.Optimum(0), model.Optimum(Step));
            if (here.Points.Count == 0 || (model.HasPair && here.Points.Count > 1))
            {
                continue;
            }

            var (objective, x) = model.SensitivitiesIn(decades, fine);
            double left = (here.Value - before.Value) / Step, right = (after.Value - here.Value) / Step;
            Assert.True(Agree(left, right) ? Agree(objective ?? double.NaN, right) : objective is null, $"objective of seed {seed}");

            bool isSmooth = (before.Points, here.Points, after.Points) is ([var a], [var b], [var c])
                && Agree(((c - b - b + a) / Step).InfinityNorm(), 0);
            var expected = isSmooth ? (after.Points[0] - here.Points[0]) / Step : null;
            Assert.True(isSmooth ? x?.Zip(expected!, Agree).All(agrees => agrees) == true : x is null, $"x of seed {seed}");
            (given, missing) = (given + (isSmooth ? 1 : 0), missing + (isSmooth ? 0 : 1));
        }

        Assert.True(given >= 40 && missing >= 40, $"{given} given and {missing} missing");
    }
}
