using static Perp.Solver.Engine.Expr;

namespace Perp.Solver.Engine.Tests.Judging;

/// <summary>A row holds only if it also holds beside its own terms, and auto goes on to a point where it does.</summary>
public class OwnTermsTests
{
    private static readonly SolverOptions Fast = new() { Effort = SearchEffort.Fast }, AsGiven = new() { MaxOuterIterations = 0 };

    private readonly ProblemBuilder model = new();

    public static TheoryData<double> Units => [1, 1e-9, 1e-13, 1e-19];

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 8)];

    [Theory, MemberData(nameof(Units))]
    public void Limits_that_cross_are_proven_infeasible_in_any_unit(double unit)
    {
        DecisionVariable gap = model.AddVariable("gap", 0, 2 * unit), rest = model.AddVariable("rest");
        model.AddConstraint(gap + rest == 1);
        model.AddConstraint(gap >= 3 * unit, "clearance");

        var result = MpccSolver.Solve(model.Build());

        Assert.Equal((SolveStatus.Infeasible, true), (result.Status, result.Proven));
    }

    [Theory, MemberData(nameof(Units))]
    public void A_side_that_is_small_only_by_its_unit_is_not_zero(double unit)
    {
        DecisionVariable flow = model.AddVariable("flow", 0, 3 * unit), back = model.AddVariable("back", 0, 5 * unit);
        model.Maximize((flow + back) / unit);
        model.AddPair(flow, back);

        Assert.Equal(5, Solved().Objective!.Value, 1e-6);
        Assert.Equal(SolveStatus.LimitReached, MpccSolver.Solve(model.Build().WithStart([3 * unit, 5 * unit]), AsGiven).Status);
    }

    [Fact]
    public void A_row_of_tiny_terms_that_cannot_hold_is_named()
    {
        model.AddConstraint(1e-10 * (Square(model.AddVariable("x", start: 1)) + 1) <= 0, "faint");

        var result = MpccSolver.Solve(model.Build(), Fast);

        Assert.Equal(SolveStatus.Infeasible, result.Status);
        Assert.Contains("'faint'", result.Message);
    }

    [Theory]
    [InlineData(1e-12, 4, true)]
    [InlineData(4, -1e-12, true)]
    [InlineData(1e-3, 1e-6, false)]
    public void Terms_that_rightly_vanish_pass(double first, double second, bool passes)
    {
        DecisionVariable x = model.AddVariable("x", start: first), y = model.AddVariable("y", start: second);
        model.AddConstraint(x * y == 0);
        model.AddConstraint(x + y == first + second);
        model.AddConstraint(x - y == first - second);

        Assert.Equal(passes ? SolveStatus.Solved : SolveStatus.LimitReached, MpccSolver.Solve(model.Build(), AsGiven).Status);
    }

    [Theory]
    [InlineData(-4.4e-16)]
    [InlineData(-9.1e-13)]
    public void A_limit_that_a_conversion_has_left_of_zero_is_zero(double residue)
    {
        var x = model.AddVariables("x", 4, lower: 0);
        model.Minimize(x[0] + (2 * x[1]));
        model.AddConstraint(x[0] + x[1] == 800);
        model.AddConstraint((1.3 * x[2]) + (0.7 * x[3]) == residue);
        model.AddConstraint(x[1] - x[2] == -residue);
        model.AddConstraint(x[2] - x[3] == residue);

        Assert.Equal(800, Solved().Objective!.Value, 1e-6);
    }

    [Fact]
    public void A_binary_that_is_nearly_zero_does_not_open_a_big_M()
    {
        DecisionVariable made = model.AddVariable("made", lower: 0, start: 4), open = model.AddBinaryVariable("open", start: 4e-9);
        model.AddConstraint(made <= 1e9 * open);

        Assert.Equal(SolveStatus.LimitReached, MpccSolver.Solve(model.Build(), AsGiven).Status);
    }

    [Theory]
    [InlineData(1e-17)]
    [InlineData(1e-40)]
    public void A_row_that_drowns_beside_a_pole_is_not_met(double near)
    {
        var t = model.AddVariable("t", lower: 0, start: near);
        model.Minimize(t);
        model.AddConstraint(((2 + t) / t) - (2 / t) == 0);

        Assert.Equal(SolveStatus.LimitReached, MpccSolver.Solve(model.Build(), AsGiven).Status);
        Assert.Contains(MpccSolver.Solve(model.Build(), Fast).Status, (SolveStatus[])[SolveStatus.Infeasible, SolveStatus.LimitReached]);
    }

    [Fact]
    public void A_value_that_underflows_may_be_a_variable_of_zero()
    {
        DecisionVariable distance = model.AddVariable("distance", lower: 50), weight = model.AddVariable("weight");
        model.Minimize(distance);
        model.AddConstraint(weight == Exp(-Square(distance)));

        Assert.Equal([50, 0], Solved().X);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_share_that_underflows_meets_no_first_order_condition(bool isVariable)
    {
        var price = model.AddVariable("price", lower: 0);
        var logit = 1 / (1 + Exp((1.5 * price) - 4));
        var share = isVariable ? model.AddVariable("share", 0, 1) : logit;
        model.Minimize(share);
        model.AddConstraint(share - (1.5 * (price - 2) * share * (1 - share)) == 0);
        if (isVariable)
        {
            model.AddConstraint(share == logit);
        }

        // With u = 1.5 (price - 2) the condition reads u = 1 + exp(1 - u).
        Assert.Equal(2 + (Root(u => u - 1 - Math.Exp(1 - u), 0, 9) / 1.5), Solved().X[0], 1e-6);
    }

    [Theory]
    [InlineData(2, 4e4)]
    [InlineData(5, 70)]
    [InlineData(5, 2e4)]
    public void An_Euler_equation_holds_beside_its_marginal_utilities(double aversion, double consumption)
    {
        DecisionVariable c = model.AddVariable("c", lower: 0.01, start: 1), saved = model.AddVariable("saved", lower: 0);
        var rent = model.AddVariable("rent", lower: 0);
        model.Minimize(saved);
        model.AddConstraint(c + saved == 2.5 * consumption);
        model.AddConstraint(Pow(c, -aversion) == Math.Pow(consumption, -aversion) + rent);
        model.AddVariablePair(rent, saved);

        Assert.Equal(consumption, Solved().X[0], 1e-4 * consumption);
    }

    [Theory, MemberData(nameof(Seeds))]
    public void Of_two_salts_the_less_soluble_one_forms_first(int seed)
    {
        var random = new Random(seed);
        double anion = 1e-5 * (1 + random.NextDouble()), scarce = Math.Pow(10, -30 - (8 * random.NextDouble())), other = 1e7 * scarce;
        var (ions, solids) = (model.AddVariables("ion", 3, lower: 0), model.AddVariables("solid", 2, lower: 0));
        model.AddConstraint(ions[0] + solids[0] == 3e-5);
        model.AddConstraint(ions[1] + solids[1] == 4e-5);
        model.AddConstraint(ions[2] + solids[0] + solids[1] == anion);
        model.AddVariablePair(solids[0], scarce - (ions[0] * ions[2]));
        model.AddVariablePair(solids[1], other - (ions[1] * ions[2]));

        var x = Solved().X;

        Assert.Equal(anion, x[3], 1e-4 * anion);
        Assert.Equal(scarce / (3e-5 - anion), x[2], 1e-3 * x[2]);
    }

    [Theory]
    [InlineData(14, 120)]
    [InlineData(16, 30)]
    public void A_start_at_which_exp_is_huge_is_not_called_infeasible(double peak, int steps)
    {
        var volts = model.AddVariables("volts", steps);
        double expected = 0;
        for (int t = 0; t < steps; t++)
        {
            var (source, before) = (peak * Math.Cos(0.3 * t), expected);
            var rise = t == 0 ? volts[t] : volts[t] - volts[t - 1];
            model.AddConstraint((0.3 * rise) + (volts[t] / 500) == 1e-13 * (Exp((source - volts[t]) / 0.025) - 1));
            expected = Root(v => (0.3 * (v - before)) + (v / 500) - (1e-13 * (Math.Exp((source - v) / 0.025) - 1)), -1, peak);
        }

        Assert.Equal(expected, Solved().X[^1], 1e-5);
    }

    [Fact]
    public void Bodies_that_all_start_at_one_place_are_not_called_infeasible()
    {
        const int Pairs = 30;
        var places = model.AddVariables("place", 4 * Pairs);
        for (int k = 0; k < places.Length; k += 4)
        {
            model.AddPair(model.AddVariable($"force{k}"), Square(places[k] - places[k + 1]) + Square(places[k + 2] - places[k + 3]) - 1);
            model.AddConstraint(places[k] + places[k + 1] + places[(k + 4) % places.Length] + places[(k + 5) % places.Length] == 0);
        }

        Assert.All(Solved().Values.H, distance => Assert.True(distance >= -1e-8));
    }

    /// <summary>By bisection of an increasing function.</summary>
    private static double Root(Func<double, double> f, double low, double high)
    {
        for (int halvings = 0; halvings < 60; halvings++)
        {
            (low, high) = (low + high) / 2 is var middle && f(middle) > 0 ? (low, middle) : (middle, high);
        }

        return low;
    }

    private SolveResult Solved()
    {
        var result = MpccSolver.Solve(model.Build());
        Assert.True(result.Status == SolveStatus.Solved, $"{result.Status}: {result.Message}");
        return result;
    }
}
