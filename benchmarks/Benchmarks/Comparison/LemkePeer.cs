using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using Perp.Benchmarks.Suites;

namespace Perp.Benchmarks.Comparison;

/// <summary>Siconos' Lemke method, through a script that times it, stops it at the cap and measures the violation of its point.</summary>
internal static partial class LemkePeer
{
    /// <summary>The seconds beyond the cap in which the script must start and read its problem.</summary>
    private const double Grace = 30;

    /// <summary>Null unless the problem is a plain LCP in a file.</summary>
    public static Run? Solve(Instance instance, RunSettings settings)
    {
        var problem = instance.Problem;
        if (instance.File is null || !problem.IsQuadratic || problem.PairCount != problem.VariableCount)
        {
            return null;
        }

        double cap = settings.CapFor(instance);
        var command = new ProcessStartInfo(settings.LemkeScript!, [cap.ToString(CultureInfo.InvariantCulture), instance.File])
        {
            RedirectStandardOutput = true,
            Environment = { ["OPENBLAS_NUM_THREADS"] = Environment.GetEnvironmentVariable("OPENBLAS_NUM_THREADS") ?? "1" },
        };
        long started = Stopwatch.GetTimestamp();
        using var process = Process.Start(command)!;
        var output = process.StandardOutput.ReadToEndAsync();
        if (!process.WaitForExit(Timing.Milliseconds(cap + Grace)))
        {
            process.Kill(entireProcessTree: true);
            return RunOf(instance, Contender.LimitReached, double.PositiveInfinity, cap);
        }

        return process.ExitCode == 0
            ? Parse(instance, output.Result)
            : RunOf(instance, Contender.Crashed, double.PositiveInfinity, Timing.SecondsSince(started));
    }

    /// <summary>The run in the script's last line of JSON, or null if it has passed the problem over.</summary>
    public static Run? Parse(Instance instance, string output)
    {
        if (output.Split('\n').LastOrDefault(line => line.StartsWith('{')) is not { } last)
        {
            return null;
        }

        using var document = JsonDocument.Parse(NonFinite().Replace(last, ": 1e999"));
        var (measured, seconds) = (document.RootElement.GetProperty("violation"), document.RootElement.GetProperty("seconds").GetDouble());
        if (measured.ValueKind == JsonValueKind.Null)
        {
            return RunOf(instance, Contender.LimitReached, double.PositiveInfinity, seconds);
        }

        double violation = double.Parse(measured.GetRawText(), CultureInfo.InvariantCulture);
        return RunOf(instance, violation <= instance.Known.Tolerance ? "solved" : "infeasible", violation, seconds);
    }

    private static Run RunOf(Instance instance, string status, double violation, double seconds) =>
        new(instance.Key, Contender.SiconosLemke, instance.Problem.VariableCount, instance.Known, status, 0, violation, seconds, 0);

    /// <summary>Python writes these, and JSON does not have them.</summary>
    [GeneratedRegex(@":\s*(NaN|Infinity)\b")]
    private static partial Regex NonFinite();
}
