using MathNet.Numerics.LinearAlgebra;
using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.InnerSolvers.Pivoting;
using Perp.Solver.Engine.Numerics.Execution;

namespace Perp.Solver.Engine.Tests.InnerSolvers.Pivoting;

public class ComplementaryPathTests
{
    private const double Tolerance = 1e-8;
    private const long Pivots = 2000;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_positive_definite_problem_gives_its_one_solution_from_any_start(bool isDegenerate)
    {
        var random = new Random(1);
        for (int trial = 0; trial < 60; trial++)
        {
            int n = random.Next(1, 40);
            var m = MixedLcp.Monotone(random, n, n, trial % 2 == 0) + Matrix<double>.Build.DenseIdentity(n);
            var (problem, solution) = MixedLcp.Planted(random, m, isDegenerate);
            ComplementaryPath cold = Started(problem), warm = Started(problem, random);
            AssertSolved(problem, cold, cold.FollowCovering(_ => 1, random, Pivots));
            AssertSolved(problem, warm, warm.FollowResidual(random, Pivots));
            Assert.All(solution, (value, j) => Assert.Equal(value, cold.Nearest.X[j], 1e-7));
        }
    }

    [Fact]
    public void Degenerate_semidefinite_problems_are_solved()
    {
        var random = new Random(2);
        for (int trial = 0; trial < 200; trial++)
        {
            int n = random.Next(2, 30);
            AssertLemkeSolves(MixedLcp.Planted(random, MixedLcp.Monotone(random, n, 1 + (n / 4), trial % 2 == 0), true).Problem, random);
        }
    }

    /// <summary>Every row ties at the start, and the path has exponentially many pivots.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Murtys_triangular_problem_is_solved(bool isUpper)
    {
        var m = Matrix<double>.Build.Dense(8, 8, (i, j) => i == j ? 1 : i > j ? 2 : 0);
        for (int seed = 0; seed < 20; seed++)
        {
            AssertLemkeSolves(new MixedLcp(isUpper ? m.Transpose() : m, [.. Enumerable.Repeat(-1.0, 8)]), new Random(seed));
        }
    }

    [Fact]
    public void Kostrevas_example_does_not_cycle()
    {
        var problem = new MixedLcp(Matrix<double>.Build.DenseOfRowArrays([1, 2, 0], [0, 1, 2], [2, 0, 1]), [-1, -1, -1]);
        for (int seed = 0; seed < 50; seed++)
        {
            Assert.All(AssertLemkeSolves(problem, new Random(seed)), value => Assert.Equal(1.0 / 3, value, Tolerance));
        }
    }

    /// <summary>With few distinct losses the games are degenerate.</summary>
    [Theory]
    [InlineData(3)]
    [InlineData(1000)]
    public void Each_dropped_pair_leads_to_an_equilibrium_of_a_bimatrix_game(int losses)
    {
        var random = new Random(3);
        for (int trial = 0; trial < 40; trial++)
        {
            int first = random.Next(1, 7), n = first + random.Next(1, 7);
            var m = Matrix<double>.Build.Dense(n, n, (i, j) => (i < first) == (j < first) ? 0 : (1.0 + random.Next(losses)) / losses);
            var game = new MixedLcp(m, [.. Enumerable.Repeat(-1.0, n)]);
            for (int pair = 0; pair < n; pair++)
            {
                var path = Started(game);
                AssertSolved(game, path, path.FollowDroppedPair(pair, random, Pivots));
            }
        }
    }

    /// <summary>In a saddle-point matrix the equations do not depend on the free variables, so the first basis is singular.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Mixed_problems_with_equations_are_solved(bool isSaddle)
    {
        var random = new Random(4);
        for (int trial = 0; trial < 100; trial++)
        {
            int n = random.Next(5, 20), equations = random.Next(1, 4);
            var m = MixedLcp.Monotone(random, n, n, isSaddle) + Matrix<double>.Build.DenseIdentity(n);
            m = isSaddle ? MixedLcp.Saddle(m, Matrix<double>.Build.Dense(equations, n, (_, _) => random.NextDouble() - 0.5)) : m;
            AssertLemkeSolves(MixedLcp.Planted(random, m, trial % 2 == 0, equations).Problem, random);
        }
    }

    [Fact]
    public void An_infeasible_problem_ends_on_a_ray()
    {
        var path = Started(new MixedLcp(Matrix<double>.Build.DenseOfRowArrays([1, -1], [-1, 1]), [-2, 1]));
        Assert.Equal(SolveEnd.Unbounded, path.FollowCovering(_ => 1, new Random(5), Pivots));
        Assert.InRange(path.Nearest.Share, 0.01, 1);
    }

    [Fact]
    public void A_path_stops_when_its_pivots_run_out()
    {
        var path = Started(new MixedLcp(Matrix<double>.Build.DenseIdentity(3), [-1, -2, -3]));
        Assert.Equal(SolveEnd.Unfinished, path.FollowCovering(_ => 1, new Random(6), mostPivots: 2));
    }

    /// <summary>At the origin with the rows basic, or at a random point on random sides.</summary>
    private static ComplementaryPath Started(MixedLcp problem, Random? random = null)
    {
        var resources = new Resources(WorkTeam.Serial, long.MaxValue);
        var path = new ComplementaryPath(
            new Basis(problem.Rows, problem.Q, resources), problem.Pairs, problem.Lower, problem.Upper, resources);
        var x = Vector<double>.Build.Dense(problem.Size, _ => random?.NextDouble() ?? 0);
        double[] values = [.. x, .. (problem.M * x) + Vector<double>.Build.Dense(problem.Q)];
        Assert.True(path.Start(values, [.. problem.Pairs.First.Select(_ => random?.Next(2) == 0)]));
        return path;
    }

    private static double[] AssertLemkeSolves(MixedLcp problem, Random random)
    {
        var path = Started(problem);
        AssertSolved(problem, path, path.FollowCovering(_ => 1, random, Pivots));
        return path.Nearest.X;
    }

    private static void AssertSolved(MixedLcp problem, ComplementaryPath path, SolveEnd end)
    {
        Assert.Equal(SolveEnd.Solved, end);
        Assert.InRange(problem.Violation(path.Nearest.X), 0, Tolerance);
    }
}
