using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Presolve;
using static Perp.Solver.Engine.Expr;

namespace Perp.Solver.Engine.Tests.Presolve;

public class PresolveTests
{
    private const double None = double.PositiveInfinity;

    [Fact]
    public void The_slack_of_a_modelling_language_is_taken_out_and_gets_its_value_and_multiplier_back()
    {
        var model = new ProblemBuilder();
        DecisionVariable x = model.AddVariable("x", lower: 0), y = model.AddVariable("y"), slack = model.AddVariable("slack");
        model.Minimize(Square(x - 3) + Square(y - 1));
        model.AddConstraint(slack - (2 * y) - (0.5 * x) == -1);
        model.AddPair(x, slack);
        var problem = model.Build();

        var form = Presolver.Run(problem, problem.Start, 1e-8, StopSignal.Never);
        var result = MpccSolver.Solve(problem);

        // On 2y + x/2 = 1 the nearest point to (3, 1) is (3, 1) - t (1/2, 2) with t = 10/17.
        Assert.Equal((2, 1), (form.VariableCount, form.Rows.Length));
        Assert.Equal([3 - (5.0 / 17), 1 - (20.0 / 17), 0], result.X, (a, b) => Math.Abs(a - b) < 1e-8);
        Assert.Equal(20.0 / 17, result.Multipliers.H[0], 1e-7);
        Assert.Equal(-20.0 / 17, result.Multipliers.Constraints[0], 1e-7);
    }

    [Fact]
    public void A_chain_of_fixed_variables_and_settled_pairs_leaves_nothing()
    {
        var model = new ProblemBuilder();
        var x = model.AddVariables("x", 4);
        model.Minimize(Sum(x.Select(value => Square(value - 1))));
        model.AddConstraint(x[3] + x[2] == 5);
        model.AddConstraint(2 * x[0] == 6);
        model.AddPair(x[0], x[1] - x[0]);
        model.AddPair(x[2] + 1, x[1]);
        var problem = model.Build();

        var form = Presolver.Run(problem, problem.Start, 1e-8, StopSignal.Never);
        var result = MpccSolver.Solve(problem);

        Assert.Equal(0, form.SlotCount);
        Assert.Equal([3, 3, -1, 6], result.X);
        Assert.Equal((SolveStatus.Solved, 0), (result.Status, result.InnerIterations));
    }

    /// <summary>
    /// Each problem is built around a feasible point, from every kind of pair and from rows in one or two variables, so that each
    /// reduction occurs. The result is checked against the contract with difference quotients, and not with the judge's own gradients.
    /// </summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Random_problems_with_every_reduction_end_at_true_stationary_points(bool nonlinear)
    {
        for (int seed = 0; seed < 150; seed++)
        {
            var random = new Random(seed);
            double[] planted = [.. Enumerable.Range(0, 6).Select(_ => (double)random.Next(-2, 3))];
            var model = new ProblemBuilder();
            double Room() => random.Next(4) switch { 0 => 0, 1 => 1, _ => None };
            DecisionVariable[] x = [.. planted.Select((value, j) => model.AddVariable($"x{j}", value - Room(), value + Room()))];
            Expr Term() => (random.Next(2) * 3 - 1) * (nonlinear && random.Next(4) == 0 ? Sin(x[random.Next(4)]) : x[random.Next(6)]);
            Expr Through(double value) =>
                (random.Next(2) == 0 ? Term() : Term() + Term()) is var body ? body - body.ValueAt(planted) + value : 0;
            var objective = Sum(x.Take(5).Select(variable => Square(variable - random.Next(-3, 4))));
            model.Minimize(objective);
            Expr[] rows = [Through(0), Through(0)];
            model.AddConstraint(rows[0] == 0);
            model.AddConstraint(rows[1] <= random.Next(2));
            List<Expr> g = [], h = [];
            for (int pair = 0; pair < 3; pair++)
            {
                var (lower, upper, hValue) = random.Next(6) switch
                {
                    0 => (0, None, 1),
                    1 => (-1, None, 0),
                    2 => (-None, 0, -1),
                    3 => (0, 2, random.Next(2)),
                    4 => (0, 0, 3),
                    _ => (-None, None, 0.0),
                };
                g.Add(Through(0));
                h.Add(Through(hValue));
                model.AddPair(g[^1], h[^1], lower, upper);
            }

            var result = MpccSolver.Solve(model.Build());

            Assert.True(result.Status == SolveStatus.Solved, $"seed {seed}: {result.Status} {result.Message}");
            Assert.True(nonlinear || result.Objective <= objective.ValueAt(planted) + 1e-7, $"seed {seed}");
            var y = result.Multipliers;
            var lagrangian = objective + Sum(
                ((Expr[])[.. rows, .. g, .. h, .. x]).Zip([.. y.Constraints, .. y.G, .. y.H, .. y.Bounds], (f, w) => w * f));
            double size = y.Constraints.Concat(y.G).Concat(y.H).Max(Math.Abs);
            for (int j = 0; j < x.Length; j++)
            {
                double At(double step) => lagrangian.ValueAt([.. result.X.Select((value, k) => k == j ? value + step : value)]);
                Assert.True(Math.Abs(At(1e-5) - At(-1e-5)) / 2e-5 <= 2e-5 + (1e-9 * size), $"seed {seed}, variable {j}");
            }
        }
    }
}
