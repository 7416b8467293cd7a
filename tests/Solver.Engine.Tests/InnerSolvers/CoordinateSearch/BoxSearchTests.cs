using Perp.Solver.Engine.InnerSolvers.CoordinateSearch;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Tests.InnerSolvers.CoordinateSearch;

public class BoxSearchTests
{
    private const double Infinity = double.PositiveInfinity;

    [Fact]
    public void Kth3_ends_on_its_better_branch_from_the_other()
    {
        var problem = Dense([1, 0, 0, 2], [-1, -2], [0, 0], [Infinity, Infinity], pairs: 1);
        Assert.Equal([0, 1], Run(problem, [1, 0]));
    }

    [Fact]
    public void A_concave_problem_reaches_its_best_vertex()
    {
        for (int seed = 0; seed < 30; seed++)
        {
            var problem = Indefinite(12, pairs: 4, seed, curvature: random => -random.NextDouble());
            double best = Enumerable.Range(0, 1 << 12)
                .Select(bits => problem.Lower.Select((lower, i) => ((bits >> i) & 1) == 0 ? lower : problem.Upper[i]).ToArray())
                .Where(x => IsFeasible(problem, x))
                .Min(x => Objective(problem, x));
            Assert.Equal(best, Objective(problem, Run(problem, problem.Lower)), 1e-9);
        }
    }

    [Theory]
    [InlineData(Infinity)]
    [InlineData(1e12)]
    public void A_convex_problem_reaches_the_best_of_all_branches(double upper)
    {
        const int N = 14, Pairs = 6;
        for (int seed = 0; seed < 30; seed++)
        {
            var random = new Random(seed);
            var root = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.Dense(2 * N, N, (_, _) => random.NextDouble() - 0.5);
            double[] linear = [.. Enumerable.Range(0, N).Select(_ => 0.2 - random.NextDouble())];
            var problem = Dense(
                root.TransposeThisAndMultiply(root).ToRowMajorArray(), linear, new double[N], Vectors.Filled(N, upper), Pairs);
            double best = Enumerable.Range(0, 1 << Pairs).Min(branch => BranchMinimum(problem, branch));
            Assert.Equal(best, Objective(problem, Run(problem, problem.Lower, SearchEffort.Thorough)), 1e-6);
        }
    }

    [Fact]
    public void The_result_is_feasible_and_no_single_move_or_flip_improves_it()
    {
        var problem = Indefinite(80, pairs: 30, seed: 1, curvature: random => (30 * random.NextDouble()) - 10);
        double[] x = Run(problem, Vectors.Filled(80, 1e3), SearchEffort.Fast);
        Assert.True(IsFeasible(problem, x));
        for (int i = 0; i < x.Length; i++)
        {
            for (double share = 0; share <= 1; share += 0.0625)
            {
                double[] moved = [.. x];
                moved[i] = double.Lerp(problem.Lower[i], problem.Upper[i], share);
                if (i < 60)
                {
                    moved[i ^ 1] = problem.Lower[i ^ 1];
                }

                Assert.True(Objective(problem, moved) >= Objective(problem, x) - 1e-8);
            }
        }
    }

    [Fact]
    public void More_effort_extends_the_same_search_on_any_number_of_threads()
    {
        var problem = Indefinite(150, pairs: 60, seed: 2, curvature: random => random.NextDouble() - 0.5);
        var (fast, balanced, thorough) =
            (History(SearchEffort.Fast, 1), History(SearchEffort.Balanced, 2), History(SearchEffort.Thorough, 1));
        Assert.Equal(fast, balanced.Take(fast.Count));
        Assert.Equal(balanced, thorough.Take(balanced.Count));
        Assert.Equal(thorough.OrderDescending(), thorough);
        Assert.InRange(thorough.Count, 2, 12);

        List<double> History(SearchEffort effort, int threads)
        {
            using var team = new WorkTeam(threads, StopSignal.Never);
            var (history, caller) = (new List<double>(), Environment.CurrentManagedThreadId);
            double[] x = BoxSearch.Run(problem, problem.Lower, effort, 7, team, Record, out long moves);
            Assert.Equal(history[^1], Objective(problem, x), 1e-9 * Math.Abs(history[^1]));
            Assert.True(moves > 0);
            return history;

            void Record(double[] point)
            {
                Assert.True(IsFeasible(problem, point) && caller == Environment.CurrentManagedThreadId);
                history.Add(Objective(problem, point));
            }
        }
    }

    [Fact]
    public void The_result_is_never_worse_than_a_feasible_start()
    {
        var problem = Indefinite(120, pairs: 40, seed: 3, curvature: _ => 0);
        double[] good = Run(problem, problem.Lower, SearchEffort.Thorough);
        Assert.True(Objective(problem, Run(problem, good, SearchEffort.Fast)) <= Objective(problem, good));
    }

    [Theory]
    [InlineData(new double[] { 0, 0, 0, 1 }, new double[] { -1e-6, -5 }, 1)] // linear along x₀
    [InlineData(new double[] { -1e-3, 0, 0, 1 }, new double[] { 50, -5 }, 1)] // concave along x₀, uphill at first
    [InlineData(new double[] { 1, -2, -2, 1 }, new double[] { -1, 0 }, 0)] // convex along each axis, concave along the diagonal
    public void An_unbounded_problem_ends_far_down_at_a_feasible_point(double[] quadratic, double[] linear, int pairs)
    {
        var problem = Dense(quadratic, linear, [0, 0], [Infinity, Infinity], pairs);
        double[] x = Run(problem, [0, 5]);
        Assert.True(IsFeasible(problem, x));
        Assert.InRange(Objective(problem, x), double.MinValue, -1e20);
    }

    [Fact]
    public void A_slope_that_is_only_rounding_error_is_no_ray()
    {
        // The slope along the free x₀ is 0.1 × 3 - 0.3, which is 0 but for rounding.
        var problem = Dense([0, 0.1, 0.1, 0], [-0.3, 0], [-Infinity, 3], [Infinity, 3], pairs: 0);
        Assert.Equal([0, 3], Run(problem, [0, 3]));
    }

    [Fact]
    public void Problems_with_one_variable_or_none_are_solved()
    {
        Assert.Equal([-2], Run(Dense([2], [4], [-Infinity], [Infinity], pairs: 0), [9]));
        Assert.Empty(Run(Dense([], [], [], [], pairs: 0), []));
    }

    [Fact]
    public void A_large_sparse_problem_comes_close_to_the_optimum_of_dynamic_programming()
    {
        // Each variable is 0 or 1 and meets only the next in the objective.
        const int N = 100_000;
        var (random, entries) = (new Random(1), new Coordinates());
        double[] linear = new double[N];
        var (endingLow, endingHigh) = (0.0, 0.0);
        for (int i = 0; i < N; i++)
        {
            double coupling = i == 0 ? 0 : (4 * random.NextDouble()) - 2;
            linear[i] = random.NextDouble() - 0.5;
            entries.Add(i, Math.Max(0, i - 1), coupling);
            entries.Add(i, i);
            double fromHigh = i % 2 == 1 ? Infinity : endingHigh + coupling;
            (endingLow, endingHigh) = (Math.Min(endingLow, endingHigh), linear[i] + Math.Min(endingLow, fromHigh));
        }

        var problem = WithPairs(entries.ToMatrix(N, N), linear, new double[N], Vectors.Filled(N, 1), N / 2);
        double[] x = Run(problem, problem.Lower, SearchEffort.Fast);
        Assert.True(IsFeasible(problem, x));
        Assert.InRange(Objective(problem, x) / Math.Min(endingLow, endingHigh), 0.99, 1 + 1e-9);
    }

    [Fact]
    public void A_stop_ends_the_search()
    {
        var problem = Indefinite(200, pairs: 80, seed: 4, curvature: _ => 0);
        using var cancellation = new CancellationTokenSource();
        using var team = new WorkTeam(2, new StopSignal(Infinity, cancellation.Token));
        Assert.Throws<OperationCanceledException>(
            () => BoxSearch.Run(problem, problem.Lower, SearchEffort.Thorough, 0, team, _ => cancellation.Cancel(), out _));
    }

    private static double[] Run(BoxProblem problem, double[] start, SearchEffort effort = SearchEffort.Balanced) =>
        BoxSearch.Run(problem, start, effort, 0, WorkTeam.Serial, _ => { }, out _);

    /// <summary>The pairs are the variables (0, 1), (2, 3) and so on.</summary>
    private static BoxProblem WithPairs(RowMatrix quadratic, double[] linear, double[] lower, double[] upper, int pairs) => new(
        quadratic, linear, lower, upper, [.. Enumerable.Range(0, pairs).Select(k => 2 * k)],
        [.. Enumerable.Range(0, pairs).Select(k => (2 * k) + 1)]);

    private static BoxProblem Dense(double[] quadratic, double[] linear, double[] lower, double[] upper, int pairs) =>
        WithPairs(RowMatrix.FromDense(linear.Length, linear.Length, quadratic).SymmetricPart(out _), linear, lower, upper, pairs);

    private static BoxProblem Indefinite(int n, int pairs, int seed, Func<Random, double> curvature)
    {
        var random = new Random(seed);
        double[] quadratic =
            [.. Enumerable.Range(0, n * n).Select(k => k / n == k % n ? curvature(random) : (4 * random.NextDouble()) - 2)];
        double[] Uniform(double low, double high) => [.. Enumerable.Range(0, n).Select(_ => double.Lerp(low, high, random.NextDouble()))];
        return Dense(quadratic, Uniform(-3, 3), Uniform(-1, 0.5), Uniform(1, 4), pairs);
    }

    private static double Objective(BoxProblem problem, double[] x)
    {
        double[] product = new double[x.Length];
        problem.Quadratic.MultiplySymmetric(x, product);
        return (Vectors.Dot(x, product) / 2) + Vectors.Dot(x, problem.Linear);
    }

    private static bool IsFeasible(BoxProblem problem, double[] x) =>
        x.Select((value, i) => double.IsFinite(value) && value >= problem.Lower[i] && value <= problem.Upper[i]).All(within => within)
        && problem.First.Zip(problem.Second, (a, b) => x[a] == problem.Lower[a] || x[b] == problem.Lower[b]).All(holds => holds);

    /// <summary>The minimum of a convex branch over x ≥ 0, by projected gradient steps shorter than 1 / ‖Q‖.</summary>
    private static double BranchMinimum(BoxProblem problem, int branch)
    {
        double[] x = new double[problem.Linear.Length], product = new double[x.Length];
        for (int step = 0; step < 400; step++)
        {
            problem.Quadratic.MultiplySymmetric(x, product);
            for (int i = 0; i < x.Length; i++)
            {
                bool pinned = i / 2 < problem.First.Length && ((branch >> (i / 2)) & 1) == i % 2;
                x[i] = pinned ? 0 : Math.Max(0, x[i] - (0.125 * (product[i] + problem.Linear[i])));
            }
        }

        return Objective(problem, x);
    }
}
