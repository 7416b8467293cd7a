using System.Text.Json.Nodes;
using Google.Protobuf.Reflection;
using Microsoft.OpenApi;
using Perp.Api.Resources;
using Perp.Formats;
using Swashbuckle.AspNetCore.SwaggerGen;
using V1 = Perp.Contracts.V1;

namespace Perp.Api.OpenApi;

/// <summary>The handlers read and write their own bytes, so each route says in these words what it takes and gives.</summary>
internal static class RouteDescriptions
{
    public static RouteHandlerBuilder Describe(this RouteHandlerBuilder route, string name, string summary, string description) =>
        route.WithName(name).WithSummary(summary).WithDescription(description);

    public static RouteHandlerBuilder Query<T>(this RouteHandlerBuilder route, string name, string description, JsonNode? example = null) =>
        route.Edit(operation => operation.Parameters!.Add(new OpenApiParameter
        {
            Name = name,
            In = ParameterLocation.Query,
            Description = description,
            Example = example,
            Schema = new OpenApiSchema
            {
                Type = typeof(T) == typeof(int) ? JsonSchemaType.Integer
                    : typeof(T) == typeof(double) ? JsonSchemaType.Number
                    : JsonSchemaType.String,
            },
        }));

    public static RouteHandlerBuilder Header(this RouteHandlerBuilder route, string name, string description) =>
        route.Edit(operation => operation.Parameters!.Add(
            Parameter(name, ParameterLocation.Header, description, ContractSchemas.Text())));

    /// <summary>The body is a problem document, and the query may hold its name and options.</summary>
    public static RouteHandlerBuilder TakesProblem(this RouteHandlerBuilder route) => route
        .Query<string>("name", "A label that wins over the document's name.")
        .Edit(AddOptions)
        .Edit(AddProblem)
        .Refuses(413, "The document is too large.")
        .Refuses(415, "The Content-Type is missing or unknown.");

    /// <summary>The body is new values of parameters, and the query may hold a name and options.</summary>
    public static RouteHandlerBuilder TakesParameters(this RouteHandlerBuilder route) => route
        .Query<string>("name", "A label that wins over the old job's.")
        .Edit(AddOptions)
        .Edit(operation => operation.RequestBody = new OpenApiRequestBody
        {
            Description = "The values that change. The other parameters keep those of the old job.",
            Content = new Dictionary<string, OpenApiMediaType>
            {
                [MediaTypes.Json] = new()
                {
                    Schema = ContractSchemas.NewValues(),
                    Example = JsonNode.Parse("""{ "parameters": { "demand": 40 } }"""),
                },
            },
        })
        .Refuses(413, "The values or the old job's document are too large.")
        .Refuses(415, "The Content-Type is not JSON's.");

    public static RouteHandlerBuilder Answers(
        this RouteHandlerBuilder route, int status, string description, MessageDescriptor? message, params string[] otherTypes) =>
        route.Edit(operation => operation.Responses![$"{status}"] =
            new OpenApiResponse { Description = description, Content = Content(message, otherTypes) });

    public static RouteHandlerBuilder Refuses(this RouteHandlerBuilder route, int status, string description) =>
        route.Edit(operation => AddRefusal(operation, status, description));

    private static RouteHandlerBuilder Edit(this RouteHandlerBuilder route, Action<OpenApiOperation> edit) =>
        route.WithMetadata(new Change(edit));

    private static OpenApiParameter Parameter(string name, ParameterLocation place, string description, OpenApiSchema schema) =>
        new() { Name = name, In = place, Description = description, Schema = schema };

    private static void AddOptions(OpenApiOperation operation)
    {
        foreach (var option in V1.Options.Descriptor.Fields.InDeclarationOrder())
        {
            operation.Parameters!.Add(
                Parameter(option.JsonName, ParameterLocation.Query, ContractComments.Of(option), ContractSchemas.Of(option)));
        }
    }

    private static void AddProblem(OpenApiOperation operation)
    {
        var content = Content(V1.ProblemDocument.Descriptor, MediaTypes.Others);
        content[MediaTypes.Json].Examples = Examples.All.ToDictionary(
            example => example.Name, IOpenApiExample (example) => new OpenApiExample { Value = JsonNode.Parse(example.Content) });
        operation.RequestBody = new OpenApiRequestBody
        {
            Required = true,
            Description = "A problem as JSON, as a perp.v1.ProblemDocument or as an AMPL .nl file. It may be compressed with gzip.",
            Content = content,
        };
    }

    private static void AddRefusal(OpenApiOperation operation, int status, string description) =>
        operation.Responses![$"{status}"] = new OpenApiResponse
        {
            Description = description,
            Content = new Dictionary<string, OpenApiMediaType>
            {
                [ContractSchemas.ProblemDetailsMediaType] = new() { Schema = new OpenApiSchemaReference(ContractSchemas.ProblemDetails) },
            },
        };

    private static Dictionary<string, OpenApiMediaType> Content(MessageDescriptor? message, string[] otherTypes)
    {
        var content = new Dictionary<string, OpenApiMediaType>();
        if (message is not null)
        {
            content[MediaTypes.Json] = new() { Schema = new OpenApiSchemaReference(message.Name) };
        }

        foreach (string type in message is null ? otherTypes : [MediaTypes.Protobuf, .. otherTypes])
        {
            var schema = type switch
            {
                MediaTypes.Json => new OpenApiSchema { Type = JsonSchemaType.Object },
                _ when MediaTypes.Find(type) is not null => ContractSchemas.Text("binary"),
                _ => ContractSchemas.Text(),
            };
            content[type] = new() { Schema = schema };
        }

        return content;
    }

    /// <summary>Applies a route's words, and adds what all routes have in common.</summary>
    internal sealed class Filter : IOperationFilter
    {
        public void Apply(OpenApiOperation operation, OperationFilterContext context)
        {
            operation.Parameters ??= [];
            operation.Responses = [];
            if (operation.Parameters is [OpenApiParameter id])
            {
                id.Description = "The job's id.";
                AddRefusal(operation, 404, "You have no job with this id.");
            }

            foreach (var change in context.ApiDescription.ActionDescriptor.EndpointMetadata.OfType<Change>())
            {
                change.Apply(operation);
            }

            AddRefusal(operation, 400, "The request is malformed or past a limit. errors maps each field at fault to the cause.");
            AddRefusal(operation, 401, "The service has keys, and this request has none of them.");
            AddRefusal(operation, 503, "The storage is unavailable. Try again.");
        }
    }

    private sealed record Change(Action<OpenApiOperation> Apply);
}
