using System.Globalization;

namespace Perp.Cli.Terminal;

/// <summary>Numbers for people. One that does not exist is a dash.</summary>
internal static class Figure
{
    public static string Precise(double? value) => Format(value, "g10");

    /// <summary>For tables with many columns.</summary>
    public static string Short(double? value) => Format(value, "g6");

    /// <summary>For violations and residuals, where the magnitude is what counts.</summary>
    public static string Rough(double? value) => value == 0 ? "0" : Format(value, "0.0e+00");

    public static string Seconds(double value) => Format(value, "0.000");

    private static string Format(double? value, string format) =>
        value is double known && double.IsFinite(known) ? (known + 0).ToString(format, CultureInfo.InvariantCulture) : "-";
}
