using Perp.Solver.Engine.Generators;
using static Perp.Solver.Engine.Expr;
using static Perp.Solver.Engine.Tests.Builders.ProblemBuilderTests;

namespace Perp.Solver.Engine.Tests.Methods;

public class ProjectedGradientMethodTests
{
    private static readonly SolverOptions Options = new() { Method = SolverMethod.ProjectedGradient };

    [Theory]
    [InlineData(3, 0.5, 2, 0)]
    [InlineData(3, -4, 2, -4)]
    [InlineData(-2, 4, -1, 3)]
    [InlineData(0.5, 1, 0.5, 0)]
    [InlineData(0.5, 3, -1, 3)]
    public void It_finds_the_nearest_point_of_a_mixed_pair_within_bounds(double a, double b, double expectedG, double expectedH)
    {
        var model = new ProblemBuilder();
        var (h, g) = (model.AddVariable("h", upper: 3), model.AddVariable("g"));
        model.Minimize(0.5 * (Square(g - a) + Square(h - b)));
        model.AddPair(g, h, -1, 2);

        var result = MpccSolver.Solve(model.Build(), Options);

        Assert.Equal(SolveStatus.Solved, result.Status);
        Assert.Equal([expectedH, expectedG], result.X);
    }

    [Fact]
    public void It_solves_the_bound_family_with_no_violation_at_all()
    {
        var result = MpccSolver.Solve(new BoundFamily { Controls = 20, Pairs = 40, Seed = 1 }.Generate().Model.Build(), Options);

        Assert.Equal((SolveStatus.Solved, 0), (result.Status, result.Violation));
        Assert.True(result.Objective < -1000);
    }

    [Fact]
    public void It_says_what_it_cannot_take()
    {
        static void Refuses(string cause, Action<ProblemBuilder, DecisionVariable[]> add)
        {
            var model = new ProblemBuilder();
            add(model, model.AddVariables("x", 2));
            Refused("options.method", cause, () => MpccSolver.Solve(model.Build(), Options));
        }

        Refuses("constraint 'cap'", (model, x) => model.AddConstraint(x[0] + x[1] <= 1, "cap"));
        Refuses("set 0", (model, x) => model.AddBall(x, 1));
        Refuses("h of the pair at index 0 (in x[0]) is not a plain variable", (model, x) => model.AddPair(x[0], x[1] + 1));
        Refuses("g of the pair at index 0 (in x[0]) is not a plain variable", (model, x) => model.AddPair(2 * x[0], x[1]));
        Refuses("g of the pair at index 0 (in x[0]) is not a plain variable", (model, x) => model.AddPair(Sin(x[0]), x[1]));
        Refuses("variable 'x[0]' is a side of a pair more than once", (model, x) => model.AddPair(x[0], x[0]));
    }
}
