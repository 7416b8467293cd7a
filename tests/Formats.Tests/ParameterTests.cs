using System.Text;
using System.Text.Json.Nodes;
using Google.Protobuf;
using Perp.Formats.Json;
using Perp.Solver.Engine;
using static Perp.Formats.Tests.Support.Reading;
using V1 = Perp.Contracts.V1;

namespace Perp.Formats.Tests;

/// <summary>Parameters in documents, in requests and in results.</summary>
public class ParameterTests
{
    [Theory]
    [InlineData(MediaTypes.Json)]
    [InlineData(MediaTypes.Protobuf)]
    public void New_values_reach_every_expression_and_a_rewritten_document(string mediaType)
    {
        var format = MediaTypes.Find(mediaType)!;
        var changed = ReadJson(Samples.Parametric).With([new(" cap[north, 1] ", 4), new("price", 5)]);
        var rewritten = ProblemReader.Read(ParameterValues.Rewrite(DocumentOf(Samples.Parametric), format, changed.Problem), format);

        foreach (var problem in new[] { changed.Problem, rewritten.Problem })
        {
            var (objective, rows) = problem.Evaluate(1, 2);
            Assert.Equal([new("price", 5), new("cap[north,1]", 4)], problem.Parameters);
            Assert.Equal((5 * 2) - 1 - 4, objective);
            Assert.Equal([1, 2 - 5, 1 + 2], rows);
            Assert.Equal((-4, 8), (problem.Constraints.Lower[0], problem.Constraints.Upper[0]));
        }

        var summary = rewritten.Summarize();
        Assert.Equal((2, true, "quadratic", 4), (summary.Parameters, summary.Quadratic, summary.Objective, summary.JacobianNonzeros));
    }

    [Theory]
    [InlineData("\"value\": 3", "\"value\": \"Infinity\"", "mpcc.parameters[0].value", "'price' must be a finite number")]
    [InlineData("\"value\": 3", "\"value\": null", "mpcc.parameters[0].value", "'price' needs a value")]
    [InlineData("\"name\": \"price\"", "\"name\": \"x\"", "mpcc.parameters[0]", "'x' is declared twice")]
    [InlineData("<= twice", "<= twice + y", "mpcc.constraints[0]", "numbers or parameters")]
    [InlineData("2*cap[north,1]", "2*x", "mpcc.constraints[0]", "numbers or parameters")]
    [InlineData("\"g\": \"x\"", "\"variable\": \"price\"", "mpcc.complementarities[0].variable", "is a parameter")]
    [InlineData("y - price", "y - prise", "mpcc.complementarities[0].h", "The nearest declared name is 'price'")]
    public void A_fault_is_named_with_its_place(string clean, string faulty, string path, string cause) =>
        AssertFault(path, cause, () => ReadJson(Samples.Parametric.With(clean, faulty)));

    [Theory]
    [InlineData("""{ "parameters": { "prize": 1 } }""", "parameters.prize", "Did you mean 'price'?")]
    [InlineData("""{ "parameters": { "x": 1 } }""", "parameters.x", "Unknown parameter 'x'")]
    [InlineData("""{ "parameters": { "price": 1e999 } }""", "parameters.price", "must be a finite number")]
    [InlineData("""{ "parameters": { "price": NaN } }""", "parameters.price", "NaN")]
    [InlineData("""{ "parameters": { "price": null } }""", "parameters.price", "number")]
    [InlineData("""{ "parameters": { "price": "1,5" } }""", "parameters.price", "comma")]
    [InlineData("""{ "parameters": { "price": 1, "price": 2 } }""", "parameters.price", "given twice")]
    [InlineData("""{ "price": 1 }""", "price", "Unknown key")]
    [InlineData("[1]", "document", "a JSON object with 'parameters'")]
    public void A_bad_request_is_refused_by_name(string body, string path, string cause) =>
        AssertFault(path, cause, () => ReadJson(Samples.Parametric).With(JsonParameterReader.Read(Bytes(body), ReadLimits.Default)));

    [Fact]
    public void Parameters_are_counted_against_the_limit_on_variables()
    {
        var message = new V1.ProblemDocument { Mpcc = new() { Variables = { new V1.Variable { Name = "x" } } } };
        message.Mpcc.Parameters.Add(Enumerable.Range(0, 3).Select(k => new V1.Parameter { Name = $"p{k}", Value = k }));

        var fault = Assert.Throws<DocumentException>(
            () => ProblemReader.Read(message.ToByteArray(), DocumentFormat.Protobuf, new() { MaxVariables = 2 }));

        Assert.Equal(("MaxVariables", "mpcc.parameters"), (fault.Limit, fault.Errors[0].Path));
    }

    [Fact]
    public void Sensitivities_and_missing_ones_pass_through_every_form()
    {
        var result = new SolveResult
        {
            X = [1, 2],
            Parameters = new Dictionary<string, double> { ["a"] = 3, ["b[1,2]"] = 0 },
            Sensitivities = new Dictionary<string, Sensitivity> { ["a"] = new() { Objective = 0, X = [4, 5] }, ["b[1,2]"] = new() },
        };
        byte[] json = ResultJson.ToUtf8(result, null);
        var stored = V1.Result.Parser.ParseFrom(Messages.ToMessage(result, null).ToByteArray());
        using var table = new StringWriter();
        Csv.WriteResult(table, result, ProblemOutline.OfNames(result, ["x", "y"]));

        Assert.Equal(
            """{"a":{"objective":0,"x":[4,5]},"b[1,2]":{"objective":null,"x":null}}""",
            JsonNode.Parse(json)!["sensitivities"]!.ToJsonString());
        Assert.Equal(Encoding.UTF8.GetString(json), Encoding.UTF8.GetString(ContractJson.ToUtf8(stored)));
        Assert.Equal(stored, ContractJson.ReadResult(json));
        Assert.Equal(
            [
                "parameter,0,a,3,,,", "parameter,1,\"b[1,2]\",0,,,", "d/d a,,objective,0,,,", "d/d a,0,x,4,,,", "d/d a,1,y,5,,,",
                "\"d/d b[1,2]\",,objective,,,,", "",
            ],
            table.ToString().Split("\r\n")[^7..]);
    }
}
