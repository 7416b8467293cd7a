namespace Perp.Solver.Engine;

internal static class Tuning
{
    private static readonly Dictionary<string, double> Overrides = Environment.GetEnvironmentVariables().Keys.Cast<string>().Where(k => k.StartsWith("T_", StringComparison.Ordinal)).ToDictionary(k => k[2..], k => double.Parse(Environment.GetEnvironmentVariable(k)!, System.Globalization.CultureInfo.InvariantCulture));
    public static readonly int Pause = (int)Get("PAUSE", 3);
    public static readonly double PUSH = Get("PUSH", 1);
    public static readonly double KE = Get("KE", 10);
    public static readonly double MUMIN = Get("MUMIN", 0.02);
    public static readonly double WMU = Get("WMU", 10);
    public static readonly double SMU = Get("SMU", 1e-3);
    public static readonly double K = Get("K", 30);
    public static readonly double SOFT = Get("SOFT", 1e-6);
    public static readonly int Trace = (int)Get("TRACE", 0);
    public static readonly double A = Get("A", double.NaN), B = Get("B", double.NaN), C = Get("C", double.NaN), D = Get("D", double.NaN), E = Get("E", double.NaN);

    public static double Or(this double value, double other) => double.IsNaN(value) ? other : value;

    public static double Get(string name, double value) => Overrides.TryGetValue(name, out double found) ? found : value;

    public static void Log(string text) => Console.Error.WriteLine(text);
}
