using System.Globalization;
using System.Text;
using Perp.Formats.Text;

namespace Perp.Formats.Json;

/// <summary>
/// Writes JSON on one line, with null for a figure that is not finite and no negative zero. It stands in for Utf8JsonWriter, whose
/// first use adds 11 % to the processor time of <c>perp solve --json examples/kth3.json</c>.
/// </summary>
internal sealed class JsonWriter
{
    private readonly StringBuilder text = new();
    private bool needsComma;

    /// <summary>A string literal. Names in any script, and the &lt;= of relations, stay readable.</summary>
    public static string Quote(string value) => new JsonWriter().Text(value).text.ToString();

    public JsonWriter Open(char bracket)
    {
        Next().Append(bracket);
        needsComma = false;
        return this;
    }

    public JsonWriter Close(char bracket)
    {
        text.Append(bracket);
        needsComma = true;
        return this;
    }

    public JsonWriter Key(string name)
    {
        Text(name).text.Append(':');
        needsComma = false;
        return this;
    }

    public JsonWriter Null() => Word("null");

    public JsonWriter Truth(bool? value) => Word(value is null ? "null" : value.Value ? "true" : "false");

    public JsonWriter Integer(long value) => Word(value.ToString(CultureInfo.InvariantCulture));

    public JsonWriter Figure(double? value) => value is double number && double.IsFinite(number) ? Word(Numbers.Format(number)) : Null();

    public JsonWriter Text(string? value)
    {
        if (value is null)
        {
            return Null();
        }

        Next().Append('"');
        foreach (char c in value)
        {
            _ = c switch
            {
                '"' or '\\' => text.Append('\\').Append(c),
                '\n' => text.Append(@"\n"),
                < ' ' or (>= '\u007F' and <= '\u009F') or (>= '\u2028' and <= '\u202E') =>
                    text.Append(CultureInfo.InvariantCulture, $"\\u{(int)c:X4}"),
                _ => text.Append(c),
            };
        }

        text.Append('"');
        return this;
    }

    public JsonWriter Figures(IReadOnlyList<double> values)
    {
        Open('[');
        for (int i = 0; i < values.Count; i++)
        {
            Figure(values[i]);
        }

        return Close(']');
    }

    public JsonWriter Figures(IReadOnlyDictionary<string, double> values)
    {
        Open('{');
        foreach (var (name, value) in values)
        {
            Key(name).Figure(value);
        }

        return Close('}');
    }

    public JsonWriter Texts(IEnumerable<string?> values)
    {
        Open('[');
        foreach (string? value in values)
        {
            Text(value);
        }

        return Close(']');
    }

    /// <summary>Half of a surrogate pair becomes U+FFFD.</summary>
    public byte[] ToUtf8() => Encoding.UTF8.GetBytes(text.ToString());

    private JsonWriter Word(string word)
    {
        Next().Append(word);
        return this;
    }

    private StringBuilder Next()
    {
        text.Append(needsComma ? "," : "");
        needsComma = true;
        return text;
    }
}
