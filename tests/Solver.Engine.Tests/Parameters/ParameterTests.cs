using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Tests.Parameters;

public class ParameterTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void New_values_give_the_functions_of_the_problem_written_with_those_numbers(bool isNonlinear)
    {
        for (int seed = 0; seed < 20; seed++)
        {
            var (model, random) = (new RandomModel(seed, isNonlinear), new Random(seed));
            double[] values = [0.5 + random.NextDouble(), seed % 4 == 0 ? 0 : 2 * random.NextDouble(), 0.5 + random.NextDouble()];
            var (changed, written) = (model.WithParameters().WithParameters(Named(values)), model.WithNumbers(values));
            double[] x = [.. Enumerable.Range(0, written.VariableCount).Select(_ => random.NextDouble())];

            Assert.Equal(!isNonlinear, changed.IsQuadratic);
            Assert.Equal(Figures(written, x), Figures(changed, x), (a, b) => a == b || Math.Abs(a - b) < 1e-11);
        }
    }

    [Fact]
    public void New_values_share_the_patterns_of_the_first_compilation_and_leave_the_old_problem_alone()
    {
        var model = new RandomModel(1, IsNonlinear: true);
        var problem = model.WithParameters();

        var changed = problem.WithParameter("a", 3).WithStart(new double[problem.VariableCount]).WithParameter("b", 4);

        Assert.Same(problem.CreateEvaluator().JacobianPattern, changed.CreateEvaluator().JacobianPattern);
        Assert.Same(problem.CreateEvaluator().HessianPattern, changed.CreateEvaluator().HessianPattern);
        Assert.Equal(Named([3, 4, model.Values[2]]), changed.Parameters);
        Assert.Equal(Named(model.Values), problem.Parameters);
    }

    /// <summary>Of the two branches of w (x - 1)² + (y - 1)², x = 0 costs w and y = 0 costs 1.</summary>
    [Theory]
    [InlineData(0.5, 0.5)]
    [InlineData(0, 0)]
    [InlineData(3, 1)]
    public void A_parameter_in_a_coefficient_keeps_the_proof(double weight, double optimum)
    {
        var model = new ProblemBuilder();
        var (x, y, w) = (model.AddVariable("x"), model.AddVariable("y"), model.AddParameter("w", 1));
        var objective = (w * Expr.Square(x - 1)) + Expr.Square(y - 1);
        model.Minimize(objective);
        model.AddPair((1 + w) * x, y);
        model.AddConstraint((w * x) + y <= 10);

        var result = MpccSolver.Solve(model.Build().WithParameter("w", weight));

        Assert.Equal((SolveStatus.Solved, true, weight), (result.Status, result.Proven, result.Parameters["w"]));
        Assert.Equal(optimum, result.Objective!.Value, 1e-7);
        Assert.Equal(optimum, objective.ValueIn(result), 1e-7);
    }

    [Fact]
    public void Callbacks_and_parameters_go_together()
    {
        // cosh(x) - p x is least where sinh(x) = p.
        var model = new ProblemBuilder();
        var (x, p) = (model.AddVariable("x"), model.AddParameter("p", 1));
        var cosh = Expr.Callback([x], v => Math.Cosh(v[0]), (v, g) => g[0] = Math.Sinh(v[0]), (v, h) => h[0] = Math.Cosh(v[0]));
        model.Minimize(cosh - (p * x));

        var result = MpccSolver.Solve(model.Build().WithParameter("p", 2), new() { Sensitivities = true });

        Assert.Equal(Math.Asinh(2), result.X[0], 1e-7);
        Assert.Equal(1 / Math.Sqrt(5), result.Sensitivities!["p"].X![0], 1e-7);
    }

    [Theory]
    [InlineData("d", 1, "parameters.d", "no parameter 'd'")]
    [InlineData("a", double.NaN, "parameters.a", "'a' must be a finite number")]
    [InlineData("b", double.PositiveInfinity, "parameters.b", "'b' must be a finite number")]
    public void A_bad_value_is_refused_by_name(string name, double value, string path, string cause)
    {
        var fault = Assert.Throws<ProblemException>(() => new RandomModel(0, false).WithParameters().WithParameter(name, value));

        Assert.Equal(path, fault.Path);
        Assert.Contains(cause, fault.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_value_that_empties_a_range_is_infeasible()
    {
        var result = MpccSolver.Solve(new RandomModel(0, false).WithParameters().WithParameter("c", -100));

        Assert.Equal((SolveStatus.Infeasible, true), (result.Status, result.Proven));
        Assert.Contains("the range of constraint 0 is from 25 to", result.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_builder_refuses_a_taken_name_a_value_that_is_not_finite_and_a_foreign_parameter()
    {
        var model = new ProblemBuilder();
        model.Minimize(model.AddVariable("x") * new ProblemBuilder().AddParameter("p", 1));

        Assert.Equal("parameters[0].name", Assert.Throws<ProblemException>(() => model.AddParameter("x", 1)).Path);
        Assert.Equal("parameters[0].value", Assert.Throws<ProblemException>(() => model.AddParameter("q", double.NaN)).Path);
        Assert.Contains("another builder", Assert.Throws<ProblemException>(model.Build).Message, StringComparison.Ordinal);
    }

    private static KeyValuePair<string, double>[] Named(double[] values) => [.. RandomModel.Names.Zip(values, KeyValuePair.Create)];

    /// <summary>The limits, the values both compiled and as written, and the derivatives along x itself.</summary>
    private static double[] Figures(Problem problem, double[] x)
    {
        var (linear, point) = (new Linearisation(problem, x), new EvaluatedPoint(problem, x, 1e-8));
        double[] slopes = new double[problem.RowCount], curvatures = new double[x.Length];
        linear.Jacobian.Multiply(x, slopes);
        linear.ObjectiveHessian()!.MultiplySymmetric(x, curvatures);
        problem.CreateEvaluator().Evaluate(x, out double objective, new double[problem.RowCount]);
        return
        [
            .. problem.RowLower, .. problem.RowUpper, objective, point.Objective, .. point.Rows, .. linear.Values, .. linear.Gradient,
            .. slopes, .. curvatures,
        ];
    }
}
