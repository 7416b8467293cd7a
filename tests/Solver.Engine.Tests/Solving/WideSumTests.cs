using System.Diagnostics;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Solving;
using static Perp.Solver.Engine.Expr;

namespace Perp.Solver.Engine.Tests.Solving;

/// <summary>Written out, the derivatives of each of these models take several times the limit.</summary>
public class WideSumTests
{
    private const int N = 1000;

    private static readonly SolverOptions Small = new() { MemoryLimitBytes = 8 << 20, Threads = 1 };

    private readonly ProblemBuilder model = new();
    private readonly DecisionVariable[] x;

    public WideSumTests() => x = [.. Enumerable.Range(0, N).Select(j => model.AddVariable($"x{j}", lower: 0))];

    /// <summary>At 0 the slope of each variable is e⁰, which its bound holds.</summary>
    [Fact]
    public void A_sum_inside_a_nonlinear_term_leaves_the_result_the_users_own()
    {
        model.Minimize(Exp(Sum(x)));

        var result = MpccSolver.Solve(model.Build(), Small);

        Assert.Equal((SolveStatus.Solved, N, N), (result.Status, result.X.Count, result.Multipliers.Bounds.Count));
        Assert.Empty(result.Multipliers.Constraints);
        Assert.Empty(result.Values.Constraints);
        Assert.Equal(Math.Exp(result.X.Sum()), result.Objective!.Value, 1e-14);
        Assert.All(result.Multipliers.Bounds, multiplier => Assert.Equal(-1, multiplier, 1e-6));
    }

    /// <summary>By symmetry every x is ½, and -2(x - 1) = (1 + N) y gives each row's multiplier.</summary>
    [Fact]
    public void A_definition_that_every_row_uses_keeps_its_rows_and_multipliers()
    {
        var total = Sum(x) + 7;
        model.Maximize(-Sum(x.Select(v => Square(v - 1))));
        Array.ForEach(x, v => model.AddConstraint(v + total <= 7 + ((N + 1) / 2.0)));
        model.AddBall([x[0], x[1]], 10);

        var result = MpccSolver.Solve(model.Build(), Small);

        Assert.Equal((SolveStatus.Solved, N), (result.Status, result.Multipliers.Constraints.Count));
        Assert.Equal(-N / 4.0, result.Objective!.Value, 1e-5);
        Assert.All(result.Values.Constraints, body => Assert.Equal(0, body!.Value, 1e-5));
        Assert.Equal(N / (N + 1.0), result.Multipliers.Constraints.Sum(), 1e-5);
        Assert.Equal(0, Assert.Single(result.Multipliers.Sets), 1e-6);
    }

    /// <summary>Half of the firms cannot cover their cost. The others make q with 1 + q + (N/2) q = 10.</summary>
    [Fact]
    public void A_market_whose_pairs_share_the_supply_is_cleared()
    {
        var supply = Sum(x);
        for (int j = 0; j < N; j++)
        {
            model.AddPair(x[j], (j % 2 == 0 ? 1 : 20) + x[j] + supply - 10);
        }

        var result = MpccSolver.Solve(model.Build(), Small);

        Assert.Equal(SolveStatus.Solved, result.Status);
        Assert.All(result.X, (q, j) => Assert.Equal(j % 2 == 0 ? 9 / (1 + (N / 2.0)) : 0, q, 1e-7));
    }

    /// <summary>By symmetry each x has the slope 1/N + 2(x - 1).</summary>
    [Fact]
    public void A_sum_of_nonlinear_terms_gets_a_variable_too()
    {
        model.Minimize(Log(Sum(x.Select(v => Exp(v)))) + Sum(x.Select(v => Square(v - 1))));

        var result = MpccSolver.Solve(model.Build(), Small);

        Assert.Equal(SolveStatus.Solved, result.Status);
        Assert.All(result.X, value => Assert.Equal(1 - (0.5 / N), value, 1e-6));
    }

    [Fact]
    public void The_square_of_a_sum_stays_a_proven_quadratic_program()
    {
        model.Minimize(Square(Sum(x) - 3) + Sum(x.Select(v => Square(v))));

        var result = MpccSolver.Solve(model.Build(), Small);

        Assert.True(result.Proven, result.Message);
        Assert.Equal(9.0 / (N + 1), result.Objective!.Value, 1e-8);
        Assert.InRange(result.Bound!.Value, result.Objective.Value - 1e-5, result.Objective.Value);
    }

    [Fact]
    public void Only_large_models_are_lifted_and_never_a_sum_that_may_be_undefined()
    {
        model.Minimize(Exp(Sum(x[..100])));
        Assert.Empty(Lift(model.Build(), Lifting.ModestBytes).Sums);

        model.AddConstraint(If(x[0] >= 1, Exp(Sum(x.Select(v => Log(v)))), Exp(Sum(x))) <= 5);
        Assert.Equal(2, Lift(model.Build(), 0).Sums.Length);
    }

    [Fact]
    public void A_claim_that_holds_only_with_the_sums_variable_is_withdrawn()
    {
        model.Minimize(Exp(Sum(x)));
        model.AddConstraint(Sum(x) >= 1);
        var claim = new SolveResult
        {
            Status = SolveStatus.Solved,
            Proven = true,
            X = new double[N + 1],
            Multipliers = new() { Bounds = new double[N + 1], Constraints = new double[2] },
        };
        var lifting = Lift(model.Build(), 0);
        var infeasible = LiftedSolve.Restore(lifting, 1e-8, claim);
        ((double[])claim.X)[0] = 2;
        var feasible = LiftedSolve.Restore(lifting, 1e-8, claim);

        Assert.Equal((SolveStatus.Infeasible, false, 1.0), (infeasible.Status, infeasible.Proven, infeasible.Violation));
        Assert.Equal((SolveStatus.Feasible, false, 1.0), (feasible.Status, feasible.Proven, feasible.StationarityResidual));
    }

    [Fact]
    public void A_reference_method_is_refused_the_tables_that_it_needs_before_they_are_built()
    {
        model.Minimize(Exp(Sum(x)));
        var problem = model.Build();
        long before = GC.GetAllocatedBytesForCurrentThread();

        var refusal = Assert.Throws<MemoryLimitException>(() => MpccSolver.Solve(problem, Small with { Method = SolverMethod.Scholtes }));

        Assert.Contains("tables of derivatives", refusal.Message);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, Small.MemoryLimitBytes);
        Assert.Equal(SolveStatus.Solved, MpccSolver.Solve(problem, Small with { Method = SolverMethod.Ll1 }).Status);
    }

    [Fact]
    public void The_census_agrees_with_the_tables_and_does_not_build_them()
    {
        var (head, curved) = (Sum(x[..700]), Sum(x[500..].Select(v => Sin(v))));
        Expr running = 0;
        for (int j = 0; j < N; j++)
        {
            running += x[j];
            model.AddConstraint((j % 4) switch { 0 => x[j] + head, 1 => head * curved, 2 => running, _ => x[j] } <= 1);
        }

        model.Minimize(Square(head));
        var problem = model.Build();
        long before = GC.GetAllocatedBytesForCurrentThread();

        var census = new Census(problem, Small.MemoryLimitBytes);

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 2 * Small.MemoryLimitBytes);
        Assert.Equal(problem.CreateEvaluator().JacobianPattern.Count, census.JacobianNonzeros);
        Assert.All(Enumerable.Range(0, N), row => Assert.Equal(problem.IsLinearRow(row), census.IsLinearRow(row)));
        Assert.Equal((Degree.Quadratic, false), (census.Objective, census.IsQuadratic));
    }

    [Fact]
    public void A_wait_for_memory_does_not_use_up_the_time_limit()
    {
        var clock = Stopwatch.StartNew();
        var stop = new StopSignal(1, CancellationToken.None) { MemoryGrant = _ => Thread.Sleep(200) };

        stop.AwaitMemory(1);

        Assert.True(stop.ElapsedSeconds < clock.Elapsed.TotalSeconds - 0.1);
    }

    private static Lifting Lift(Problem problem, long modestBytes) => Lifting.Of(problem, modestBytes, long.MaxValue, StopSignal.Never);
}
