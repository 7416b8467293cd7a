using System.Globalization;
using System.Text;
using System.Text.Unicode;

namespace Perp.Formats.Json;

/// <summary>Decodes string literals. What comes out is always valid Unicode.</summary>
internal static class JsonStrings
{
    private const string CutOff = "The file ends inside this string: it is cut off.";

    /// <summary>Moves the text from just after the opening quote to just after the closing one. Returns the fault, or null.</summary>
    public static string? TryRead(ref ReadOnlySpan<byte> text, out string value)
    {
        value = "";
        StringBuilder? escaped = null;
        while (true)
        {
            int length = text.IndexOfAny("\"\\\n\r"u8);
            if (length < 0 || text[length] is (byte)'\n' or (byte)'\r')
            {
                return length < 0 ? CutOff : "This string is not closed on its line.";
            }

            if (!Utf8.IsValid(text[..length]))
            {
                return "This string is not valid UTF-8. Save the file as UTF-8.";
            }

            string run = Encoding.UTF8.GetString(text[..length]);
            bool isClosed = text[length] == '"';
            text = text[(length + 1)..];
            if (isClosed)
            {
                value = escaped?.Append(run).ToString() ?? run;
                return null;
            }

            if (TryUnescape(ref text, (escaped ??= new StringBuilder()).Append(run)) is { } fault)
            {
                return fault;
            }
        }
    }

    /// <summary>The text begins after a backslash.</summary>
    private static string? TryUnescape(ref ReadOnlySpan<byte> text, StringBuilder value)
    {
        if (!text.IsEmpty && "\"\\/bfnrt"u8.IndexOf(text[0]) is >= 0 and int simple)
        {
            value.Append("\"\\/\b\f\n\r\t"[simple]);
            text = text[1..];
            return null;
        }

        if (CodeUnit(text) is not char first)
        {
            return text.Length < 5 ? CutOff : @"This string has an invalid escape. A backslash is written \\.";
        }

        value.Append(first);
        text = text[5..];
        if (text is [(byte)'\\', .. var next] && CodeUnit(next) is char second && char.IsSurrogatePair(first, second))
        {
            value.Append(second);
            text = next[5..];
            return null;
        }

        return char.IsSurrogate(first) ? "This string holds half of a surrogate pair." : null;
    }

    private static char? CodeUnit(ReadOnlySpan<byte> text) =>
        text is [(byte)'u', _, _, _, _, ..] && ushort.TryParse(text[1..5], NumberStyles.AllowHexSpecifier, null, out ushort unit)
            ? (char)unit
            : null;
}
