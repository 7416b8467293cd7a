using System.Globalization;
using csFastFloat;

namespace Perp.Formats.Text;

/// <summary>Decimal numbers to and from text, correctly rounded and in no culture.</summary>
internal static class Numbers
{
    public const string DecimalComma = "A comma is no decimal mark or thousands separator here: write 1.5 or 1500.";

    /// <summary>The shortest text that reads back as the same number.</summary>
    public static string Format(double value) => (value + 0).ToString("R", CultureInfo.InvariantCulture).Replace('E', 'e');

    /// <summary>A number as people type it, an infinity included. Returns what is wrong with the text, or null.</summary>
    public static string? TryParse(string text, out double value)
    {
        string plain = text.Trim().Replace('−', '-');
        if (plain.AsSpan(plain is ['+' or '-', ..] ? 1 : 0).ToString().ToLowerInvariant() is "inf" or "infinity" or "∞")
        {
            value = plain[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity;
            return null;
        }

        return double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out value)
            ? double.IsNaN(value) ? "NaN is not a number that a problem can hold." : null
            : $"{Plain.Quote(text)} is not a number.{(plain.Contains(',') && plain.Any(char.IsAsciiDigit) ? " " + DecimalComma : "")}";
    }

    /// <summary>Reads the number in digits at the start of the text, and returns its length in bytes, or 0.</summary>
    public static int Scan(ReadOnlySpan<byte> text, out double value) =>
        FastDoubleParser.TryParseDouble(text, out int length, out value) ? length : 0;
}
