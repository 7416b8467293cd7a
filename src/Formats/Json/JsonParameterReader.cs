using Perp.Formats.Text;

namespace Perp.Formats.Json;

/// <summary>The body of a request to solve again: <c>{ "parameters": { "demand": 130 } }</c>. An empty one changes nothing.</summary>
internal static class JsonParameterReader
{
    private static readonly string[] Keys = ["parameters"];

    public static List<KeyValuePair<string, double>> Read(ReadOnlyMemory<byte> content, ReadLimits limits)
    {
        var json = new JsonScanner(TextDecoder.ToUtf8(content, limits));
        List<KeyValuePair<string, double>> values = [];
        bool isEmpty = json.Peek() == JsonScanner.End;
        if (!isEmpty && !json.TryOpen('{'))
        {
            throw json.Expected("a JSON object with 'parameters'");
        }

        while (!isEmpty && json.NextKey(Keys) is not null)
        {
            bool isPresent = new JsonValues(json, limits).OpenObject("an object that maps each name to its value");
            while (isPresent && json.NextKey() is { } name)
            {
                json.Check(limits.Parameters, values.Count + 1);
                values.Add(new(name, ReadValue(json, name)));
            }
        }

        return json.Peek() == JsonScanner.End ? values : throw json.Expected("the end of the request after the object");
    }

    private static double ReadValue(JsonScanner json, string name)
    {
        try
        {
            return json.ReadNumber();
        }
        catch (DocumentException fault)
        {
            throw new DocumentException([fault.Errors[0] with { Path = $"parameters.{Plain.Quote(name)[1..^1]}" }]);
        }
    }
}
