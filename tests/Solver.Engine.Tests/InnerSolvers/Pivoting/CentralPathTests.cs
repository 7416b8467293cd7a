using MathNet.Numerics.LinearAlgebra;
using Perp.Solver.Engine.InnerSolvers.Newton;
using Perp.Solver.Engine.InnerSolvers.Pivoting;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Tests.InnerSolvers.Pivoting;

public class CentralPathTests
{
    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void Rank_deficient_monotone_problems_take_some_dozens_of_steps(bool isSymmetric, bool isDegenerate)
    {
        var random = new Random(1);
        for (int trial = 0; trial < 50; trial++)
        {
            int n = random.Next(2, 40);
            AssertSolves(MixedLcp.Planted(random, MixedLcp.Monotone(random, n, 1 + (n / 4), isSymmetric), isDegenerate).Problem);
        }
    }

    [Fact]
    public void The_optimality_conditions_of_convex_programs_with_equations_are_solved()
    {
        var random = new Random(2);
        for (int trial = 0; trial < 50; trial++)
        {
            int n = random.Next(8, 30), equations = random.Next(1, 4);
            var rows = Matrix<double>.Build.Dense(equations, n, (_, _) => random.NextDouble() - 0.5);
            AssertSolves(MixedLcp.Planted(random, MixedLcp.Saddle(MixedLcp.Monotone(random, n, 2, true), rows), false, equations).Problem);
        }
    }

    /// <summary>The two rows add up to -1, so one of them misses its limit by at least a half.</summary>
    [Fact]
    public void An_infeasible_problem_stalls_and_reports_its_true_error()
    {
        var (violation, steps) = Solve(new MixedLcp(Matrix<double>.Build.DenseOfRowArrays([1, -1], [-1, 1]), [-2, 1]));
        Assert.InRange(violation, 0.5 - 1e-9, 2);
        Assert.InRange(steps, 1, 60);
    }

    private static void AssertSolves(MixedLcp problem)
    {
        var (violation, steps) = Solve(problem);
        Assert.InRange(violation, 0, 1e-6);
        Assert.InRange(steps, 0, 60);
    }

    private static (double Violation, long Steps) Solve(MixedLcp problem)
    {
        var (n, resources) = (problem.Size, new Resources(WorkTeam.Serial, long.MaxValue));
        var program = new QuadraticProgram(RowMatrix.Zero(n, n), new double[n], problem.Rows, problem.Q, problem.Pairs);
        double[] x = new double[n];
        double error = new CentralPath(program, problem.Lower, problem.Upper, Vectors.Filled(problem.Pairs.Count, 1), resources)
            .Solve(x, goal: 1e-7);
        Assert.Equal(problem.Violation(x), error, 1e-9);
        return (error, resources.Iterations);
    }
}
