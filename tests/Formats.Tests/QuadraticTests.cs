using System.Text;
using Perp.Solver.Engine;
using static Perp.Formats.Tests.Support.Reading;

namespace Perp.Formats.Tests;

/// <summary>What the objective of the matrix form means.</summary>
public class QuadraticTests
{
    private const string Upper = "[[2, 4], [0, 2]]", Lower = "[[2, 0], [4, 2]]";
    private const string Repeated = """{ "shape": [2, 2], "row": [0, 1, 0, 0, 1], "col": [0, 1, 1, 1, 0], "data": [2, 2, 1, 3, 0] }""";

    /// <summary>At (1, 2) the diagonal gives 5, and each entry q beside it gives q.</summary>
    [Theory]
    [InlineData(Upper, "true", 13)]
    [InlineData(Lower, "true", 13)]
    [InlineData(Repeated, "true", 13)]
    [InlineData(Upper, "false", 9)]
    [InlineData("[[2, 1], [3, 2]]", "false", 9)]
    [InlineData("[[2, 4], [4, 2]]", "null", 13)]
    [InlineData("[[2, 0], [0, 2]]", "[]", 5)]
    [InlineData("[[2, 0], [0, 2]]", "true", 5)]
    public void Triangle_says_what_the_matrix_holds_in_every_format(string matrix, string triangle, double objective) =>
        Assert.All(InEveryFormat(Qpcc(matrix, triangle)), problem =>
        {
            Assert.Equal(objective, problem.Evaluate(1, 2).Objective);
            Assert.Empty(problem.Warnings);
        });

    [Theory]
    [InlineData(Upper, "null", "only above its diagonal, such as [0][1]")]
    [InlineData(Lower, "[]", "only below its diagonal, such as [1][0]")]
    [InlineData(Repeated, "null", "Set 'triangle' to true if it is one triangle of a symmetric matrix")]
    [InlineData("[[1e9, 1e-6], [0, 1e-9]]", "null", "or to false if it is meant as it stands")]
    [InlineData("[[2, 4], [4, 2]]", "true", "both sides of its diagonal, such as [0][1] and [1][0]")]
    public void A_matrix_that_does_not_fit_is_refused(string matrix, string triangle, string cause) =>
        AssertFault("qpcc.quadratic", cause, () => ReadJson(Qpcc(matrix, triangle)));

    [Fact]
    public void A_whole_matrix_that_is_not_symmetric_means_its_symmetric_part_and_is_warned_of()
    {
        var problem = ReadJson(Qpcc("[[2, 1], [3, 2]]", "null")).Problem;

        Assert.Equal(9, problem.Evaluate(1, 2).Objective);
        Assert.Contains("not symmetric", Assert.Single(problem.Warnings), StringComparison.Ordinal);
    }

    /// <summary>1 + 3x + 3y - x² - xy - y² is greatest at (1, 1).</summary>
    [Fact]
    public void A_maximum_is_found_and_bounded_in_its_own_sense_in_every_format()
    {
        const string Json = """
            { "qpcc": { "maximize": true, "quadratic": [[-2, -1], [0, -2]], "triangle": true, "linear": [3, 3], "constant": 1 } }
            """;

        Assert.All(InEveryFormat(Json).Select(problem => MpccSolver.Solve(problem)), result =>
        {
            Assert.True(result.Proven);
            Assert.Equal(4, result.Objective!.Value, 1e-8);
            Assert.Equal(4, result.Bound!.Value, 1e-6);
        });
    }

    private static string Qpcc(string matrix, string triangle) => $$"""{ "qpcc": { "quadratic": {{matrix}}, "triangle": {{triangle}} } }""";

    private static Problem[] InEveryFormat(string json) =>
    [
        ReadJson(json).Problem,
        ReadJson(Encoding.UTF8.GetString(ProblemWriter.ToBytes(DocumentOf(json), DocumentFormat.Json))).Problem,
        ProblemReader.Read(AsProtobuf(json), DocumentFormat.Protobuf).Problem,
    ];
}
