namespace Perp.Solver.Engine.Tests.Auto;

public class GlobalSearchTests
{
    [Fact]
    public void Thorough_agrees_with_the_enumeration_of_all_branches()
    {
        int infeasible = 0;
        for (int seed = 0; seed < 60; seed++)
        {
            var qpcc = RandomQpcc.Draw(seed, variables: 5 + (seed % 4), constraints: 2, pairs: 5);
            double minimum = qpcc.MinimumByEnumeration();

            var result = MpccSolver.Solve(qpcc.AsMatrices(), new SolverOptions { Effort = SearchEffort.Thorough });

            if (double.IsFinite(minimum))
            {
                Assert.True(
                    result.Status == SolveStatus.Solved && result.BStationary == true, $"seed {seed}: {result.Status} {result.Message}");
                Assert.True(
                    Math.Abs(result.Objective!.Value - minimum) <= 1e-6 * (1 + Math.Abs(minimum)),
                    $"seed {seed}: {result.Objective}, not {minimum}");
            }
            else
            {
                infeasible++;
                Assert.True(
                    result.Status == SolveStatus.Infeasible && result.Message.Contains("proven"),
                    $"seed {seed}: {result.Status} {result.Message}");
            }
        }

        Assert.InRange(infeasible, 1, 30);
    }

    [Fact]
    public void More_effort_is_never_worse()
    {
        int gains = 0;
        for (int seed = 1; seed < 12; seed += 2)
        {
            var problem = RandomQpcc.Draw(seed, variables: 36, constraints: 3, pairs: 24).AsMatrices();
            double Objective(SearchEffort effort) =>
                MpccSolver.Solve(problem, new SolverOptions { Effort = effort }) is { Status: SolveStatus.Solved } result
                ? result.Objective!.Value
                : double.PositiveInfinity;
            double fast =
                Objective(SearchEffort.Fast), balanced = Objective(SearchEffort.Balanced), thorough = Objective(SearchEffort.Thorough);

            Assert.True(
                double.IsFinite(balanced) && thorough <= balanced && balanced <= fast, $"seed {seed}: {fast}, {balanced}, {thorough}");
            gains += thorough < fast ? 1 : 0;
        }

        Assert.True(gains > 0);
    }

    [Theory]
    [InlineData(1e-4, 1)]
    [InlineData(1e4, 1)]
    [InlineData(1, 1e-4)]
    [InlineData(1, 1e4)]
    public void Scaling_the_objective_or_the_constraints_leaves_the_minimum(double objectiveFactor, double constraintFactor)
    {
        for (int seed = 0; seed < 10; seed++)
        {
            var qpcc = RandomQpcc.Draw(seed, variables: 8, constraints: 2, pairs: 4);

            var result = MpccSolver.Solve(qpcc.AsExpressions(objectiveFactor, constraintFactor));

            double minimum = qpcc.MinimumByEnumeration();
            Assert.Equal(SolveStatus.Solved, result.Status);
            Assert.Equal(minimum, result.Objective!.Value / objectiveFactor, 1e-6 * (1 + Math.Abs(minimum)));
        }
    }

    [Fact]
    public void A_QPCC_written_as_expressions_takes_the_same_path_as_its_matrices()
    {
        var qpcc = RandomQpcc.Draw(3, variables: 40, constraints: 5, pairs: 20);
        var options = new SolverOptions { Effort = SearchEffort.Fast };

        SolveResult matrices = MpccSolver.Solve(qpcc.AsMatrices(), options), expressions = MpccSolver.Solve(qpcc.AsExpressions(), options);

        Assert.True(qpcc.AsExpressions().IsQuadratic);
        Assert.Equal(matrices.Objective!.Value, expressions.Objective!.Value, 1e-7);
        Assert.Equal(matrices.OuterIterations, expressions.OuterIterations);
        Assert.InRange(expressions.InnerIterations, matrices.InnerIterations - 3, matrices.InnerIterations + 3);
    }
}
