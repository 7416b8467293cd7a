using System.Globalization;
using System.Runtime.CompilerServices;

namespace Perp.Formats.Text;

/// <summary>Decimal numbers to and from text, correctly rounded and in no culture.</summary>
internal static class Numbers
{
    public const string DecimalComma = "A comma is no decimal mark or thousands separator here: write 1.5 or 1500.";

    /// <summary>The powers of ten that a double holds exactly.</summary>
    private static ReadOnlySpan<double> PowersOfTen =>
    [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
    ];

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

    /// <summary>
    /// Reads the number at the start of the text, and returns its length in bytes, or 0. Large documents are little else, and on the
    /// 17-digit numbers that programs write this is several times as fast as <see cref="double.Parse(string)"/>.
    /// </summary>
    public static int Scan(ReadOnlySpan<byte> text, out double value)
    {
        int i = text is [(byte)'-' or (byte)'+', ..] ? 1 : 0, first = i;
        long digits = 0;
        bool exact = Accumulate(text, ref i, ref digits);
        int count = i - first, exponent = 0;
        if (i < text.Length && text[i] == '.')
        {
            int point = ++i;
            exact &= Accumulate(text, ref i, ref digits);
            count += i - point;
            exponent = point - i;
        }

        if (count == 0)
        {
            value = 0;
            return 0;
        }

        if (i < text.Length && (text[i] | 0x20) == 'e')
        {
            int start = text[(i + 1)..] is [(byte)'-' or (byte)'+', ..] ? i + 2 : i + 1, end = start;
            long written = 0;
            exact &= Accumulate(text, ref end, ref written) && written < 1000;
            exponent += (int)(text[start - 1] == '-' ? -written : written);
            i = end > start ? end : i;
        }

        value = exact && TryScale(digits, exponent, out double scaled)
            ? (text[0] == '-' ? -scaled : scaled)
            : double.Parse(text[..i], NumberStyles.Float, CultureInfo.InvariantCulture);
        return i;
    }

    /// <summary>Appends a run of digits to a whole number. False if they do not fit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Accumulate(ReadOnlySpan<byte> text, ref int position, ref long number)
    {
        int i = position;
        long sum = number;
        bool fits = true;
        for (; (uint)i < (uint)text.Length && (uint)(text[i] - '0') <= 9; i++)
        {
            fits &= sum < 100_000_000_000_000_000;
            sum = fits ? (sum * 10) + (text[i] - '0') : sum;
        }

        (position, number) = (i, sum);
        return fits;
    }

    /// <summary>digits × 10^exponent, where a cheap computation is sure to round correctly.</summary>
    private static bool TryScale(long digits, int exponent, out double value)
    {
        value = digits;
        if (exponent is < -22 or > 22)
        {
            return false;
        }

        if (digits <= 1L << 53)
        {
            // Both operands are exact, so there is one rounding.
            value = exponent < 0 ? value / PowersOfTen[-exponent] : value * PowersOfTen[exponent];
            return true;
        }

        if (exponent > 0)
        {
            return false;
        }

        // The true quotient is head + tail, with the remainder exact and the tail good to 2⁻⁵¹ of itself. If the sum rounds the same
        // way for a tail that is far more wrong than that, it is not near a tie.
        double power = PowersOfTen[-exponent], head = value / power;
        double tail = (Math.FusedMultiplyAdd(-head, power, value) + (digits - (long)value)) / power;
        value = head + (tail * (1 + 1e-9));
        return value == head + (tail * (1 - 1e-9));
    }
}
