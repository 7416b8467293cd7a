using static Perp.Solver.Engine.Tests.Parameters.Slopes;

namespace Perp.Solver.Engine.Tests.Parameters;

public class SensitivityTests
{
    /// <summary>The differences come from problems written with numbers, whose solves share no code with the sensitivities.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void They_are_the_central_differences_of_solves(bool isNonlinear)
    {
        const double Step = 1e-4;
        var near = new SolverOptions { WarmStart = true, Tolerance = 1e-11 };
        for (int seed = 0; seed < 25; seed++)
        {
            var model = new RandomModel(seed, isNonlinear);
            var result = MpccSolver.Solve(model.WithParameters(), Fast);
            Assert.Empty(result.Warnings);
            foreach (var (k, name) in RandomModel.Names.Index())
            {
                SolveResult Moved(double step) => MpccSolver.Solve(
                    model.WithNumbers([.. model.Values.Select((value, i) => i == k ? value + step : value)]).WithStart(result.X), near);
                var (up, down, slopes) = (Moved(Step), Moved(-Step), result.Sensitivities![name]);

                Assert.Equal((up.Objective - down.Objective)!.Value / (2 * Step), slopes.Objective!.Value, 1e-4);
                Assert.Equal(up.X.Zip(down.X, (a, b) => (a - b) / (2 * Step)), slopes.X!, (a, b) => Math.Abs(a - b) < 1e-4);
            }
        }
    }

    [Theory]
    [InlineData(1e-4)]
    [InlineData(1)]
    [InlineData(1e5)]
    public void Those_of_a_maximum_have_its_sense_in_any_unit(double unit)
    {
        // The revenue x (p - x) is greatest at x = p/2, where it is p²/4. The constraint is written twice.
        var (result, slopes) = Solve(6 * unit, (model, x, y, p) =>
        {
            model.Maximize(x * (p - y));
            model.AddConstraint(x == y);
            model.AddConstraint(2 * x == 2 * y);
        });

        Assert.Equal(3, slopes.Objective!.Value / unit, 1e-6);
        Assert.Equal([0.5, 0.5], slopes.X!, Near);
        Assert.Empty(result.Warnings);
    }

    /// <summary>
    /// A string that is pushed down by p has u″ = p, and so the height p t (t - 1)/2. Its first equation is written twice.
    /// </summary>
    [Fact]
    public void A_large_singular_system_gives_them_too()
    {
        const int Steps = 60;
        var model = new ProblemBuilder();
        var (u, p) = (model.AddVariables("u", Steps - 1), model.AddParameter("p", 2));
        Expr At(int k) => k is 0 or Steps ? 0 : u[k - 1];
        model.Minimize(u[(Steps / 2) - 1]);
        foreach (int k in Enumerable.Range(1, Steps - 1).Append(1))
        {
            model.AddConstraint(At(k - 1) - (2 * At(k)) + At(k + 1) == p / (Steps * Steps));
        }

        var slopes = MpccSolver.Solve(model.Build(), Fast).Sensitivities!["p"];

        Assert.Equal(-0.125, slopes.Objective!.Value, 1e-6);
        Assert.Equal(Enumerable.Range(1, Steps - 1).Select(k => k * (k - Steps) / (2.0 * Steps * Steps)), slopes.X!, Near);
    }

    [Fact]
    public void A_biactive_pair_that_stays_so_leaves_them()
    {
        // Both sides of the pair are pushed against 0, so x = y = p and the objective is (p + 1)² + (p + 2)².
        var (result, slopes) = Solve(1, (model, x, y, p) =>
        {
            model.Minimize(Expr.Square(x + 1) + Expr.Square(y + 2));
            model.AddPair(x - p, y - p);
        });

        Assert.Equal([0], result.BiactivePairs);
        Assert.Equal(10, slopes.Objective!.Value, 1e-6);
        Assert.Equal([1, 1], slopes.X!, Near);
    }

    [Fact]
    public void At_a_change_of_branch_x_has_none()
    {
        // x = max(0, p), and the objective (x + 1)² has the slopes 0 and 2.
        var (result, slopes) = Solve(0, (model, x, y, p) =>
        {
            model.Minimize(Expr.Square(x + 1) + Expr.Square(y));
            model.AddPair(x, x - p, name: "floor");
        });

        AssertNone(null, result, slopes, "pair 'floor' is biactive");
    }

    [Fact]
    public void At_a_limit_without_a_multiplier_only_the_objective_has_one()
    {
        // x = max(0, p), and the objective min(0, p)² + 3p is smooth.
        var (result, slopes) = Solve(0, (model, x, y, p) =>
        {
            model.Minimize(Expr.Square(x - p) + Expr.Square(y) + (3 * p));
            model.AddConstraint(x >= 0, "floor");
        });

        AssertNone(3, result, slopes, "constraint 'floor' is on a limit");
    }

    [Fact]
    public void Among_many_solutions_the_objective_has_one_only_if_they_agree()
    {
        static Action<ProblemBuilder, Expr, Expr, Expr> Edge(bool isPrice) => (model, x, y, p) =>
        {
            model.Minimize(((isPrice ? p : 1) * x) + y);
            model.AddConstraint(x + y >= (isPrice ? 1 : p));
            model.AddConstraint(x >= 0);
            model.AddConstraint(y >= 0);
        };

        // The least x + y is p, but the least p x + y is min(p, 1).
        var (result, slopes) = Solve(1, Edge(isPrice: false));
        AssertNone(1, result, slopes, "x has no sensitivity");
        (result, slopes) = Solve(1, Edge(isPrice: true));
        AssertNone(null, result, slopes, "The objective and x have no sensitivity");
    }

    [Fact]
    public void Where_the_slope_is_infinite_there_is_none()
    {
        // x is the cube root of p, which the solver finds only roughly.
        var (result, slopes) = Solve(0, (model, x, y, p) => model.Minimize((Expr.Pow(x - 1, 4) / 4) - (p * x) + Expr.Square(y)));
        Assert.Null(slopes.X);
        Assert.Contains("singular", Assert.Single(result.Warnings), StringComparison.Ordinal);

        (result, slopes) = Solve(0, (model, x, y, p) => model.Minimize(Expr.Square(x - Expr.Sqrt(p)) + Expr.Square(y)));
        AssertNone(null, result, slopes, "no derivative");
    }

    [Fact]
    public void A_switch_has_none_and_leaves_those_of_other_parameters()
    {
        var (result, slopes) = Solve(1, (model, x, y, p) =>
            model.Minimize(Expr.Square(x - Expr.If(p == 1, 5, 7)) + Expr.Square(y - model.AddParameter("q", 2))));

        AssertNone(null, result, slopes, "'p', because a function or a limit has a kink");
        Assert.Equal([0, 1], result.Sensitivities!["q"].X!, Near);
        Assert.True(result.BStationary);
    }

    [Fact]
    public void Integers_are_held()
    {
        // n = 2 and x = p - 2, where the objective is (p - 2)² + (2 - 1.8)² 10.
        var (_, slopes) = Solve(2.5, (model, x, y, p) =>
        {
            var n = model.AddIntegerVariable("n");
            model.Minimize(Expr.Square(x) + Expr.Square(y) + (10 * Expr.Square(n - 1.8)));
            model.AddConstraint(x + n == p);
        });

        Assert.Equal(1, slopes.Objective!.Value, 1e-6);
        Assert.Equal([1, 0, 0], slopes.X!, Near);
    }

    [Fact]
    public void Without_a_solution_or_a_parameter_a_warning_says_so()
    {
        var (result, slopes) = Solve(-1, (model, x, y, p) => model.AddConstraint(Expr.Square(x) + Expr.Square(y) <= p));
        AssertNone(null, result, slopes, "not solved");

        result = MpccSolver.Solve(new RandomModel(0, false).WithNumbers([1, 1, 1]), Fast);
        Assert.Null(result.Sensitivities);
        Assert.Contains("no parameters", Assert.Single(result.Warnings), StringComparison.Ordinal);
    }
}
