using System.Text.Json;
using System.Text.Json.Nodes;
using Google.Protobuf.Reflection;
using Google.Protobuf.WellKnownTypes;
using Microsoft.OpenApi;
using Swashbuckle.AspNetCore.SwaggerGen;
using V1 = Perp.Contracts.V1;

namespace Perp.Api.OpenApi;

/// <summary>The JSON schemas of the contract: the protobuf messages, and the few places where JSON writes them differently.</summary>
internal sealed class ContractSchemas : IDocumentFilter
{
    public const string ProblemDetails = "ProblemDetails";
    public const string ProblemDetailsMediaType = "application/problem+json";

    private static readonly MessageDescriptor[] Roots =
        [V1.ProblemDocument.Descriptor, V1.ListJobsResponse.Descriptor, V1.ListIterationsResponse.Descriptor, V1.ProblemSummary.Descriptor];

    private static readonly string[] ProtobufOnly = ["dense", "indices", "undefinedConstraints", "undefinedG", "undefinedH"];

    public static OpenApiSchema Text(string? format = null) => new() { Type = JsonSchemaType.String, Format = format };

    /// <summary>The body of a request to solve again.</summary>
    public static OpenApiSchema NewValues()
    {
        var field = V1.ResolveJobRequest.Descriptor.Fields[V1.ResolveJobRequest.ParametersFieldNumber];
        return ObjectOf((field.JsonName, Describe(field), ContractComments.Of(field)));
    }

    /// <summary>One value of a field that is not a message of ours.</summary>
    public static OpenApiSchema Of(FieldDescriptor field) => field.FieldType switch
    {
        FieldType.Double => new() { Type = JsonSchemaType.Number, Format = "double" },
        FieldType.Int32 => new() { Type = JsonSchemaType.Integer, Format = "int32" },
        FieldType.Int64 => new() { Type = JsonSchemaType.Integer, Format = "int64" },
        FieldType.Bool => new() { Type = JsonSchemaType.Boolean },
        FieldType.Enum => new() { Type = JsonSchemaType.String, Enum = [.. Values(field.EnumType).Select(JsonNode (value) => value.Name)] },
        FieldType.Message => Text("date-time"),
        _ => Text(),
    };

    public void Apply(OpenApiDocument swaggerDoc, DocumentFilterContext context)
    {
        var schemas = (swaggerDoc.Components ??= new()).Schemas ??= new Dictionary<string, IOpenApiSchema>();
        var pending = new Queue<MessageDescriptor>(Roots);
        while (pending.TryDequeue(out var message))
        {
            if (schemas.TryAdd(message.Name, Describe(message)))
            {
                foreach (var field in message.Fields.InDeclarationOrder().Select(ValueOf).Where(IsOurMessage))
                {
                    pending.Enqueue(field.MessageType);
                }
            }
        }

        schemas[ProblemDetails] = DescribeProblemDetails();
    }

    /// <summary>The field itself, or the values of a map.</summary>
    private static FieldDescriptor ValueOf(FieldDescriptor field) => field.IsMap ? field.MessageType.Fields["value"] : field;

    private static bool IsOurMessage(FieldDescriptor field) =>
        field is { FieldType: FieldType.Message, IsMap: false } && field.MessageType != Timestamp.Descriptor;

    private static OpenApiSchema Describe(MessageDescriptor message)
    {
        var schema = new OpenApiSchema
        {
            Type = JsonSchemaType.Object,
            Description = ContractComments.Of(message),
            Properties = message.Fields.InDeclarationOrder()
                .Where(field => !ProtobufOnly.Contains(field.JsonName))
                .ToDictionary(field => field.JsonName, IOpenApiSchema (field) => Describe(field)),
        };
        var shorthand = message.Name switch
        {
            nameof(V1.Variable) => Noted(Text(), "The name alone."),
            nameof(V1.Constraint) => Noted(Text(), "The relation alone."),
            nameof(V1.Matrix) => Noted(ArrayOf(ArrayOf(new OpenApiSchema { Type = JsonSchemaType.Number })), "An array of rows."),
            _ => null,
        };
        return shorthand is null ? schema : new OpenApiSchema { Description = schema.Description, OneOf = [schema, shorthand] };
    }

    private static OpenApiSchema Describe(FieldDescriptor field)
    {
        var schema =
            field.IsMap ? MapOf(Element(ValueOf(field)))
            : field.IsRepeated ? ArrayOf(Element(field))
            : IsOurMessage(field)
                ? new OpenApiSchema { Type = JsonSchemaType.Object, AllOf = [new OpenApiSchemaReference(field.MessageType.Name)] }
            : Of(field);
        if (IsOurMessage(field) && !field.IsRepeated && field.MessageType == V1.Matrix.Descriptor)
        {
            schema.Type = null;
        }
        else if (field.HasPresence || field.JsonName is "nextPageToken" or "sensitivities"
            || field.ContainingType == V1.Sensitivity.Descriptor)
        {
            schema.Type |= JsonSchemaType.Null;
        }

        var values = field.FieldType == FieldType.Enum ? Values(field.EnumType) : [];
        return Noted(schema, ContractComments.Of(field) + string.Concat(values.Select(value => $"\n- `{value.Name}`: {value.Comment}")));
    }

    private static IOpenApiSchema Element(FieldDescriptor field)
    {
        if (IsOurMessage(field))
        {
            return new OpenApiSchemaReference(field.MessageType.Name);
        }

        var element = Of(field);
        if (field.JsonName is "lower" or "upper" || field.ContainingType == V1.Values.Descriptor)
        {
            element.Type |= JsonSchemaType.Null;
        }

        bool namesOrIndices = field.JsonName == "variables";
        return namesOrIndices ? new OpenApiSchema { OneOf = [element, new OpenApiSchema { Type = JsonSchemaType.Integer }] } : element;
    }

    /// <summary>In camelCase, except the classes of stationarity, which are single capitals.</summary>
    private static IEnumerable<(string Name, string Comment)> Values(EnumDescriptor values) =>
        from value in ContractComments.Of(values)
        where value.Name != "Unspecified"
        select (value.Name.Length == 1 ? value.Name : JsonNamingPolicy.CamelCase.ConvertName(value.Name), value.Comment);

    private static OpenApiSchema DescribeProblemDetails() => Noted(
        ObjectOf(
            ("type", Text(), "Always about:blank: the status is the kind."),
            ("title", Text(), "The status in words."),
            ("status", Whole(), "The HTTP status."),
            ("detail", Text(), "What is wrong, and where."),
            ("errors", MapOf(ArrayOf(Text())), "What is wrong with each field, by its path, such as mpcc.constraints[2]."),
            ("places", ArrayOf(DescribePlace()), "The same errors with their places, if the document gives any."),
            ("limit", Text(), "The setting whose limit was passed, if one was.")),
        "A refusal, as in RFC 9457.");

    private static OpenApiSchema DescribePlace() => ObjectOf(
        ("path", Text(), "The field at fault."),
        ("message", Text(), "What is wrong with it."),
        ("line", Whole(), "The line in the file, from 1."),
        ("column", Whole(), "The column in that line, from 1."),
        ("expressionColumn", Whole(), "The column in the field's expression, from 1."));

    private static OpenApiSchema Whole() => new() { Type = JsonSchemaType.Integer };

    private static OpenApiSchema ArrayOf(IOpenApiSchema items) => new() { Type = JsonSchemaType.Array, Items = items };

    private static OpenApiSchema MapOf(IOpenApiSchema values) => new() { Type = JsonSchemaType.Object, AdditionalProperties = values };

    private static OpenApiSchema ObjectOf(params (string Name, OpenApiSchema Schema, string Description)[] fields) => new()
    {
        Type = JsonSchemaType.Object,
        Properties = fields.ToDictionary(field => field.Name, IOpenApiSchema (field) => Noted(field.Schema, field.Description)),
    };

    private static OpenApiSchema Noted(OpenApiSchema schema, string description)
    {
        schema.Description = description;
        return schema;
    }
}
