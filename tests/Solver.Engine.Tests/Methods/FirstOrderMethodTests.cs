using Perp.Solver.Engine.Generators;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Methods.Reference.FirstOrder;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Tests.Derivatives;
using static Perp.Solver.Engine.Expr;

namespace Perp.Solver.Engine.Tests.Methods;

public class FirstOrderMethodTests
{
    private const double Infinity = double.PositiveInfinity;

    private static readonly SolverMethod[] Homotopies = [SolverMethod.Ll1, SolverMethod.Ll2, SolverMethod.Ll2SecondOrder];

    private readonly ProblemBuilder model = new();
    private readonly History history = [];

    public static TheoryData<SolverMethod, InnerSolver> Variants => Combine(Homotopies, Enum.GetValues<InnerSolver>());

    public static TheoryData<SolverMethod, EqualityForm> Forms => Combine(Homotopies, Enum.GetValues<EqualityForm>());

    [Theory]
    [MemberData(nameof(Variants))]
    public void Kth3_is_solved_with_one_history_line_for_each_subproblem(SolverMethod method, InnerSolver inner)
    {
        var (x, y) = (model.AddVariable("x"), model.AddVariable("y", start: 2));
        model.Minimize((0.5 * Square(x - 1)) + Square(y - 1));
        model.AddPair(x, y);

        var result = Solved(new() { Method = method, InnerSolver = inner }, 0, 1);

        var lines = history.FindAll(line => line.Stage == "homotopy");
        Assert.Equal(1, result.Multipliers.G[0], 1e-6);
        Assert.Equal(result.OuterIterations, lines.Count);
        Assert.Equal(result.InnerIterations, history.Sum(line => line.InnerIterations));
        Assert.Equal(method == SolverMethod.Ll1 ? "homotopy" : "feasibility", history[0].Stage);
        Assert.All(lines.Index(), line => Assert.Equal(1, line.Item.Lambda!.Value / Math.Pow(0.8, line.Index), 1e-12));
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void Each_form_of_an_equality_gives_the_point_and_its_multiplier(SolverMethod method, EqualityForm form)
    {
        var (x, y) = (model.AddVariable("x"), model.AddVariable("y"));
        model.Minimize(Square(x - 2) + Square(y - 4));
        model.AddConstraint(x + y == 3);
        model.AddConstraint(-1 <= y - x <= 1);

        var result = Solved(new() { Method = method, EqualityForm = form }, 1, 2);

        Assert.Equal(3, result.Multipliers.Constraints[0], 1e-5);
        Assert.Equal(1, result.Multipliers.Constraints[1], 1e-5);
    }

    [Theory]
    [InlineData(EqualityForm.TwoPairs, 9 / (2 * 0.1))]
    [InlineData(EqualityForm.Opposite, 9 / (2 * 0.1))]
    [InlineData(EqualityForm.PositiveConstant, (16 / (2 * 0.9 * 1.1)) - (10 / (2 * 0.9)))]
    public void Each_form_of_an_equality_has_its_own_envelope(EqualityForm form, double expected)
    {
        model.AddConstraint(model.AddVariable("x") == 1);
        var function = SecondOrderFeasibility.Create(Context(new() { EqualityForm = form }), beta: 0.9);

        function.Evaluate([4], out double value, new double[1]);

        Assert.Equal(expected, value, 1e-12);
    }

    [Theory]
    [MemberData(nameof(Variants))]
    public void Mixed_pairs_of_every_kind_are_solved(SolverMethod method, InnerSolver inner)
    {
        // Each h is x - 3, so each x is the point of its limits nearest to 3.
        (double Lower, double Upper)[] limits = [(5, Infinity), (-Infinity, 1), (-Infinity, Infinity), (2, 2), (0, 1), (4, 6), (0, 9)];
        var x = model.AddVariables("x", limits.Length, start: 7);
        model.Minimize(Sum(x));
        Array.ForEach(x, each => model.AddPair(each, each - 3, limits[each.Index].Lower, limits[each.Index].Upper));

        var result = Solved(new() { Method = method, InnerSolver = inner }, 5, 1, 3, 2, 1, 4, 3);

        Assert.All(result.Multipliers.G.Zip([-1.0, -1, 0, -1, -1, -1, 0]), both => Assert.Equal(both.Second, both.First, 1e-5));
    }

    [Theory]
    [MemberData(nameof(Variants))]
    public void Balls_and_simplices_are_kept(SolverMethod method, InnerSolver inner)
    {
        DecisionVariable[] x = [model.AddVariable("a", upper: 3), model.AddVariable("b"), .. model.AddVariables("p", 3)];
        model.Minimize(Square(x[2] - 2) + Square(x[3] - 1.5) + Square(x[4] + 1) - (2 * x[0]) - x[1]);
        model.AddBall(x[..2], 5);
        model.AddSimplex(x[2..]);
        model.AddPair(x[1], x[4]);

        var result = Solved(new() { Method = method, InnerSolver = inner }, 3, 4, 0.75, 0.25, 0);

        Assert.Equal(1.25, result.Multipliers.Sets[0], 1e-5);
        Assert.Equal(inner == InnerSolver.ProjectedGradient, history[^1].Violation < 1e-14);
    }

    [Theory]
    [MemberData(nameof(Variants))]
    public void A_ball_that_misses_the_bounds_is_infeasible(SolverMethod method, InnerSolver inner)
    {
        model.AddBall([model.AddVariable("x", lower: 2)], 1);
        Assert.Equal(SolveStatus.Infeasible, Solve(new() { Method = method, InnerSolver = inner }).Status);
    }

    [Theory]
    [MemberData(nameof(Variants))]
    public void An_objective_that_is_unbounded_only_off_the_feasible_set_shrinks_lambda(SolverMethod method, InnerSolver inner)
    {
        var (x, y) = (model.AddVariable("x", start: 1), model.AddVariable("y", start: 0.5));
        model.Minimize(Square(x - 2) - (1e4 * Square(y)) + y);
        model.AddConstraint(y == 0);

        Solved(new() { Method = method, InnerSolver = inner }, 2, 0);

        Assert.Contains(history, line => line.Stage == "diverged");
    }

    [Fact]
    public void The_second_order_stage_has_the_Hessian_of_the_envelopes_sum()
    {
        var x = model.AddVariables("x", 3);
        model.AddPair(x[0] * x[1], Exp(x[2]));
        model.AddPair(x[0] + x[2], Sin(x[1]), -1, 2);
        model.AddPair(x[1], x[0] * x[2], -Infinity, 1);
        model.AddConstraint(Square(x[0]) == x[1]);
        model.AddBall(x, 0.5);
        var function = SecondOrderFeasibility.Create(Context(new()), beta: 0.7);
        double[] ValueAndGradient(double[] point)
        {
            double[] gradient = new double[5];
            Assert.True(function.Evaluate(point, out double value, gradient));
            return [.. gradient, value];
        }

        var random = new Random(1);
        for (int trial = 0; trial < 30; trial++)
        {
            double[] point = [.. Enumerable.Range(0, 5).Select(_ => (4 * random.NextDouble()) - 2)], product = new double[5];
            var expected = DerivativeCheck.Differences(ValueAndGradient, point);
            double[] gradient = ValueAndGradient(point);
            function.PrepareHessian(new double[5]);
            for (int j = 0; j < 5; j++)
            {
                function.MultiplyHessian([.. point.Select((_, i) => i == j ? 1.0 : 0)], product);
                Assert.All(expected.Column(j).Zip([.. product, gradient[j]]), both => DerivativeCheck.Close(both.First, both.Second, 1e-6));
            }
        }
    }

    [Fact]
    public void The_second_order_stage_leaves_a_saddle_that_holds_the_first_order_one()
    {
        var (x, y) = (model.AddVariable("x"), model.AddVariable("y"));
        model.AddPair(x, y);
        model.AddConstraint(x * x + y * y == 4);

        Assert.Equal(SolveStatus.Infeasible, Solve(new() { Method = SolverMethod.Ll2 }).Status);
        Assert.Equal(SolveStatus.Solved, Solve(new() { Method = SolverMethod.Ll2SecondOrder }).Status);
    }

    [Fact]
    public void The_second_order_stage_crosses_the_kinks_of_many_pairs_in_few_steps()
    {
        // A string over a floor, from a start where the pairs lie in every region.
        var random = new Random(1);
        DecisionVariable[] Draw(string name) =>
            [.. Enumerable.Range(0, 300).Select(i => model.AddVariable($"{name}{i}", start: (2 * random.NextDouble()) - 1))];
        DecisionVariable[] height = Draw("y"), load = Draw("u");
        for (int i = 1; i + 1 < height.Length; i++)
        {
            model.AddPair(height[i], (10 * ((2 * height[i]) - height[i - 1] - height[i + 1])) - load[i] + 0.2);
        }

        Solve(new() { Method = SolverMethod.Ll2SecondOrder, MaxOuterIterations = 1 });

        Assert.InRange(history[0].Violation!.Value, 0, 1e-8);
        Assert.InRange(history[0].InnerIterations, 1, 300);
    }

    [Theory]
    [InlineData(0.8, 1e-8)]
    [InlineData(0.3, 1e-4)]
    public void Ll2_stays_within_the_papers_bound_on_outer_iterations(double rho, double epsilon)
    {
        for (int seed = 0; seed < 4; seed++)
        {
            var qpec =
                new QpecFamily { Controls = 6, Pairs = 4, QuadraticCondition = 100, PairCondition = 100, Seed = seed }.Generate().Model;
            var linear = MathNet.Numerics.LinearAlgebra.Vector<double>.Build.DenseOfEnumerable(qpec.Linear!);
            double lowest = -0.5 * (linear * qpec.Quadratic!.Solve(linear));
            history.Clear();

            var result = MpccSolver.Solve(qpec.Build(), new() { Method = SolverMethod.Ll2, Rho = rho, Tolerance = epsilon }, history);

            // The theorem needs a near-feasible x⁰. Its λ⁰ comes one step before the first subproblem's λ = 1.
            Assert.InRange(history[0].Violation!.Value, 0, epsilon);
            Assert.InRange(result.Violation!.Value, 0, epsilon);
            Assert.InRange(
                result.OuterIterations, 1, 1 + Math.Log(4 / rho * (history[0].Objective!.Value - lowest) / (epsilon * epsilon), 1 / rho));
        }
    }

    [Theory]
    [InlineData(null)]
    [InlineData(0.999)]
    public void LlFeasible_never_rises_above_its_start_and_follows_the_schedule_of_beta(double? final)
    {
        var (x, y) = (model.AddVariable("x"), model.AddVariable("y", start: 3));
        model.Minimize((0.5 * Square(x - 1)) + Square(y - 1));
        model.AddPair(x, y);

        Solved(new() { Method = SolverMethod.LlFeasible, Beta = 0.5, BetaFinal = final }, 0, 1);

        // On the branch x = 0 the subproblem's minimiser has x = t/(1 + t), with t = λ(1 - β).
        double lambda = history[20].Lambda!.Value, t = lambda * (1 - double.Lerp(final ?? 0.5, 0.5, lambda));
        Assert.Equal(1, history[20].Violation!.Value / (t / (1 + t)), 1e-3);
        Assert.All(history, line => Assert.InRange(line.Objective!.Value, 0, 4.5));
        Assert.Equal(
            "options.starts", Assert.Throws<ProblemException>(() => Solve(new() { Method = SolverMethod.LlFeasible, Starts = 2 })).Path);
    }

    [Theory]
    [InlineData(SolverMethod.Ll1)]
    [InlineData(SolverMethod.ProjectedGradient)]
    public void A_cancellation_inside_a_subproblem_returns_the_latest_iterate(SolverMethod method)
    {
        using var cancellation = new CancellationTokenSource();
        var x = model.AddVariables("x", 20, start: -1);
        int calls = 0;
        var trigger = Callback([x[0]], _ => 0, (_, _) => (++calls == 100 ? cancellation : null)?.Cancel());
        var objective = InnerSolvers.BoundConstrained.TestFunction.Rosenbrock([.. x]);
        model.Minimize(objective + trigger);

        var result = MpccSolver.Solve(model.Build(), new() { Method = method }, history, cancellation.Token);

        Assert.InRange(calls, 100, 110);
        Assert.InRange(result.Objective!.Value, 1e-3, 0.1 * objective.ValueAt([.. x.Select(_ => -1.0)]));
    }

    private static TheoryData<TFirst, TSecond> Combine<TFirst, TSecond>(TFirst[] firsts, TSecond[] seconds)
    {
        TheoryData<TFirst, TSecond> data = [];
        Array.ForEach(firsts, first => Array.ForEach(seconds, second => data.Add(first, second)));
        return data;
    }

    private MethodContext Context(SolverOptions options) => new(model.Build(), options, StopSignal.Never, 1, 0, _ => { });

    private SolveResult Solve(SolverOptions options) => MpccSolver.Solve(model.Build(), options, history);

    private SolveResult Solved(SolverOptions options, params double[] expected)
    {
        var result = Solve(options);
        Assert.True(result.Status == SolveStatus.Solved, result.Message);
        Assert.All(expected.Zip(result.X), both => Assert.Equal(both.First, both.Second, 1e-6));
        return result;
    }

    private sealed class History : List<Iteration>, IProgress<Iteration>
    {
        public void Report(Iteration value) => Add(value);
    }
}
