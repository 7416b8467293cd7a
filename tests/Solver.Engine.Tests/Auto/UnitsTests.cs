using MathNet.Numerics.LinearAlgebra;
using static Perp.Solver.Engine.Expr;

namespace Perp.Solver.Engine.Tests.Auto;

/// <summary>What is said of a problem does not depend on its units, its origin or a constant in its objective.</summary>
public class UnitsTests
{
    private readonly ProblemBuilder model = new();

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 30)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_convex_problem_has_the_same_proven_optimum_in_any_units(int seed)
    {
        var (plain, random) = (RandomQpcc.Draw(seed, variables: 6, constraints: 2, pairs: 3), new Random(seed));
        Matrix<double> Units(int count) => Matrix<double>.Build.DenseDiagonal(count, count, _ => Math.Pow(10, random.Next(-5, 6)));
        var (d, a, g, h) = (Units(6), Units(2), Units(3), Units(3));
        var restated = new RandomQpcc(
            d * plain.Q * d, d * plain.C, a * plain.A * d, a * plain.B, g * plain.G * d, g * plain.G0, h * plain.H * d, h * plain.H0);
        double least = plain.MinimumByEnumeration();

        var result = MpccSolver.Solve(restated.AsMatrices());

        Assert.Equal(double.IsFinite(least) ? SolveStatus.Solved : SolveStatus.Infeasible, result.Status);
        bool isOptimal = result.Proven && Math.Abs(result.Objective!.Value - least) < 1e-6 * (1 + Math.Abs(least));
        Assert.True(double.IsInfinity(least) || isOptimal);
    }

    /// <summary>The cheap plant runs at its capacity of 60, and the dear one makes the other 40 and sets the price.</summary>
    [Theory]
    [InlineData(1, 1)]
    [InlineData(1e6, 1e-4)]
    [InlineData(1e-6, 1e5)]
    public void A_market_clears_in_any_units(double amount, double money)
    {
        DecisionVariable cheap = model.AddVariable("cheap"), dear = model.AddVariable("dear");
        DecisionVariable price = model.AddVariable("price"), rent = model.AddVariable("rent");
        model.AddPair(cheap, (20 * money) + rent - price);
        model.AddPair(dear, (50 * money) - price);
        model.AddPair(price, cheap + dear - (100 * amount));
        model.AddPair(rent, (60 * amount) - cheap);

        var result = MpccSolver.Solve(model.Build());

        Assert.Equal((SolveStatus.Solved, false, ""), (result.Status, result.Proven, result.Message));
        double[] inFirstUnits = [result.X[0] / amount, result.X[1] / amount, result.X[2] / money, result.X[3] / money];
        Assert.Equal([60, 40, 50, 30], inFirstUnits, (x, y) => Math.Abs(x - y) < 1e-6);
    }

    [Fact]
    public void A_slope_that_a_chain_of_stages_makes_tiny_is_followed()
    {
        var stage = model.AddVariables("stage", 7, lower: 0);
        model.Maximize(stage[0]);
        model.AddConstraint(stage[0] <= 2);
        Enumerable.Range(1, 6).ToList().ForEach(k => model.AddConstraint(stage[k] >= 100 * stage[k - 1]));
        model.AddPair(stage[6], model.AddVariable("other"));

        var result = MpccSolver.Solve(model.Build());

        Assert.Equal(SolveStatus.Solved, result.Status);
        Assert.Equal(2, result.Objective!.Value, 1e-8);
    }

    [Fact]
    public void A_constant_in_the_objective_does_not_widen_the_gap()
    {
        DecisionVariable x = model.AddVariable("x", 0, 1), y = model.AddVariable("y", 0, 30);
        model.Minimize(1e9 - (34 * x) - y);
        model.AddPair(x, y);

        var result = MpccSolver.Solve(model.Build());

        Assert.Equal((1e9 - 34, true), (result.Objective, result.Proven));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-3e6)]
    public void A_flat_minimum_is_found_however_far_from_the_origin(double shift)
    {
        DecisionVariable x = model.AddVariable("x", start: shift), u = model.AddVariable("u");
        model.Minimize(Pow(x - shift - 3, 4) + Square(x - shift - 3) + u);
        model.AddPair(u, -x + 10);

        var result = MpccSolver.Solve(model.Build());

        Assert.Equal(SolveStatus.Solved, result.Status);
        Assert.Equal(3, result.X[0] - shift, 1e-5);
    }

    [Fact]
    public void A_slope_that_fades_is_not_taken_for_a_maximum()
    {
        model.Maximize(Log(model.AddVariable("x", lower: 1, start: 1)));

        Assert.NotEqual(SolveStatus.Solved, MpccSolver.Solve(model.Build()).Status);
    }

    [Fact]
    public void A_steep_variable_does_not_hide_a_faint_ray()
    {
        model.Minimize((1e6 * model.AddVariable("steep", lower: 1)) - (1e-7 * model.AddVariable("faint", lower: 0)));

        Assert.Equal(SolveStatus.Unbounded, MpccSolver.Solve(model.Build()).Status);
    }

    [Fact]
    public void A_ray_along_an_equation_in_tenths_is_found()
    {
        DecisionVariable x = model.AddVariable("x"), y = model.AddVariable("y");
        model.Minimize((3 * x) - (4 * y));
        model.AddPair(x - y - 0.7, (2 * x) - 0.3, lower: 0, upper: 1);

        Assert.Equal(SolveStatus.Unbounded, MpccSolver.Solve(model.Build()).Status);
    }

    /// <summary>Equal amounts of two ions precipitate until their product is the solubility product, so 2e-5 of each is left.</summary>
    [Fact]
    public void A_row_of_tiny_terms_is_made_to_hold_relative_to_them()
    {
        var cation = model.AddVariable("cation", lower: 0, start: 5e-5);
        var anion = model.AddVariable("anion", lower: 0, start: 5e-5);
        var solid = model.AddVariable("solid");
        model.AddConstraint(cation + solid == 5e-5);
        model.AddConstraint(anion + solid == 5e-5);
        model.AddPair(solid, 4e-10 - (cation * anion));

        var result = MpccSolver.Solve(model.Build());

        Assert.Equal((SolveStatus.Solved, 0), (result.Status, result.Warnings.Count));
        Assert.Equal(3e-5, result.X[2], 1e-9);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void More_effort_is_never_worse_in_bad_units(int seed)
    {
        var problem = RandomQpcc.Draw(seed, variables: 5, constraints: 2, pairs: 4).AsExpressions(1e-5, 1e6);

        double Rank(SearchEffort effort) => MpccSolver.Solve(problem, new SolverOptions { Effort = effort }) is
        { Status: SolveStatus.Solved or SolveStatus.Feasible } result ? result.Objective!.Value : 1e9;

        Assert.True(Rank(SearchEffort.Balanced) <= Rank(SearchEffort.Fast) + 1e-11);
    }
}
