using System.Text.Json.Nodes;

namespace Perp.Api.Tests.Compatibility;

/// <summary>
/// What an OpenAPI description says of requests and answers, a line for each parameter, field and value. How it names and arranges its
/// operations and schemas is left out, since no request depends on that.
/// </summary>
internal static class RestPromises
{
    public static IEnumerable<string> Of(JsonNode description) =>
        from path in Fields(description["paths"])
        from method in Fields(path.Value)
        from part in Parts(method.Value!)
        from promise in Describe(part.Schema).Prepend("")
        select $"{method.Key} {path.Key} {part.Name}{promise}";

    private static IEnumerable<(string Name, JsonNode? Schema)> Parts(JsonNode operation) =>
    [
        .. Items(operation["parameters"]).Select(parameter => ($"{parameter["in"]} {parameter["name"]}", parameter["schema"])),
        .. Bodies("body", operation["requestBody"]),
        .. Fields(operation["responses"]).SelectMany(answer => Bodies(answer.Key, answer.Value).Prepend((answer.Key, null))),
    ];

    private static IEnumerable<(string, JsonNode?)> Bodies(string name, JsonNode? message) =>
        Fields(message?["content"]).Select(body => ($"{name} {body.Key}", body.Value!["schema"]));

    private static IEnumerable<string> Describe(JsonNode? schema, string place = "") => schema switch
    {
        null => [],
        _ when (string?)schema["$ref"] is { } name => Describe(schema.Root["components"]!["schemas"]![name.Split('/')[^1]], place),
        _ =>
        [
            .. schema["type"] is { } type ? (string[])[$"{place}: {type}"] : [],
            .. Items(schema["enum"]).Select(value => $"{place} = {value.ToJsonString()}"),
            .. Items(schema["oneOf"]).Concat(Items(schema["allOf"])).SelectMany(form => Describe(form, place)),
            .. Fields(schema["properties"]).SelectMany(field => Describe(field.Value, $"{place}.{field.Key}")),
            .. Describe(schema["additionalProperties"] as JsonObject, $"{place}.*"),
            .. Describe(schema["items"], $"{place}[]"),
        ],
    };

    private static JsonObject Fields(JsonNode? node) => node?.AsObject() ?? [];

    private static IEnumerable<JsonNode> Items(JsonNode? node) => node?.AsArray().OfType<JsonNode>() ?? [];
}
