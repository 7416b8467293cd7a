using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Perp.Api.Tests.Operations;

public class OpenApiTests
{
    private const string Document = "/swagger/v1/swagger.json";

    [Fact]
    public async Task Every_field_and_parameter_is_described()
    {
        await using var service = await TestService.StartAsync();
        var document = await service.Client.GetAsync(Document);
        var described = Descendants(document).OfType<JsonObject>().SelectMany(node =>
            (node["properties"]?.AsObject().Select(field => field.Value) ?? [])
                .Concat(node["operationId"] is null ? [] : node["parameters"]?.AsArray() ?? [])).ToList();
        Assert.InRange(described.Count, 150, int.MaxValue);
        Assert.All(described, field => Assert.False(string.IsNullOrEmpty((string?)field!["description"]), field!.GetPath()));
        Assert.Equal(HttpStatusCode.OK, await service.Client.StatusAsync("/swagger/index.html"));
    }

    [Fact]
    public async Task Every_example_is_solved_and_what_is_sent_and_answered_fits_the_schemas()
    {
        await using var service = await TestService.StartAsync();
        var client = service.Client;
        var document = await client.GetAsync(Document);
        void AssertFits(string schema, JsonNode value) =>
            Assert.Empty(Misfits(document, document["components"]!["schemas"]![schema]!, value));

        var examples = document["paths"]!["/v1/jobs"]!["post"]!["requestBody"]!["content"]!["application/json"]!["examples"]!.AsObject();
        Assert.Equal("kth3", examples.First().Key);
        foreach (var problem in examples.Select(example => example.Value!["value"]!))
        {
            AssertFits("ProblemDocument", problem);
            var job = await client.SolveAsync(problem.ToJsonString(), "diagnostics=true&sensitivities=true");
            Assert.Equal("solved", job["result"]!.Text("status"));
            AssertFits("Job", job);
            AssertFits("ListIterationsResponse", await client.GetAsync($"/v1/jobs/{job["id"]}/iterations"));
            AssertFits(
                "ProblemSummary",
                await PerpClient.ReadAsync(client.Http.PostAsync("/v1/problems/validate", PerpClient.Body(problem.ToJsonString()))));
        }

        AssertFits("ListJobsResponse", await client.GetAsync("/v1/jobs"));
        AssertFits(
            "ProblemDetails", await PerpClient.ReadAsync(client.PostAsync(PerpClient.Body("{ \"mpc\": 1 }")), HttpStatusCode.BadRequest));
    }

    private static IEnumerable<JsonNode> Descendants(JsonNode? node) => node switch
    {
        JsonObject fields => fields.SelectMany(field => Descendants(field.Value)).Prepend(node),
        JsonArray items => items.SelectMany(Descendants),
        _ => [],
    };

    /// <summary>Where a value departs from a schema. A field that the schema does not name is a departure too.</summary>
    private static IEnumerable<string> Misfits(JsonNode document, JsonNode schema, JsonNode? value)
    {
        IEnumerable<string> Within(JsonNode? inner, JsonNode? part) =>
            inner is null ? [$"unknown {part?.GetPath()}"] : Misfits(document, inner, part);
        string? type = value?.GetValueKind() is JsonValueKind.True or JsonValueKind.False
            ? "boolean"
            : value?.GetValueKind().ToString().ToLowerInvariant();
        return value switch
        {
            null => (bool?)schema["nullable"] == true ? [] : [$"null at {schema.GetPath()}"],
            _ when schema["$ref"] is { } name => Within(document["components"]!["schemas"]![((string)name!).Split('/')[^1]], value),
            _ when schema["allOf"] is JsonArray all => all.SelectMany(one => Within(one, value)),
            _ when schema["oneOf"] is JsonArray choices => choices.Select(one => Within(one, value).ToList()).MinBy(found => found.Count)!,
            _ when schema.Text("type").Replace("integer", "number") != type => [$"{type} at {value.GetPath()}"],
            JsonObject fields =>
                fields.SelectMany(field => Within(schema["properties"]?[field.Key] ?? schema["additionalProperties"], field.Value)),
            JsonArray items => items.SelectMany(item => Within(schema["items"], item)),
            _ => schema["enum"] is JsonArray names && !names.Any(name => JsonNode.DeepEquals(name, value))
                ? [$"{value} at {value.GetPath()}"]
                : [],
        };
    }
}
