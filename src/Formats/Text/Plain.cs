using System.Globalization;
using System.Text;

namespace Perp.Formats.Text;

/// <summary>Keeps users' text harmless in messages and on terminals.</summary>
internal static class Plain
{
    private const int LongestQuotation = 60;

    /// <summary>The text in single quotes, cut short if it is long.</summary>
    public static string Quote(ReadOnlySpan<char> text) =>
        text.Length <= LongestQuotation ? $"'{Escape(text)}'" : $"'{Escape(text[..LongestQuotation])}…'";

    /// <summary>Writes control characters, direction marks, line breaks and halves of surrogate pairs as \uXXXX.</summary>
    public static string Escape(ReadOnlySpan<char> text)
    {
        var escaped = new StringBuilder(text.Length);
        while (!text.IsEmpty)
        {
            bool whole = Rune.DecodeFromUtf16(text, out var rune, out int length) == System.Buffers.OperationStatus.Done;
            bool hidden = Rune.GetUnicodeCategory(rune)
                is UnicodeCategory.Control or UnicodeCategory.Format or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator;
            if (whole && !hidden)
            {
                escaped.Append(text[..length]);
            }
            else
            {
                escaped.Append(CultureInfo.InvariantCulture, $"\\u{(whole ? rune.Value : text[0]):X4}");
            }

            text = text[length..];
        }

        return escaped.ToString();
    }

    /// <summary>A number with its noun: "1 row", "2 rows".</summary>
    public static string Count(long count, string noun, string? plural = null) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:N0} {(count == 1 ? noun : plural ?? noun + "s")}");
}
