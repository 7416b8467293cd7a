using MathNet.Numerics.LinearAlgebra;
using static Perp.Solver.Engine.Tests.Builders.ProblemBuilderTests;
using static Perp.Solver.Engine.Tests.Derivatives.DerivativeCheck;

namespace Perp.Solver.Engine.Tests.Builders;

public class QuadraticProblemBuilderTests
{
    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void Dense_and_sparse_matrices_give_the_functions_that_they_state(bool sparse, bool maximize)
    {
        Matrix<double> Of(params double[][] rows) => sparse ? Matrix<double>.Build.SparseOfRowArrays(rows) : Dense(rows);
        var model = new QuadraticProblemBuilder
        {
            Quadratic = Of([1, 3], [3, 0]),
            Linear = Vector<double>.Build.Dense([-1, -2]),
            Constant = 1.5,
            Maximize = maximize,
            Lower = [0, -1e20],
            Constraints = Of([1, 1]),
            ConstraintUpper = [4],
            G = Of([2, 0]),
            GUpper = [9],
            H = Of([0, -1]),
            HOffset = [10],
        };
        var problem = model.Build();
        (model.Quadratic[0, 0], model.Linear[0], model.Lower[0]) = (7, 7, 7);

        Assert.Equal([4, 7, 5, maximize ? -13.5 : 13.5], Values(problem.CreateEvaluator(), [2, 3]));
        Assert.Equal([0, double.NegativeInfinity], problem.Variables.Lower);
        Assert.Equal((0, 9, 4), (problem.Pairs.Lower[0], problem.Pairs.Upper[0], problem.Constraints.Upper[0]));
        Assert.True(problem.IsQuadratic);
        Assert.Empty(problem.Warnings);
        AssertExact(problem.CreateEvaluator(), [2, 3], new Random(1));
    }

    [Theory]
    [InlineData(true, false, 6)]
    [InlineData(false, false, 4)]
    [InlineData(true, true, -6)]
    public void Triangle_says_what_a_one_sided_matrix_means(bool triangle, bool maximize, double slope)
    {
        var problem = new QuadraticProblemBuilder { Quadratic = Dense([2, 4], [0, 2]), Triangle = triangle, Maximize = maximize }.Build();

        Assert.Equal([slope, slope], Gradient(problem.CreateEvaluator(), [1, 1], [1]));
        Assert.Empty(problem.Warnings);
    }

    [Fact]
    public void Bad_input_names_its_property_and_cause()
    {
        var outside = new QuadraticProblemBuilder { Linear = [1, 1] };
        outside.AddSimplex([1, 2]);

        Refused("Quadratic", "1 × 2", () => new QuadraticProblemBuilder { Quadratic = Dense([1, 2]) }.Build());
        Refused("Quadratic", "Set Triangle to true", () => new QuadraticProblemBuilder { Quadratic = Dense([2, 4], [0, 2]) }.Build());
        Refused(
            "Quadratic", "both sides", () => new QuadraticProblemBuilder { Quadratic = Dense([2, 4], [4, 2]), Triangle = true }.Build());
        Refused("G", "2 variables, but Linear for 1", () => new QuadraticProblemBuilder { Linear = [1], G = Dense([1, 2]) }.Build());
        Refused("H", "2 pairs, but G for 1", () => new QuadraticProblemBuilder { G = Dense([1]), H = Dense([1], [2]) }.Build());
        Refused("H", "missing", () => new QuadraticProblemBuilder { G = Dense([1]) }.Build());
        Refused("Constraints", "missing", () => new QuadraticProblemBuilder { Linear = [1], ConstraintUpper = [1] }.Build());
        Refused("Constraints[0,1]", "finite", () => new QuadraticProblemBuilder { Constraints = Dense([1, double.NaN]) }.Build());
        Refused("Start[1]", "finite", () => new QuadraticProblemBuilder { Start = [0, double.PositiveInfinity] }.Build());
        Refused("Lower[0]", "above", () => new QuadraticProblemBuilder { Lower = [1], Upper = [0] }.Build());
        Refused("Linear", "at least one variable", () => new QuadraticProblemBuilder().Build());
        Refused("sets[0].variables", "index 2", () => outside.Build());
    }

    private static Matrix<double> Dense(params double[][] rows) => Matrix<double>.Build.DenseOfRowArrays(rows);
}
