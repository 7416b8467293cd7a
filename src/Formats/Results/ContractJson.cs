using System.Collections;
using System.Globalization;
using System.Text.Json;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using Google.Protobuf.WellKnownTypes;
using Perp.Formats.Json;
using Perp.Formats.Text;
using V1 = Perp.Contracts.V1;

namespace Perp.Formats;

/// <summary>
/// The service's answers as REST writes them. Unlike protobuf's own JSON, every field is written, an absent one as null; enumerations
/// are camelCase words; and 64-bit integers are numbers. Reading passes over unknown fields, which a later service may add.
/// </summary>
internal static class ContractJson
{
    /// <summary>A job, a result, an iteration, a page of either, or a summary, on one line.</summary>
    public static byte[] ToUtf8(IMessage message) => WriteValue(new JsonWriter(), message).ToUtf8();

    public static byte[] ToUtf8(ProblemOutline outline) => outline.ToUtf8();

    public static V1.Job ReadJob(ReadOnlyMemory<byte> utf8) => Read<V1.Job>(utf8);

    public static V1.Result ReadResult(ReadOnlyMemory<byte> utf8) => Read<V1.Result>(utf8);

    public static V1.Iteration ReadIteration(ReadOnlyMemory<byte> utf8) => Read<V1.Iteration>(utf8);

    public static V1.ListJobsResponse ReadJobList(ReadOnlyMemory<byte> utf8) => Read<V1.ListJobsResponse>(utf8);

    public static V1.ProblemSummary ReadSummary(ReadOnlyMemory<byte> utf8) => Read<V1.ProblemSummary>(utf8);

    public static string Name(V1.JobState state) => JsonNamingPolicy.CamelCase.ConvertName(state.ToString());

    public static V1.JobState? ParseState(string text) =>
        ParseEnum(typeof(V1.JobState), text) is V1.JobState state and not 0 ? state : null;

    private static JsonWriter WriteValue(JsonWriter json, object? value) => value switch
    {
        null => json.Null(),
        string text => json.Text(text),
        double number => json.Figure(number),
        int or long => json.Integer(Convert.ToInt64(value, CultureInfo.InvariantCulture)),
        bool truth => json.Truth(truth),
        V1.JobState state => json.Text(Name(state)),
        Timestamp time => json.Text(time.ToDateTime().ToString("yyyy-MM-ddTHH:mm:ss.ffffffZ", CultureInfo.InvariantCulture)),
        V1.Result result => ResultJson.Write(json, Messages.ToResult(result), [.. result.Variables.Keys]),
        IMessage message => WriteFields(json, message),
        _ => WriteItems(json, (IList)value),
    };

    private static JsonWriter WriteFields(JsonWriter json, IMessage message)
    {
        json.Open('{');
        foreach (var field in message.Descriptor.Fields.InDeclarationOrder())
        {
            object? value = field.HasPresence && !field.Accessor.HasValue(message) ? null : field.Accessor.GetValue(message);
            json.Key(field.JsonName);
            WriteValue(json, field.JsonName == "nextPageToken" && value is "" ? null : value);
        }

        return json.Close('}');
    }

    private static JsonWriter WriteItems(JsonWriter json, IList items)
    {
        json.Open('[');
        foreach (object item in items)
        {
            WriteValue(json, item);
        }

        return json.Close(']');
    }

    /// <exception cref="JsonException">The text is not such a message.</exception>
    private static T Read<T>(ReadOnlyMemory<byte> utf8)
        where T : IMessage, new()
    {
        using var document = JsonDocument.Parse(utf8);
        try
        {
            return (T)ReadFields(document.RootElement, new T());
        }
        catch (Exception fault) when (fault is InvalidOperationException or FormatException)
        {
            throw new JsonException($"This is not a {typeof(T).Name}: {fault.Message}", fault);
        }
    }

    private static IMessage ReadFields(JsonElement element, IMessage message)
    {
        foreach (var field in message.Descriptor.Fields.InDeclarationOrder())
        {
            if (!element.TryGetProperty(field.JsonName, out var value) || value.ValueKind == JsonValueKind.Null)
            {
                continue;
            }

            if (field.IsMap)
            {
                var map = (IDictionary)field.Accessor.GetValue(message);
                foreach (var entry in value.EnumerateObject())
                {
                    map[entry.Name] = ReadValue(entry.Value, field.MessageType.Fields["value"]);
                }
            }
            else if (field.IsRepeated)
            {
                ReadItems(value, field, message);
            }
            else
            {
                field.Accessor.SetValue(message, ReadValue(value, field));
            }
        }

        return message;
    }

    private static void ReadItems(JsonElement array, FieldDescriptor field, IMessage message)
    {
        var items = (IList)field.Accessor.GetValue(message);
        var undefined = (IList?)message.Descriptor.FindFieldByName($"undefined_{field.Name}")?.Accessor.GetValue(message);
        foreach (var item in array.EnumerateArray())
        {
            bool isUndefined = undefined is not null && item.ValueKind == JsonValueKind.Null;
            if (isUndefined)
            {
                undefined!.Add(items.Count);
            }

            items.Add(isUndefined ? 0.0 : ReadValue(item, field));
        }
    }

    private static object ReadValue(JsonElement value, FieldDescriptor field) => field.FieldType switch
    {
        FieldType.Double => value.GetDouble(),
        FieldType.Int32 => value.GetInt32(),
        FieldType.Int64 => value.GetInt64(),
        FieldType.Bool => value.GetBoolean(),
        FieldType.String => value.GetString() ?? "",
        FieldType.Enum => ParseEnum(field.EnumType.ClrType, value.GetString()) ?? throw new FormatException($"Unknown {field.JsonName}."),
        _ when field.MessageType == Timestamp.Descriptor => Timestamp.FromDateTimeOffset(value.GetDateTimeOffset()),
        _ => ReadFields(value, field.MessageType.Parser.ParseFrom(ByteString.Empty)),
    };

    private static object? ParseEnum(System.Type type, string? text) =>
        System.Enum.GetNames(type) is var names && Spelling.IndexOf(text, names) is >= 0 and int index
            ? System.Enum.Parse(type, names[index])
            : null;
}
