using Perp.Solver.Engine.Generators;

namespace Perp.Solver.Engine.Tests.Auto;

/// <summary>No bound, in a result or a history, is ever beaten by a feasible point.</summary>
public class BoundTests
{
    private static readonly SolverOptions Exhaustive = new() { Effort = SearchEffort.Exhaustive, TimeLimitSeconds = 120 };

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Proofs_agree_with_enumeration_with_integers_and_sets_in_any_units(int part)
    {
        int infeasible = 0, count = 48;
        List<string> faults = [];
        for (int seed = count * part; seed < count * (part + 1); seed++)
        {
            var qpcc = new RandomMixedQpcc(seed);
            double minimum = qpcc.MinimumByEnumeration(), slack = 2e-6 * (1 + Math.Abs(minimum));
            infeasible += double.IsFinite(minimum) ? 0 : 1;
            foreach (int decades in (int[])[0, 3])
            {
                var (problem, unit) = qpcc.Build(decades, maximize: seed % 3 == 0);
                var history = new History();

                var result = MpccSolver.Solve(problem, Exhaustive, history);

                bool isRight = double.IsFinite(minimum)
                    ? result.Status == SolveStatus.Solved && Math.Abs((result.Objective!.Value / unit) - minimum) <= slack
                        && result.Gap <= 1e-6
                    : result.Status == SolveStatus.Infeasible;
                bool isBeaten = history.Lines.Select(line => line.Bound).Append(result.Bound).Any(bound => bound / unit > minimum + slack);
                if (!isRight || !result.Proven || isBeaten)
                {
                    faults.Add($"seed {seed}, {decades}: {result.Status} {result.Objective / unit} ≥ {result.Bound / unit}, not {minimum}");
                }
            }
        }

        Assert.True(faults.Count == 0, string.Join('\n', faults));
        Assert.InRange(infeasible, 0, count / 2);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_stop_at_any_moment_leaves_a_true_bound(bool asPairs)
    {
        var (random, open) = (new Random(1), 0);
        for (int seed = 0; seed < 12; seed++)
        {
            var knapsack = new Knapsack(seed, 45);
            using var cancellation = new CancellationTokenSource();
            var (lines, delay) = (random.Next(1, 6), random.Next(10));
            var history =
                new History(line => cancellation.CancelAfter(line.Sequence == lines ? delay : line.Sequence < lines ? 60_000 : 0));

            var result = MpccSolver.Solve(knapsack.Build(asPairs), Exhaustive, history, cancellation.Token);

            double?[] bounds = [.. history.Lines.Select(line => line.Bound), result.Bound];
            Assert.All(bounds, bound => Assert.True(bound >= knapsack.Maximum() - 1e-6, $"seed {seed}: {bound}"));
            Assert.All(bounds.Zip(bounds.Skip(1)), pair => Assert.True(pair.Second <= pair.First + 1e-6));
            open += result.Proven ? 0 : 1;
        }

        Assert.True(open > 0);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_large_tree_ends_the_same_on_any_threads_and_at_the_optimum_in_little_memory(bool asPairs)
    {
        var knapsack = new Knapsack(3, 45);
        var problem = knapsack.Build(asPairs);

        var (one, two) =
            (MpccSolver.Solve(problem, Exhaustive with { Threads = 1 }), MpccSolver.Solve(problem, Exhaustive with { Threads = 2 }));
        var cramped = MpccSolver.Solve(problem, Exhaustive with { MemoryLimitBytes = 100_000 });

        Assert.True(one.Proven && cramped.Proven && one.OuterIterations > 1000, $"{one.OuterIterations} {one.Message}");
        Assert.Equal(knapsack.Maximum(), one.Objective!.Value, 1e-6);
        Assert.Equal(knapsack.Maximum(), cramped.Objective!.Value, 1e-6);
        Assert.Equal(one.X, two.X);
        Assert.Equal((one.Bound, one.OuterIterations, one.InnerIterations), (two.Bound, two.OuterIterations, two.InnerIterations));
    }

    /// <summary>On one thread the relaxation comes before the homotopy, and on two beside it.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_dense_problem_that_is_stopped_in_its_homotopy_keeps_what_its_relaxation_has_shown(int threads)
    {
        var generated = new QpecFamily { Controls = 30, Pairs = 130, Seed = 4 }.Generate();
        using var cancellation = new CancellationTokenSource();
        var (caller, reporters) = (Environment.CurrentManagedThreadId, new HashSet<int>());
        var history = new History(_ =>
        {
            reporters.Add(Environment.CurrentManagedThreadId);
            cancellation.Cancel();
        });

        var result = MpccSolver.Solve(generated.Model.Build(), new SolverOptions { Threads = threads }, history, cancellation.Token);

        Assert.Equal((SolveStatus.LimitReached, "homotopy"), (result.Status, history.Lines[0].Stage));
        Assert.True(result.Bound <= generated.Planted!.Objective || (threads == 2 && result.Bound is null), $"{result.Bound}");
        Assert.Equal([caller], reporters);
    }

    [Fact]
    public void A_wider_gap_tolerance_ends_the_search_sooner()
    {
        var knapsack = new Knapsack(3, 45);

        var exact = MpccSolver.Solve(knapsack.Build(asPairs: false), Exhaustive);
        var rough = MpccSolver.Solve(knapsack.Build(asPairs: false), Exhaustive with { GapTolerance = 0.01 });

        Assert.True(rough.Proven && rough.OuterIterations < exact.OuterIterations && rough.Bound >= knapsack.Maximum());
        Assert.Equal("No point is better by more than the gap tolerance of 0.01.", rough.Message);
        Assert.InRange(rough.Gap!.Value, 1e-6, 0.01);
        Assert.Equal((rough.Bound!.Value - rough.Objective!.Value) / rough.Objective.Value, rough.Gap.Value, 1e-12);
    }

    [Fact]
    public void A_gap_tolerance_below_the_rounding_ends_without_a_proof_and_says_so()
    {
        var knapsack = new Knapsack(3, 12);

        var result = MpccSolver.Solve(knapsack.Build(asPairs: true), Exhaustive with { GapTolerance = 0 });

        Assert.Equal((SolveStatus.Solved, false), (result.Status, result.Proven));
        Assert.InRange(result.Gap!.Value, double.Epsilon, 1e-9);
        Assert.Contains("could not certify", result.Message);
    }

    /// <summary>(x - 1)² + (y - 2)² + 7 with x ⊥ y is 8 at best, and 7 with the pair relaxed.</summary>
    [Fact]
    public void Effort_fast_gives_the_bound_of_the_relaxation_at_least()
    {
        var model = new ProblemBuilder();
        DecisionVariable x = model.AddVariable("x"), y = model.AddVariable("y");
        model.Minimize(Expr.Square(x - 1) + Expr.Square(y - 2) + 7);
        model.AddPair(x, y);

        var result = MpccSolver.Solve(model.Build(), new SolverOptions { Effort = SearchEffort.Fast });

        Assert.InRange(result.Bound!.Value, 7 - 1e-6, 8);
    }

    /// <summary>Relaxed, x and y grow together without end. On either branch the minimum is -1.</summary>
    [Fact]
    public void An_unbounded_relaxation_is_branched_on()
    {
        var model = new ProblemBuilder();
        DecisionVariable x = model.AddVariable("x"), y = model.AddVariable("y");
        model.Minimize(-x - y);
        model.AddConstraint(-1 <= x - y <= 1);
        model.AddPair(x, y);

        var result = MpccSolver.Solve(model.Build());

        Assert.True(result.Proven);
        Assert.Equal(-1, result.Bound!.Value, 1e-9);
    }

    [Fact]
    public void A_nonconvex_problem_gets_no_bound_and_an_exhaustive_search_says_why_it_ran_to_the_limit()
    {
        var model = new ProblemBuilder();
        DecisionVariable x = model.AddVariable("x", 0, 2), y = model.AddVariable("y", 0, 3);
        model.Minimize(-(x * x) - (y * y));
        model.AddPair(x, y);

        var result = MpccSolver.Solve(model.Build(), Exhaustive with { TimeLimitSeconds = 2 });

        Assert.Equal(
            (SolveStatus.Solved, -9, false, null, null), (result.Status, result.Objective, result.Proven, result.Bound, result.Gap));
        Assert.Contains("time limit", result.Message);
        Assert.Contains("could not end in a proof", result.Message);
    }
}
