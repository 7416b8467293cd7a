using Perp.Solver.Engine.Tests.Auto;

namespace Perp.Solver.Engine.Tests.Parameters;

public class ResolveTests
{
    private static readonly SolverOptions Fast = new() { Effort = SearchEffort.Fast };

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void After_a_small_change_a_few_Newton_steps_reach_the_optimum(bool isNonlinear)
    {
        for (int seed = 0; seed < 15; seed++)
        {
            var model = new RandomModel(seed, isNonlinear);
            var problem = model.WithParameters();
            double[] values = [.. model.Values.Select(value => 1.01 * value)];
            var changed = problem.WithParameters(RandomModel.Names.Zip(values, KeyValuePair.Create));

            var warm = MpccSolver.Resolve(changed, MpccSolver.Solve(problem), Fast);

            Assert.Equal((SolveStatus.Solved, 1), (warm.Status, warm.OuterIterations));
            Assert.InRange(warm.InnerIterations, 1, 8);
            Assert.Equal(MpccSolver.Solve(model.WithNumbers(values)).Objective!.Value, warm.Objective!.Value, 1e-6);
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_sweep_in_long_steps_is_solved_when_fast_and_as_good_as_cold_by_default(bool isNonlinear)
    {
        for (int seed = 0; seed < 4; seed++)
        {
            var problem = new RandomModel(seed, isNonlinear).WithParameters();
            var fast = MpccSolver.Solve(problem);
            var usual = fast;
            foreach (double value in (double[])[0.1, 3, 6, 0.5])
            {
                var (changed, history) = (problem.WithParameter("c", value), new History());
                (fast, usual) = (MpccSolver.Resolve(changed, fast, Fast), MpccSolver.Resolve(changed, usual, null, history));
                var cold = MpccSolver.Solve(changed);

                Assert.Equal((SolveStatus.Solved, SolveStatus.Solved, cold.Proven), (fast.Status, usual.Status, usual.Proven));
                Assert.InRange(usual.Objective!.Value, double.MinValue, cold.Objective!.Value + 1e-7);
                Assert.Equal(Enumerable.Range(1, history.Lines.Count), history.Lines.Select(line => line.Sequence));
            }
        }
    }

    /// <summary>The branch x = 0 costs w and the branch y = 0 costs 1, and each stays a local minimum.</summary>
    [Fact]
    public void The_old_branch_hides_a_better_one_only_from_those_who_ask_for_speed_or_to_stay()
    {
        var model = new ProblemBuilder();
        var (x, y, w) = (model.AddVariable("x"), model.AddVariable("y"), model.AddParameter("w", 0.5));
        model.Minimize((w * Expr.Square(x - 1)) + Expr.Square(y - 1));
        model.AddPair(x, y);
        var problem = model.Build();
        var (previous, changed) = (MpccSolver.Solve(problem), problem.WithParameter("w", 2));

        SolverOptions[] options = [new(), Fast, new() { WarmStart = true }];
        var results = options.Select(each => MpccSolver.Resolve(changed, previous, each));

        Assert.Equal(
            [(1, true), (2, false), (2, false)], results.Select(result => (Math.Round(result.Objective!.Value, 6), result.Proven)));
    }

    [Fact]
    public void A_minimum_that_the_cold_solve_misses_is_kept()
    {
        // The narrow well at p is 100 deep, and nothing shows it from afar.
        var model = new ProblemBuilder();
        var (x, p) = (model.AddVariable("x"), model.AddParameter("p", 7));
        model.Minimize(Expr.Square(x) - (100 * Expr.Exp(-1e6 * Expr.Square(x - p))));
        var problem = model.Build();
        var previous = MpccSolver.Solve(problem.WithStart([7]), new() { WarmStart = true });

        var result = MpccSolver.Resolve(problem.WithParameter("p", 7.0001), previous);

        Assert.Equal(7.0001, result.X[0], 1e-6);
    }

    [Fact]
    public void A_minimum_that_has_turned_into_a_maximum_is_not_followed()
    {
        // cos(x - p) has its minimum at x = π for p = 0. With p = 3 Newton's method leads from there to the maximum.
        var model = new ProblemBuilder();
        var (x, p) = (model.AddVariable("x", start: 3), model.AddParameter("p", 0));
        model.Minimize(Expr.Cos(x - p));
        var problem = model.Build();

        var result = MpccSolver.Resolve(problem.WithParameter("p", 3), MpccSolver.Solve(problem, Fast), Fast);

        Assert.Equal(-1, result.Objective!.Value, 1e-8);
    }

    /// <summary>Σ x² + (Σ x - p)² is least where each x is p/(n + 1). Written out, its Hessian would take hundreds of megabytes.</summary>
    [Theory]
    [InlineData(64L << 20)]
    [InlineData(long.MaxValue)]
    public void A_wide_sum_with_a_parameter_is_solved_again_without_being_written_out(long memory)
    {
        const int Count = 3000;
        var model = new ProblemBuilder();
        var (x, p) = (model.AddVariables("x", Count), model.AddParameter("p", Count + 1));
        model.Minimize(Expr.Sum([.. x.Select(Expr.Square)]) + Expr.Square(Expr.Sum(x) - p));
        var (problem, options) = (model.Build(), Fast with { MemoryLimitBytes = memory, Sensitivities = true });

        var result = MpccSolver.Resolve(problem.WithParameter("p", 2 * (Count + 1)), MpccSolver.Solve(problem, options), options);

        Assert.Equal(SolveStatus.Solved, result.Status);
        Assert.All(result.X, value => Assert.Equal(2, value, 1e-5));
        Assert.Contains("long sums", Assert.Single(result.Warnings), StringComparison.Ordinal);
    }
}
