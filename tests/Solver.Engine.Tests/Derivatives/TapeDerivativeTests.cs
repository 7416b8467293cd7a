using MathNet.Numerics.LinearAlgebra;
using static Perp.Solver.Engine.Expr;
using static Perp.Solver.Engine.Tests.Derivatives.DerivativeCheck;

namespace Perp.Solver.Engine.Tests.Derivatives;

public class TapeDerivativeTests
{
    public static TheoryData<string> OperationNames => [.. RandomFormulas.Operations.Select(operation => operation.Name)];

    [Theory]
    [MemberData(nameof(OperationNames))]
    public void Each_operation_has_its_value_and_derivatives(string name)
    {
        var operation = RandomFormulas.Operations.Single(each => each.Name == name);
        for (int seed = 0; seed < 10; seed++)
        {
            var random = new Random(seed);
            var formulas = new RandomFormulas(random, 3);
            var x = formulas.Variables;
            formulas.Add(1.5 + (0.2 * Sin(x[0] * x[1])), 1.5 + (0.2 * Math.Sin(formulas.Point[0] * formulas.Point[1])));
            formulas.Add(0.5 + (0.1 * x[2]), 0.5 + (0.1 * formulas.Point[2]));
            AssertAgree(formulas, [formulas.Grow(operation), formulas.Grow(operation)], random);
        }
    }

    [Fact]
    public void Random_formulas_with_shared_parts_have_their_values_and_derivatives()
    {
        for (int seed = 0; seed < 400; seed++)
        {
            var random = new Random(seed);
            var formulas = new RandomFormulas(random, 1 + (seed % 6));
            var grown = Enumerable.Range(0, 25).Select(_ => formulas.Grow()).ToArray();
            AssertAgree(formulas, [formulas.Pick(), formulas.Pick(), .. grown[^5..]], random);
        }
    }

    [Fact]
    public void A_side_that_is_not_taken_may_be_undefined_or_have_no_derivative()
    {
        var model = new ProblemBuilder();
        var (x, y) = (model.AddVariable("x"), model.AddVariable("y"));
        model.Minimize(If(x <= 0, x * y, Log(x) * Sqrt(x) / x) + Max(Sqrt(y - 2), x * x) + Min(-Sqrt(y - 2), x * y));
        model.AddConstraint(If(x >= 0, Pow(x, y), Exp(x)) <= 0);
        var evaluator = model.Build().CreateEvaluator();

        // At (-1, 2) the objective is 2xy + x², and the row is eˣ.
        Assert.Equal([Math.Exp(-1), -3], Values(evaluator, [-1, 2]));
        Assert.Equal([2 + Math.Exp(-1), -2], Gradient(evaluator, [-1, 2], [1, 1]));
        AssertClose(Matrix<double>.Build.DenseOfRowArrays([2 + Math.Exp(-1), 2], [2, 0]), Hessian(evaluator, [-1, 2], [1, 1]), 1e-15);
    }

    [Fact]
    public void An_undefined_value_or_derivative_is_reported()
    {
        var model = new ProblemBuilder();
        var x = model.AddVariable("x");
        model.Minimize(Sqrt(x));
        var evaluator = model.Build().CreateEvaluator();

        Assert.False(evaluator.Evaluate([-1], out _, []));
        Assert.True(evaluator.Evaluate([0], out _, []));
        Assert.False(evaluator.Gradient(1, [], new double[1]));
        Assert.False(evaluator.Jacobian(new double[1], []));
        Assert.True(evaluator.Gradient(0, [], new double[1]));
    }

    [Fact]
    public void Whole_powers_are_smooth_at_zero()
    {
        var model = new ProblemBuilder();
        var x = model.AddVariables("x", 2);
        model.AddConstraint(Pow(x[0], 3) + Square(x[0] + x[1]) + Pow(x[1], 4) + Pow(x[0], 0) + Pow(Sin(x[1]), 1) <= 0);
        AssertExact(model.Build().CreateEvaluator(), [0, 0], new Random(2));
    }

    [Fact]
    public void The_rows_of_balls_and_simplices_have_their_derivatives()
    {
        var model = new ProblemBuilder();
        var x = model.AddVariables("x", 5);
        model.Minimize(Exp(x[0] * x[4]));
        model.AddPair(x[1] * x[2], x[3]);
        model.AddBall([x[3], x[0]], 2, [1, -1]);
        model.AddSimplex([x[4], x[1]], 3);
        var evaluator = model.Build().CreateEvaluator();
        double[] point = [2, 0.5, -1, 5, 0.25];

        Assert.Equal([(16 + 9 - 4) / 4.0, 0.75], Values(evaluator, point)[2..4]);
        for (int seed = 0; seed < 5; seed++)
        {
            AssertExact(evaluator, point, new Random(seed));
        }
    }

    [Fact]
    public void Products_of_affine_forms_are_recognised_as_a_quadratic()
    {
        var model = new ProblemBuilder();
        var (x, y) = (model.AddVariable("x"), model.AddVariable("y"));
        var shared = x - (2 * y) + 1;
        model.Minimize((Square(shared) / 2) - ((x + 3) * (x - y)) + Pow(y, 1));
        model.AddPair(shared, -(x / 4));
        model.AddConstraint(2 * (shared - x) <= Sqrt(9));
        var problem = model.Build();

        Assert.True(problem.IsQuadratic);
        Assert.Equal([-2, -0.25, -9, 8], Values(problem.CreateEvaluator(), [1, 2]));
        Assert.Equal(new double[,] { { -1, -1 }, { -1, 4 } }, Hessian(problem.CreateEvaluator(), [1, 2], [0, 0, 0, 1]).ToArray());

        model.AddConstraint(x * y <= 1);
        var curved = model.Build();
        Assert.False(curved.IsQuadratic);
        Assert.Equal([true, true, true, false], Enumerable.Range(0, 4).Select(curved.IsLinearRow));
    }

    [Fact]
    public void A_part_that_is_shared_sixty_levels_deep_is_not_written_out()
    {
        var model = new ProblemBuilder();
        Expr doubled = model.AddVariable("x"), curved = doubled;
        for (int level = 0; level < 60; level++)
        {
            (doubled, curved) = (doubled + doubled, Max(curved, curved - 1));
        }

        model.Minimize(doubled * curved);
        Assert.Equal([Math.Pow(2, 61) * 3], Gradient(model.Build().CreateEvaluator(), [3], [1]));
    }

    [Fact]
    public void A_sum_may_have_a_million_terms()
    {
        const int Terms = 1_000_000;
        var model = new ProblemBuilder();
        var x = model.AddVariables("x", 100);
        Expr[] parts = [.. x.Select(variable => variable.Index % 2 == 0 ? Sin(variable) : variable)];
        model.Minimize(Sum(Enumerable.Range(0, Terms).Select(k => parts[k % 100])));
        var evaluator = model.Build().CreateEvaluator();
        double[] ones = [.. x.Select(_ => 1.0)];

        Close(Terms / 2 * (1 + Math.Sin(1)), Values(evaluator, ones)[0], 1e-12);
        Assert.Equal(x.Select(variable => Terms / 100 * (variable.Index % 2 == 0 ? Math.Cos(1) : 1)), Gradient(evaluator, ones, [1]));
        Close(-Terms / 2 * Math.Sin(1), Hessian(evaluator, ones, [1]).Trace(), 1e-12);
    }

    /// <summary>The last output is the objective, and the others are rows.</summary>
    private static void AssertAgree(RandomFormulas formulas, (Expr Formula, double Value)[] outputs, Random random)
    {
        Array.ForEach(outputs[..^1], output => formulas.Builder.AddConstraint(-1 <= output.Formula <= 1));
        formulas.Builder.Minimize(outputs[^1].Formula);
        var evaluator = formulas.Builder.Build().CreateEvaluator();
        foreach (var (output, actual) in outputs.Zip(Values(evaluator, formulas.Point)))
        {
            Close(output.Value, actual, 1e-11);
            Close(output.Value, output.Formula.ValueAt(formulas.Point), 1e-11);
        }

        AssertExact(evaluator, formulas.Point, random);
    }
}
