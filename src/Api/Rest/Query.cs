using System.Globalization;
using Perp.Api.Jobs;

namespace Perp.Api.Rest;

/// <summary>
/// A request's query parameters, in any letter case or snake_case. Each is taken once, and what is left over is an error.
/// </summary>
internal sealed class Query(HttpRequest request)
{
    private readonly List<KeyValuePair<string, string>> left =
        [.. request.Query.SelectMany(pair => pair.Value.Select(value => KeyValuePair.Create(pair.Key, value ?? "")))];

    private readonly List<string> known = [];

    public IEnumerable<KeyValuePair<string, string>> Rest => left;

    public static int ParseCount(string name, string text) =>
        text == "" ? 0
        : int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int count) ? count
        : throw RefusalException.Invalid(name, $"{name} must be a whole number from 0 to {int.MaxValue}.");

    /// <summary>Empty if the parameter is absent.</summary>
    public string Text(string name)
    {
        known.Add(name);
        var given = left.FindAll(pair => pair.Key.Replace("_", "").Equals(name, StringComparison.OrdinalIgnoreCase));
        left.RemoveAll(given.Contains);
        return given switch
        {
            [] => "",
            [var only] => only.Value,
            _ => throw RefusalException.Invalid(name, $"{name} is given {given.Count} times."),
        };
    }

    public int Count(string name) => ParseCount(name, Text(name));

    public double Seconds(string name) => Text(name) switch
    {
        "" => 0,
        var text when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double seconds) && seconds >= 0 =>
            seconds,
        _ => throw RefusalException.Invalid(name, $"{name} must be a number of seconds, such as 30 or 0.5."),
    };

    /// <summary>A link cannot set <c>Accept</c>, so <c>?format=</c> does the same.</summary>
    public bool WantsCsv() => Text("format").ToLowerInvariant() switch
    {
        "" => request.Prefers(Answers.CsvType),
        "csv" => true,
        "json" => false,
        _ => throw RefusalException.Invalid("format", "format must be json or csv."),
    };

    public void RefuseRest()
    {
        if (left is [var unknown, ..])
        {
            throw RefusalException.Invalid(unknown.Key, $"This route has no such parameter. It takes {string.Join(", ", known)}.");
        }
    }
}
