using System.Globalization;
using System.Text.Json;
using Perp.MipPeers;

if (args is not [var solver, var bigText, var capText, var path] || !IsPositive(bigText, out double big)
    || !IsPositive(capText, out double cap))
{
    Console.Error.WriteLine("Usage: Perp.MipPeers scip|highs|cbc M SECONDS FILE, where M and SECONDS are positive numbers.");
    return 2;
}

try
{
    Console.WriteLine(JsonSerializer.Serialize(BigM.Solve(LinearProblem.Read(path), solver, big, cap), JsonSerializerOptions.Web));
    return 0;
}
catch (Exception fault) when (fault is IOException or InvalidDataException or JsonException)
{
    Console.Error.WriteLine($"{path}: {fault.Message}");
    return 2;
}

static bool IsPositive(string text, out double value) =>
    double.TryParse(text, CultureInfo.InvariantCulture, out value) && double.IsFinite(value) && value > 0;
