using Perp.Solver.Engine.Presolve;

namespace Perp.Solver.Engine.Tests.Auto;

public class BlockTests
{
    /// <summary>One tree over all of them would need the product of their trees' sizes.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Twenty_knapsacks_are_proven_apart(bool asPairs)
    {
        var model = new ProblemBuilder();
        Knapsack[] knapsacks = [.. Enumerable.Range(0, 20).Select(seed => new Knapsack(seed, 12))];
        model.Maximize(Expr.Sum([.. knapsacks.Select((knapsack, k) => knapsack.AddTo(model, $"x{k}_", asPairs))]) + 5);
        var history = new History();

        var result = MpccSolver.Solve(model.Build(), null, history);

        Assert.Equal((SolveStatus.Solved, true), (result.Status, result.Proven));
        Assert.Equal(knapsacks.Sum(knapsack => knapsack.Maximum()) + 5, result.Objective!.Value, 1e-6);
        Assert.All(history.Lines, line => Assert.True(line.Bound >= result.Objective - 1e-6));
    }

    /// <summary>Each x⁴ - 2x² + tilt x has two minima, and the start lies in the basin of the worse one.</summary>
    [Fact]
    public void Each_block_of_a_smooth_problem_gets_its_own_restarts()
    {
        var model = new ProblemBuilder();
        var (x, tilt) = (model.AddVariables("x", 30, -2, 2, start: 1), model.AddVariable("tilt", 0.3, 0.3));
        model.Minimize(Expr.Sum(x.Select(each => Expr.Pow(each, 4) - (2 * each * each) + (Expr.Sin(tilt) * each))));

        var result = MpccSolver.Solve(model.Build());

        Assert.Equal(SolveStatus.Solved, result.Status);
        Assert.All(result.X.Take(30), value => Assert.InRange(value, -1.1, -1));
    }

    [Fact]
    public void One_infeasible_block_proves_the_whole_infeasible()
    {
        var model = new ProblemBuilder();
        model.Maximize(new Knapsack(0, 8).AddTo(model, "x", asPairs: true));
        DecisionVariable a = model.AddVariable("a"), b = model.AddVariable("b");
        model.AddPair(a, b);
        model.AddConstraint(a + b >= 1);
        model.AddConstraint(a - b == 0);

        var result = MpccSolver.Solve(model.Build());

        Assert.Equal((SolveStatus.Infeasible, true), (result.Status, result.Proven));
    }

    [Fact]
    public void The_blocks_add_up_to_the_whole_at_any_point()
    {
        var (model, random) = (new ProblemBuilder(), new Random(1));
        var (shared, objective) = (model.AddVariable("shared", 2, 2), (Expr)3);
        for (int k = 0; k < 5; k++)
        {
            var x = model.AddVariables($"x{k}", 4);
            objective += (x[0] * x[1]) + (shared * x[2]) + Expr.Sin(x[3] * Expr.Log(shared)) + (shared * shared) + shared;
            model.AddPair(x[0] + shared, Expr.Exp(x[2]) - k);
            model.AddConstraint(x[3] - (x[2] * Expr.Sqrt(shared)) <= k);
            model.AddBall(x[..2], radius: k + 1);
        }

        model.AddConstraint(Expr.Exp(shared) >= 1);
        model.Minimize(objective);
        var problem = model.Build();
        double[] point = [2, .. Enumerable.Range(0, 20).Select(_ => random.NextDouble())], rows = new double[problem.RowCount];
        problem.CreateEvaluator().Evaluate(point, out double whole, rows);

        var blocks = Blocks.Of(problem, isConvex: false);

        Assert.Equal(5, blocks.Length);
        Assert.Equal(Enumerable.Range(0, rows.Length), blocks.SelectMany(block => block.Rows).Order());
        foreach (var (part, variables, ownRows) in blocks)
        {
            double[] values = new double[ownRows.Length];
            part.CreateEvaluator().Evaluate([.. variables.Select(j => point[j])], out double share, values);
            whole -= share;
            Assert.Equal(ownRows.Select(row => rows[row]), values, (a, b) => Math.Abs(a - b) <= 1e-12);
            Assert.Equal(ownRows.Select(row => problem.RowUpper[row]), part.RowUpper);
        }

        Assert.Equal(3, whole, 1e-12);
    }
}
