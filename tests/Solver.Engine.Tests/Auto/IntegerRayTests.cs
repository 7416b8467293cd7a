using System.Numerics;
using static Perp.Solver.Engine.Expr;

namespace Perp.Solver.Engine.Tests.Auto;

/// <summary>Far out every double is whole, so an unbounded relaxation says nothing of a problem with integers.</summary>
public class IntegerRayTests
{
    private readonly ProblemBuilder model = new();

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 24)];

    /// <summary>By Bézout's identity, pa - qb takes exactly the multiples of the greatest common divisor.</summary>
    [Theory, MemberData(nameof(Seeds))]
    public void A_strip_is_unbounded_exactly_if_it_holds_a_whole_point(int seed)
    {
        var random = new Random(seed);
        int divisor = random.Next(1, 5), p = divisor * random.Next(1, 9), q = divisor * random.Next(1, 9);
        double low = random.Next(-6, 6) + 0.25, high = low + 0.5 + random.Next(3);
        double step = (double)BigInteger.GreatestCommonDivisor(p, q);
        DecisionVariable crates = Count("crates"), trucks = Count("trucks"), weight = model.AddVariable("weight");
        model.Maximize(weight);
        model.AddConstraint(weight == p * crates);
        model.AddConstraint(weight >= (q * trucks) + low);
        model.AddConstraint(weight <= (q * trucks) + high);

        var result = MpccSolver.Solve(model.Build());

        bool isEmpty = Math.Ceiling(low / step) > Math.Floor(high / step);
        Assert.Equal((isEmpty ? SolveStatus.Infeasible : SolveStatus.Unbounded, isEmpty), (result.Status, result.Proven));
    }

    [Fact]
    public void A_point_of_one_branch_does_not_vouch_for_the_ray_of_another()
    {
        DecisionVariable m = Count("m"), n = Count("n"), on = model.AddVariable("on", 0, 1);
        model.Maximize(m + 4);
        model.AddConstraint(m - (2 * n) >= 0.2 * on);
        model.AddConstraint(m - (2 * n) <= 0.9 * on);
        model.AddPair(m, 1 - on);

        var result = MpccSolver.Solve(model.Build());

        Assert.Equal((SolveStatus.Solved, true, 4.0), (result.Status, result.Proven, result.Objective));
    }

    [Fact]
    public void A_valley_of_a_quadratic_is_followed_through_whole_numbers()
    {
        DecisionVariable m = Count("m"), n = Count("n");
        model.Minimize(Square((5 * m) - (11 * n)) - n);

        Assert.Equal(SolveStatus.Unbounded, MpccSolver.Solve(model.Build()).Status);
    }

    [Fact]
    public void An_integer_in_an_ordered_set_may_be_the_ray()
    {
        DecisionVariable n = model.AddIntegerVariable("n"), w = model.AddVariable("w", lower: -2), z = model.AddVariable("z", lower: -3);
        model.Maximize(n);
        model.AddSos1([w, n]);
        model.AddPair(2 - w + z, z + 5);

        Assert.Equal(SolveStatus.Unbounded, MpccSolver.Solve(model.Build()).Status);
    }

    [Theory]
    [InlineData(0.8, false)]
    [InlineData(1.8, true)]
    public void A_nonlinear_objective_needs_a_whole_point_too(double width, bool isUnbounded)
    {
        DecisionVariable m = Count("m"), n = Count("n");
        model.Maximize(m + Sqrt(n + 1));
        model.AddConstraint(m - n >= 0.1);
        model.AddConstraint(m - n <= width);

        var status = MpccSolver.Solve(model.Build(), new SolverOptions { Effort = SearchEffort.Fast }).Status;

        Assert.Contains(status, isUnbounded ? [SolveStatus.Unbounded] : (SolveStatus[])[SolveStatus.Infeasible, SolveStatus.LimitReached]);
    }

    [Fact]
    public void A_curved_limit_with_room_beyond_it_is_unbounded()
    {
        DecisionVariable side = Count("side"), area = Count("area");
        model.Maximize(side);
        model.AddConstraint(area >= 2 * Square(side));

        Assert.Equal(SolveStatus.Unbounded, MpccSolver.Solve(model.Build()).Status);
    }

    private DecisionVariable Count(string name) => model.AddIntegerVariable(name, lower: 0);
}
