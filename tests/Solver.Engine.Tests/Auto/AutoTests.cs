using Perp.Solver.Engine.Generators;
using static Perp.Solver.Engine.Expr;

namespace Perp.Solver.Engine.Tests.Auto;

public class AutoTests
{
    private static readonly SolverOptions Fast = new() { Effort = SearchEffort.Fast };

    private static Problem TwoVariables(Func<Expr, Expr, Expr> objective, Action<ProblemBuilder, Expr, Expr>? more = null, double start = 0)
    {
        var model = new ProblemBuilder();
        DecisionVariable x = model.AddVariable("x", start: start), y = model.AddVariable("y", start: start);
        model.Minimize(objective(x, y));
        model.AddPair(x, y, name: "either");
        more?.Invoke(model, x, y);
        return model.Build();
    }

    /// <summary>The homotopy stays on the diagonal, which leads to the C-stationary origin.</summary>
    [Theory]
    [InlineData(2)]
    [InlineData(4)]
    public void It_leaves_a_symmetric_point_that_is_not_B_stationary(double power)
    {
        var result = MpccSolver.Solve(TwoVariables((x, y) => Pow(x - 1, power) + Pow(y - 1, power)), Fast);

        Assert.Equal((SolveStatus.Solved, true), (result.Status, result.BStationary));
        Assert.Equal(1, result.Objective!.Value, 1e-7);
    }

    [Fact]
    public void An_objective_that_is_unbounded_only_off_the_feasible_set_is_solved()
    {
        var result = MpccSolver.Solve(TwoVariables((x, y) => (x * x) + (y * y) - (40 * x * y) - x, start: 1), Fast);

        Assert.Equal(SolveStatus.Solved, result.Status);
        Assert.Equal(-0.25, result.Objective!.Value, 1e-8);
    }

    [Theory]
    [InlineData("linear")]
    [InlineData("concave")]
    [InlineData("cubic")]
    [InlineData("along a parabola")]
    public void Unbounded_comes_with_a_feasible_point_past_1e20(string kind)
    {
        var problem = TwoVariables(
            (x, y) => kind switch { "concave" => y - (x * x) - x, "cubic" => y - Pow(x, 3) - x, _ => y - x },
            (model, x, _) => model.AddConstraint(model.AddVariable("z") == (kind == "along a parabola" ? x * x : (0.3 * x) + 1)));

        var result = MpccSolver.Solve(problem);

        Assert.Equal(SolveStatus.Unbounded, result.Status);
        Assert.True(result.Objective < -1e20);
        Assert.Equal(0, result.X[1]);
    }

    [Fact]
    public void Infeasibility_is_called_proven_only_where_the_bounds_are_true()
    {
        var onNoBranch = TwoVariables((x, y) => x + y, (model, x, y) =>
        {
            model.AddConstraint(x + y >= 1, "total");
            model.AddConstraint(-0.5 <= x - y <= 0.5, "balance");
        });
        var nonlinear = TwoVariables((x, y) => x + y, (model, x, y) => model.AddConstraint(x * y >= 1, "product"));

        SolveResult proven = MpccSolver.Solve(onNoBranch), local = MpccSolver.Solve(nonlinear);

        Assert.Equal((SolveStatus.Infeasible, SolveStatus.Infeasible), (proven.Status, local.Status));
        Assert.Matches("proven.*('total'|'balance'|'either')", proven.Message);
        Assert.Matches("only local.*('product'|'either')", local.Message);
    }

    /// <summary>The feasible points lie a long way off along a tiny coefficient, which must not pass for a Farkas certificate.</summary>
    [Theory]
    [InlineData(1e6)]
    [InlineData(1e9)]
    [InlineData(1e12)]
    public void A_big_coefficient_is_no_proof_of_infeasibility(double big)
    {
        var problem = TwoVariables((x, y) => x + y, (model, x, y) =>
        {
            model.AddConstraint(x + y >= 1);
            model.AddConstraint(model.AddVariable("capacity", lower: 0) >= big * (x + y));
        });

        var result = MpccSolver.Solve(problem);

        Assert.DoesNotContain("proven", result.Message);
        Assert.True(big > 1e9 || (result.Status == SolveStatus.Solved && Math.Abs(result.Objective!.Value - 1) < 1e-8), result.Message);
    }

    /// <summary>The start lies in a narrow well that no homotopy would find.</summary>
    [Fact]
    public void The_result_is_never_worse_than_a_feasible_start()
    {
        var problem = TwoVariables((x, y) => Square(x - 1) + Square(y) - (5000 * Exp(-1e4 * Square(x - 40)))).WithStart([40.001, 0]);

        var result = MpccSolver.Solve(problem, Fast);

        Assert.Equal(SolveStatus.Solved, result.Status);
        Assert.Equal((39 * 39) - 5000, result.Objective!.Value, 1e-3);
    }

    [Fact]
    public void A_feasible_start_is_kept_even_where_it_has_no_derivative()
    {
        var result = MpccSolver.Solve(TwoVariables((x, y) => Pow(x, 0.1) + Pow(y, 0.1) - (0.5 * Tanh(x))), Fast);

        Assert.Equal((SolveStatus.Feasible, 0), (result.Status, result.Objective));
    }

    [Fact]
    public void A_start_where_a_function_is_undefined_is_moved_inside()
    {
        var result = MpccSolver.Solve(TwoVariables((x, y) => x - (2 * Log(x)) + y));

        Assert.Equal(SolveStatus.Solved, result.Status);
        Assert.Equal(2, result.X[0], 1e-6);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void The_result_and_the_history_are_the_same_on_one_thread_or_two(int starts)
    {
        var problem = new QpecFamily { Controls = 30, Pairs = 130, Seed = 4 }.Generate().Model.Build();
        (SolveResult Result, List<Iteration> History) Run(int threads)
        {
            var history = new History();
            return (MpccSolver.Solve(problem, new SolverOptions { Threads = threads, Starts = starts }, history), history.Lines);
        }

        var (one, two) = (Run(1), Run(2));

        Assert.Equal(one.Result.X, two.Result.X);
        Assert.Equal(one.Result.InnerIterations, two.Result.InnerIterations);
        Assert.Equal(
            one.History.Select(line => line with { ElapsedSeconds = 0 }), two.History.Select(line => line with { ElapsedSeconds = 0 }));
    }

    [Fact]
    public void The_history_shows_the_stages_and_only_the_improvements_of_the_search()
    {
        var history = new History();

        var result =
            MpccSolver.Solve(RandomQpcc.Draw(5, 36, 3, 24).AsMatrices(), new SolverOptions { Effort = SearchEffort.Thorough }, history);

        var lines = history.Lines;
        Assert.Equal(Enumerable.Range(1, lines.Count), lines.Select(line => line.Sequence));
        Assert.Matches("^(homotopy )+finish (descent |search |bound )*$", string.Concat(lines.Select(line => line.Stage + " ")));
        double?[] lambdas = [.. lines.Where(line => line.Stage == "homotopy").Select(line => line.Lambda)];
        Assert.Equal(lambdas.OrderDescending(), lambdas);
        Assert.Equal(result.Objective!.Value, lines[^1].Objective!.Value, 1e-9);
        Assert.InRange(lines.Count, 3, 40);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_warm_start_after_a_small_change_takes_a_fifth_of_the_iterations(int seed)
    {
        var before = RandomQpcc.Draw(seed, variables: 60, constraints: 5, pairs: 25);
        var random = new Random(seed);
        var costs = before.C.Map(value => value * (1 + (0.02 * (random.NextDouble() - 0.5))));
        var after = (before with { C = costs, H0 = 1.01 * before.H0 }).AsMatrices();

        var cold = MpccSolver.Solve(after);
        var warm = MpccSolver.Solve(after.WithStart(MpccSolver.Solve(before.AsMatrices()).X), new SolverOptions { WarmStart = true });

        Assert.Equal(SolveStatus.Solved, warm.Status);
        Assert.Equal(cold.Objective!.Value, warm.Objective!.Value, 1e-3 * Math.Abs(cold.Objective.Value));
        Assert.InRange(warm.InnerIterations, 1, cold.InnerIterations / 5);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void It_reaches_the_planted_minimum_of_the_dense_family(bool degenerate)
    {
        var family = new QpecFamily { Controls = 20, Pairs = 80, Seed = 1 };
        var generated = (degenerate ? family.WithHighDegeneracy() : family).Generate();

        var result = MpccSolver.Solve(generated.Model.Build());

        Assert.Equal((SolveStatus.Solved, Stationarity.S), (result.Status, result.Stationarity));
        Assert.True(result.Objective <= generated.Planted!.Objective + (1e-8 * Math.Abs(result.Objective!.Value)));
    }

    /// <summary>With the obstacle out of reach and a load of 2, the string's discrete shape is exactly t(1 - t).</summary>
    [Fact]
    public void A_large_sparse_problem_is_solved_on_the_sparse_path()
    {
        const int Nodes = 1200;
        var model = new ProblemBuilder();
        var u = model.AddVariables("u", Nodes);
        var load = model.AddVariables("load", Nodes);
        model.Minimize(Sum(load.Select(value => Square(value - 2))));
        for (int i = 0; i < Nodes; i++)
        {
            Expr left = i > 0 ? u[i - 1] : 0, right = i < Nodes - 1 ? u[i + 1] : 0;
            model.AddPair(u[i] + 1, ((Nodes + 1.0) * ((2 * u[i]) - left - right)) - (load[i] / (Nodes + 1.0)));
        }

        var result = MpccSolver.Solve(model.Build(), Fast);

        Assert.Equal(SolveStatus.Solved, result.Status);
        Assert.All(Enumerable.Range(1, Nodes), i => Assert.Equal(i / (Nodes + 1.0) * (1 - (i / (Nodes + 1.0))), result.X[i - 1], 1e-5));
    }
}
