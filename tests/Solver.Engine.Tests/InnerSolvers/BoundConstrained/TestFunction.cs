using Perp.Solver.Engine.InnerSolvers.BoundConstrained;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Functions;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Tests.InnerSolvers.BoundConstrained;

/// <summary>A formula as the inner solvers see it. It counts evaluations and fails any outside the bounds.</summary>
internal sealed class TestFunction : ITwiceSmoothFunction
{
    private readonly IEvaluator evaluator;
    private readonly RowMatrix hessian;

    public TestFunction(int n, Func<Expr[], Expr> formula, double lower = double.NegativeInfinity, double upper = double.PositiveInfinity)
    {
        var model = new ProblemBuilder();
        model.Minimize(formula([.. model.AddVariables("x", n, lower, upper)]));
        var problem = model.Build();
        (evaluator, Bounds) = (problem.CreateEvaluator(), problem.Variables);
        hessian = new RowMatrix(evaluator.HessianPattern!, new double[evaluator.HessianPattern!.Count]);
    }

    public Limits Bounds { get; }

    public int Evaluations { get; private set; }

    public static Expr Rosenbrock(Expr[] x) =>
        Expr.Sum(x.Zip(x.Skip(1), (a, b) => (100 * Expr.Square(b - Expr.Square(a))) + Expr.Square(1 - a)));

    public bool Evaluate(ReadOnlySpan<double> x, out double value, Span<double> gradient)
    {
        Evaluations++;
        for (int j = 0; j < x.Length; j++)
        {
            Assert.True(x[j] >= Bounds.Lower[j] && x[j] <= Bounds.Upper[j]);
        }

        return evaluator.Evaluate(x, out value, []) && evaluator.Gradient(1, [], gradient);
    }

    public void PrepareHessian(Span<double> diagonal)
    {
        evaluator.Hessian(1, [], hessian.Values);
        for (int j = 0; j < diagonal.Length; j++)
        {
            diagonal[j] = Math.Abs(hessian.RowValues(j)[^1]);
        }
    }

    public void MultiplyHessian(ReadOnlySpan<double> direction, Span<double> product) => hessian.MultiplySymmetric(direction, product);
}
