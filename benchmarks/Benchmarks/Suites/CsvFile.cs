using System.Globalization;
using Microsoft.VisualBasic.FileIO;

namespace Perp.Benchmarks.Suites;

internal static class CsvFile
{
    /// <summary>The rows, by the names in the header.</summary>
    public static IEnumerable<Dictionary<string, string>> Read(string path)
    {
        using var parser = new TextFieldParser(path) { Delimiters = [","] };
        string[] header = parser.ReadFields() ?? [];
        while (parser.ReadFields() is { } fields)
        {
            yield return fields.Length == header.Length
                ? header.Zip(fields).ToDictionary()
                : throw new InvalidDataException(
                    $"{path}: the row '{Line(fields)}' has {fields.Length} fields, but the header has {header.Length}.");
        }
    }

    public static string Line(IEnumerable<object?> fields) => string.Join(',', fields
        .Select(field => Convert.ToString(field, CultureInfo.InvariantCulture) ?? "")
        .Select(text => text.AsSpan().ContainsAny(",\"\r\n") ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text));
}
