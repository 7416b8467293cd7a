using Perp.Solver.Engine;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Sets;
using static Perp.Formats.Tests.Support.Reading;

namespace Perp.Formats.Tests;

/// <summary>What each field of a clean document means to the engine.</summary>
public class MeaningTests
{
    private const double None = double.PositiveInfinity;

    [Fact]
    public void The_algebraic_form_gives_its_functions_limits_and_sets()
    {
        var loaded = ReadJson(Samples.Mpcc);
        var problem = loaded.Problem;
        var (objective, rows) = problem.Evaluate(3, 5, 7, 11);
        Assert.Equal(-2 - 16 + 11, objective);
        Assert.Equal([3, 3, 11, 5, 11, 4, 4, 8, 11.2], rows);
        Assert.Equal([0, -None, 0, 0], problem.Variables.Lower);
        Assert.Equal([2.5, None, None, None], problem.Variables.Upper);
        Assert.Equal([1, 0, 0, 0], problem.Start);
        Assert.Equal([0, 0, -None], problem.Pairs.Lower);
        Assert.Equal([None, 2.5, 7], problem.Pairs.Upper);
        Assert.Equal(["x", "y", "λ[1,north]", "z"], loaded.VariableNames);
        Assert.Equal("constraint 'band'", problem.DescribeRow(7));
        Assert.Equivalent(new Ball([1], [0.5], 3), problem.Sets[0]);
        Assert.Equal([3, 2], problem.Sets[1].Variables);
        Assert.Equal(2, Assert.IsType<Simplex>(problem.Sets[1]).Total);
        Assert.Equal(
            new SolverOptions { Method = SolverMethod.Ll2SecondOrder, TimeLimitSeconds = 12.5, WarmStart = true, Starts = 3 },
            loaded.Options);
    }

    [Fact]
    public void The_matrix_form_gives_its_functions_limits_and_sets()
    {
        var loaded = ReadJson(Samples.Qpcc);
        var problem = loaded.Problem;
        var (objective, rows) = problem.Evaluate(2, 3);
        Assert.Equal((0.5 * (4 + 3 + 18)) - 8 + 1.5, objective);
        Assert.Equal([2.5, 7, 5], rows);
        Assert.Equal([-1, -None, -None, -None], problem.RowLower);
        Assert.Equal([6, None, 4, 0], problem.RowUpper);
        Assert.Equal([0, -None], problem.Variables.Lower);
        Assert.Equal([0, 0], Assert.IsType<Ball>(problem.Sets[0]).Center);
        Assert.Empty(problem.Warnings);
        Assert.Null(loaded.VariableNames);
    }

    [Theory]
    [InlineData("null", 0)]
    [InlineData("\"-Infinity\"", -None)]
    [InlineData("-1e20", -None)]
    [InlineData("-9e19", -9e19)]
    public void Null_is_a_pairs_default_limit_and_not_its_absence(string written, double lower)
    {
        Assert.Equal(lower, ReadJson(Samples.Qpcc.With("\"lower\": [-1]", $"\"lower\": [{written}]")).Problem.Pairs.Lower[0]);
        Assert.Equal(lower, ReadJson(Samples.Mpcc.With("\"lower\": \"-Infinity\"", $"\"lower\": {written}")).Problem.Pairs.Lower[2]);
    }

    [Theory]
    [InlineData("""{ "linear": 1, "constraints": { "matrix": [1, 2, 3] } }""", 1, 3)]
    [InlineData("""{ "constraints": { "matrix": [1, 2, 3], "upper": [4, 5, 6] } }""", 1, 3)]
    [InlineData("""{ "constraints": { "matrix": [1, 2, 3], "upper": 4 } }""", 3, 1)]
    [InlineData("""{ "constraints": { "matrix": [1, 2, 3] } }""", 3, 1)]
    public void A_flat_matrix_is_a_row_unless_the_sizes_make_it_a_column(string form, int variables, int constraints)
    {
        var problem = ReadJson($$"""{ "qpcc": {{form}} }""").Problem;
        Assert.Equal((variables, constraints), (problem.VariableCount, problem.ConstraintCount));
    }

    [Fact]
    public void The_summary_counts_what_the_document_holds()
    {
        var summary = ReadJson(Samples.Mpcc).Summarize();
        Assert.Equal((4, 3, 0, 1), (summary.Variables, summary.Constraints, summary.Equalities, summary.NonlinearConstraints));
        Assert.Equal(
            (3, 2, 0, 2, 12L), (summary.Pairs, summary.MixedPairs, summary.NonlinearPairs, summary.Sets, summary.JacobianNonzeros));
        Assert.Equal(("sample", "mpcc", "maximize", false), (summary.Name, summary.Form, summary.Sense, summary.Quadratic));
    }

    [Theory]
    [InlineData("3", "constant", true)]
    [InlineData("2*(x - y)", "linear", true)]
    [InlineData("(x - y)^2", "quadratic", true)]
    [InlineData("x^3", "nonlinear", false)]
    public void The_summary_names_the_objectives_kind(string objective, string kind, bool quadratic)
    {
        var summary = ReadJson(Algebraic("minimize", objective)).Summarize();
        Assert.Equal((kind, quadratic), (summary.Objective, summary.Quadratic));
    }

    [Fact]
    public void A_method_that_cannot_take_the_problem_refuses_it_by_field()
    {
        var loaded = ReadJson(Samples.Mpcc.With("ll2SecondOrder", "projectedGradient"));
        Assert.Equal("options.method", Assert.Throws<DocumentException>(loaded.CheckSolvable).Errors[0].Path);
    }
}
