using System.Globalization;
using Perp.Cli.Failures;
using Perp.Formats.Text;

namespace Perp.Cli.Parsing;

/// <summary>The values that a parameter takes in turn.</summary>
internal sealed record Sweep(string Name, double[] Values);

/// <summary>The flags that give parameters other values than the document's.</summary>
internal static class ParameterFlags
{
    public static readonly Flag Set =
        new("set", "NAME=VALUE", "Give a parameter another value; it may be repeated") { IsRepeatable = true };

    public static readonly Flag Sweep = new(
        "sweep", "NAME=FROM:TO:COUNT|NAME=A,B,...", "Solve for each value of a parameter, each time from the solve before");

    /// <summary>More than anyone waits for, so a larger count is a slip.</summary>
    private const int MostValues = 1_000_000;

    /// <summary>Evenly spaced values are rounded to this many digits, so that 0:1:11 has 0.3 and not its neighbour.</summary>
    private const string EvenDigits = "G15";

    public static List<KeyValuePair<string, double>> Values(Arguments arguments) => arguments.All(Set).ConvertAll(text =>
    {
        var (name, value) = Split(Set, text);
        return KeyValuePair.Create(name, Number(Set, name, value));
    });

    public static Sweep? SweepOf(Arguments arguments)
    {
        if (arguments[Sweep] is not { } text)
        {
            return null;
        }

        var (name, values) = Split(Sweep, text);
        return new Sweep(name, values.Split(':') switch
        {
            [var list] => [.. list.Split(',').Select(value => Number(Sweep, name, value))],
            [var from, var to, var count] => Evenly(name, Number(Sweep, name, from), Number(Sweep, name, to), Number(Sweep, name, count)),
            _ => throw new CommandException($"--sweep {name}: a range is FROM:TO:COUNT, such as 100:150:11."),
        });
    }

    private static double[] Evenly(string name, double from, double to, double count)
    {
        if (!double.IsInteger(count) || count < (from == to ? 1 : 2) || count > MostValues)
        {
            throw new CommandException(
                $"--sweep {name}: the last of FROM:TO:COUNT is the number of values, a whole number from 2 to {MostValues:N0}, "
                + $"but it is {Numbers.Format(count)}.");
        }

        double At(int k)
        {
            double share = k / (count - 1), exact = (((count - 1 - k) * from) + (k * to)) / (count - 1);
            exact = double.IsFinite(exact) ? exact : ((1 - share) * from) + (share * to);
            return double.Parse(exact.ToString(EvenDigits, CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
        }

        return [.. Enumerable.Range(0, (int)count).Select(k => k == 0 ? from : k == count - 1 ? to : At(k))];
    }

    private static (string Name, string Value) Split(Flag flag, string text) =>
        text.Split('=', 2) is [var name, var value] && name.Trim() != ""
            ? (name.Trim(), value)
            : throw new CommandException($"--{flag.Name} needs {flag.Value}, but it is {Plain.Quote(text)}.");

    private static double Number(Flag flag, string name, string text) =>
        (Numbers.TryParse(text, out double value) ?? (double.IsFinite(value) ? null : "A value must be a finite number.")) is { } fault
            ? throw new CommandException($"--{flag.Name} {name}: {fault}")
            : value;
}
