using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Problems.Functions;
using static Perp.Solver.Engine.Tests.Derivatives.DerivativeCheck;

namespace Perp.Solver.Engine.Tests.Derivatives;

public class CallbackDerivativeTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Callbacks_inside_formulas_follow_the_chain_rule(bool withHessian)
    {
        for (int seed = 0; seed < 60; seed++)
        {
            var random = new Random(seed);
            var formulas = new RandomFormulas(random, 4);
            var (x, at) = (formulas.Variables, formulas.Point);
            Expr first = SineTimes(x[3], x[1], withHessian), second = SineTimes(x[1], x[2], withHessian);
            formulas.Add(first, Math.Sin(at[3]) * at[1]);
            formulas.Add(second, Math.Sin(at[1]) * at[2]);
            Expr[] grown = [.. Enumerable.Range(0, 8).Select(_ => formulas.Grow().Formula)];
            formulas.Builder.Minimize((first * second) + (first * x[1]) + grown[^1]);
            formulas.Builder.AddPair(x[0], second + x[2]);
            formulas.Builder.AddConstraint(grown[^2] <= grown[^3]);
            var problem = formulas.Builder.Build();

            Assert.Equal(withHessian, problem.CreateEvaluator().HessianPattern is not null);
            Assert.Equal([true, false], new[] { problem.IsLinearRow(0), problem.IsLinearRow(1) });
            Close((Math.Sin(at[1]) * at[2]) + at[2], Values(problem.CreateEvaluator(), at)[1], 1e-14);
            AssertExact(problem.CreateEvaluator(), at, random);
        }
    }

    [Fact]
    public void Differences_of_gradients_give_the_Hessian_without_leaving_the_bounds_or_the_domain()
    {
        // At the point, x[0] is on its upper bound, x[1] on the edge of the domain and x[2] fixed.
        double[] point = [1, 2, 3, 0.5], weights = [0.5, 2];
        Problem Build(bool exact)
        {
            var model = new ProblemBuilder();
            DecisionVariable[] x =
                [model.AddVariable("a", upper: 1), model.AddVariable("b"), model.AddVariable("c", 3, 3), model.AddVariable("d")];
            var guard = Expr.Callback(
                x,
                v => v[0] > 1 || v[2] != 3 ? throw new InvalidOperationException("Out of bounds.") : v[1] > 2 ? double.NaN : 0,
                (_, _) => { });
            model.Minimize(Expr.Exp(x[0] * x[3]) + (x[1] * x[1] * x[2]) + (exact ? 0 : guard));
            model.AddConstraint(Expr.Sin(x[0] + x[1]) * x[2] <= 0);
            return model.Build();
        }

        var (exact, rough) = (Build(true).CreateEvaluator(), Build(false));
        IEvaluator differences =
            DifferenceHessianEvaluator.Ensure(rough.CreateEvaluator(), rough.Variables, StopSignal.Never, long.MaxValue);

        AssertClose(Hessian(exact, point, weights), Hessian(differences, point, weights), 1e-6);
        double[] gradientAfter = new double[4];
        differences.Gradient(2, [0.5], gradientAfter);
        Assert.Equal(Gradient(differences, point, weights), gradientAfter);
        Assert.Same(exact, DifferenceHessianEvaluator.Ensure(exact, rough.Variables, StopSignal.Never, 0));
        Assert.Throws<MemoryLimitException>(
            () => DifferenceHessianEvaluator.Ensure(rough.CreateEvaluator(), rough.Variables, StopSignal.Never, 100));
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(0, 1)]
    [InlineData(1, 1)]
    public void A_callback_may_write_either_triangle_of_its_Hessian_or_both(double above, double below)
    {
        var model = new ProblemBuilder();
        model.Minimize(Expr.Callback(
            model.AddVariables("x", 2), v => v[0] * v[1], (v, g) => (g[0], g[1]) = (v[1], v[0]), (_, h) => (h[1], h[2]) = (above, below)));

        AssertExact(model.Build().CreateEvaluator(), [2, 3], new Random(1));
    }

    [Fact]
    public void Callbacks_stay_on_the_calling_thread_unless_threads_are_asked_for()
    {
        var threads = new System.Collections.Concurrent.ConcurrentDictionary<int, bool>();
        double Cosh(ReadOnlySpan<double> v)
        {
            threads[Environment.CurrentManagedThreadId] = true;
            Thread.Sleep(1);
            return Math.Cosh(v[0] - 2);
        }

        var model = new ProblemBuilder();
        model.Minimize(Expr.Callback([model.AddVariable("x", -5, 5)], Cosh, (v, g) => g[0] = Math.Sinh(v[0] - 2)));

        var result = MpccSolver.Solve(model.Build(), new SolverOptions { Starts = 8 });

        Assert.Equal(2, result.X[0], 1e-6);
        Assert.Equal([Environment.CurrentManagedThreadId], threads.Keys);
    }

    /// <summary>sin(a) b.</summary>
    private static Expr SineTimes(DecisionVariable a, DecisionVariable b, bool withHessian) => Expr.Callback(
        [a, b],
        v => Math.Sin(v[0]) * v[1],
        (v, gradient) => (gradient[0], gradient[1]) = (Math.Cos(v[0]) * v[1], Math.Sin(v[0])),
        withHessian ? (v, hessian) => (hessian[0], hessian[2]) = (-Math.Sin(v[0]) * v[1], Math.Cos(v[0])) : null);
}
