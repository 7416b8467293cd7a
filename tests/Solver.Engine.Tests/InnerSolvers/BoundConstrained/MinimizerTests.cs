using Perp.Solver.Engine.InnerSolvers.BoundConstrained;
using Perp.Solver.Engine.Numerics.Matrices;
using static Perp.Solver.Engine.Expr;

namespace Perp.Solver.Engine.Tests.InnerSolvers.BoundConstrained;

public class MinimizerTests
{
    private static readonly StoppingRule Rule = new(1e-9, 20_000, Magnitude: 1);

    private delegate InnerResult Minimize(TestFunction function, double[] x, StoppingRule rule);

    public static TheoryData<string> Solvers => ["lbfgsb", "projected gradient", "trust region"];

    [Theory]
    [MemberData(nameof(Solvers))]
    public void It_minimises_Rosenbrocks_function_with_and_without_a_bound(string solver)
    {
        double[] free = [-1.2, 1], capped = [-1.2, 1];

        Assert.Equal(InnerEnding.Stationary, Run(solver, new TestFunction(2, TestFunction.Rosenbrock), free, Rule).Ending);
        Assert.Equal(InnerEnding.Stationary, Run(solver, new TestFunction(2, TestFunction.Rosenbrock, upper: 0.5), capped, Rule).Ending);

        Assert.All(free, value => Assert.Equal(1, value, 1e-7));
        Assert.Equal(0.5, capped[0]);
        Assert.Equal(0.25, capped[1], 1e-9);
    }

    [Theory]
    [MemberData(nameof(Solvers))]
    public void It_finds_the_planted_minimum_of_random_convex_programs_in_a_box(string solver)
    {
        for (int seed = 0; seed < 20; seed++)
        {
            // The linear term is a multiplier for each bound that the planted point is on.
            var random = new Random(seed);
            int n = 2 + (2 * seed);
            double[] planted = [.. Enumerable.Range(0, n).Select(_ => Math.Clamp((4 * random.NextDouble()) - 2, -1, 1))];
            var function = new TestFunction(
                n,
                x => Sum(x.Select((each, j) => Cosh(each - planted[j]) - (Math.Truncate(planted[j]) * random.NextDouble() * each)))
                    + Sum(x.Select(_ => Square(Sum(x.Select((each, j) => ((2 * random.NextDouble()) - 1) * (each - planted[j])))))),
                -1,
                1);
            double[] x = [.. planted.Select(_ => (6 * random.NextDouble()) - 3)];

            Assert.Equal(InnerEnding.Stationary, Run(solver, function, x, Rule).Ending);
            Assert.All(x.Zip(planted), both => Assert.Equal(both.Second, both.First, 1e-7));
        }
    }

    [Theory]
    [MemberData(nameof(Solvers))]
    public void A_point_just_beside_a_bound_is_not_stationary(string solver)
    {
        double[] x = [1e-11];
        Assert.Equal(InnerEnding.Stationary, Run(solver, new TestFunction(1, v => Exp(v[0]), lower: 0), x, Rule).Ending);
        Assert.Equal(0, x[0]);
    }

    [Theory]
    [MemberData(nameof(Solvers))]
    public void It_steps_back_from_undefined_points(string solver)
    {
        var function = new TestFunction(2, x => (1000 * x[0]) - Log(x[0]) + x[1] - Sqrt(x[1]));
        double[] x = [0.5, 30];

        Assert.Equal(InnerEnding.Stationary, Run(solver, function, x, Rule).Ending);
        Assert.Equal(0.001, x[0], 1e-10);
        Assert.Equal(0.25, x[1], 1e-8);
        Assert.Equal(InnerEnding.Undefined, Run(solver, function, [-1, 1], Rule).Ending);
    }

    [Theory]
    [MemberData(nameof(Solvers))]
    public void It_reaches_the_tolerance_where_the_values_differ_only_by_rounding(string solver)
    {
        var function = new TestFunction(10, x => 1e9 + Sum(x.Select((each, j) => (j + 1) * Cosh(each - 1))));
        Assert.InRange(Run(solver, function, new double[10], Rule).Residual, 0, 1e-9);
    }

    [Theory]
    [MemberData(nameof(Solvers))]
    public void It_stops_soon_where_the_tolerance_is_below_rounding_or_on_a_kink(string solver)
    {
        var steep = new TestFunction(2, x => (1e14 * Square(Square(x[0]) - 2)) + Square(x[1] - 1));
        var kinked = new TestFunction(1, x => Abs(x[0] - 0.3));
        double[] root = [1, 1], corner = [2];

        Assert.Equal(InnerEnding.Stalled, Run(solver, steep, root, Rule).Ending);
        Assert.Equal(InnerEnding.Stalled, Run(solver, kinked, corner, Rule).Ending);

        Assert.Equal(Math.Sqrt(2), root[0], 1e-12);
        Assert.Equal(0.3, corner[0], 1e-6);
        Assert.InRange(steep.Evaluations + kinked.Evaluations, 1, 3000);
    }

    [Theory]
    [MemberData(nameof(Solvers))]
    public void It_follows_an_unbounded_ray_to_the_target_and_honours_the_iteration_limit(string solver)
    {
        var ray = Run(solver, new TestFunction(2, x => x[1] - x[0], lower: 0), [0, 0], Rule with { Target = -1e24, MaxIterations = 100 });
        var cut = Run(solver, new TestFunction(2, TestFunction.Rosenbrock), [-1.2, 1], Rule with { MaxIterations = 3 });

        Assert.Equal(InnerEnding.TargetReached, ray.Ending);
        Assert.Equal((InnerEnding.IterationLimit, 3), (cut.Ending, cut.Iterations));
    }

    [Theory]
    [MemberData(nameof(Solvers))]
    public void Its_loop_allocates_nothing(string solver)
    {
        var function = new TestFunction(30, TestFunction.Rosenbrock, -2, 0.9);
        var minimize = Create(solver, function);
        long Allocated()
        {
            double[] x = Vectors.Filled(30, -1.5);
            long before = GC.GetAllocatedBytesForCurrentThread();
            minimize(function, x, Rule);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        // The runtime may allocate on this thread while it compiles, so the least of several runs counts.
        Assert.Equal(0, Enumerable.Range(0, 5).Min(_ => Allocated()));
    }

    [Fact]
    public void Lbfgsb_needs_few_evaluations_on_Rosenbrocks_function()
    {
        var function = new TestFunction(2, TestFunction.Rosenbrock);
        Run("lbfgsb", function, [-1.2, 1], Rule);
        Assert.InRange(function.Evaluations, 1, 60);
    }

    [Fact]
    public void The_trust_region_method_leaves_a_saddle()
    {
        double[] x = [0, 0];
        var result = Run("trust region", new TestFunction(2, v => Square((v[0] * v[1]) - 1)), x, Rule);
        Assert.Equal(0, result.Value, 1e-15);
    }

    [Fact]
    public void The_trust_region_method_solves_a_large_sparse_obstacle_problem_in_few_steps()
    {
        // A membrane on a 150 × 150 grid, pressed by a wavy load against the floor.
        const int Side = 150;
        var function = new TestFunction(
            Side * Side,
            x => Sum(x.Select((each, k) => Square(each - (k % Side > 0 ? x[k - 1] : 0)) + Square(each - (k >= Side ? x[k - Side] : 0))
                + (0.01 * Math.Sin(k % Side / 9.0) * Math.Cos(k / Side / 7.0) * each))),
            lower: 0);
        double[] height = new double[Side * Side];

        var result = Run("trust region", function, height, Rule);

        Assert.Equal(InnerEnding.Stationary, result.Ending);
        Assert.InRange(result.Iterations, 1, 40);
        Assert.InRange(height.Count(value => value == 0), 100, height.Length - 100);
    }

    private static InnerResult Run(string solver, TestFunction function, double[] x, StoppingRule rule) =>
        Create(solver, function)(function, x, rule);

    private static Minimize Create(string solver, TestFunction function)
    {
        var newton = new TrustRegionNewton(function.Bounds);
        IMinimizer firstOrder =
            solver == "lbfgsb" ? new Lbfgsb(function.Bounds) : new ProjectedGradient(new SetProjection(function.Bounds, []));
        return (f, x, rule) => solver == "trust region" ? newton.Minimize(f, x, rule) : firstOrder.Minimize(f, x, rule);
    }
}
