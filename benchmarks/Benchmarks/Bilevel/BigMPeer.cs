using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Perp.Benchmarks.Bilevel;

/// <summary>A program that solves a big-M formulation and times itself, called as <c>COMMAND M SECONDS FILE</c>.</summary>
internal sealed partial class BigMPeer(string solver, string program, params string[] leadingArguments)
{
    /// <summary>The seconds beyond the cap in which the program must start, read its problem and solve its branch again.</summary>
    private const double Grace = 30;

    public ProofRun Solve(string problem, string file, double big, double cap)
    {
        string[] arguments =
            [.. leadingArguments, big.ToString(CultureInfo.InvariantCulture), cap.ToString(CultureInfo.InvariantCulture), file];
        var command = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            Environment = { ["OPENBLAS_NUM_THREADS"] = "1", ["OMP_NUM_THREADS"] = "1" },
        };
        using var process = Process.Start(command)!;
        var output = process.StandardOutput.ReadToEndAsync();
        if (!process.WaitForExit(Timing.Milliseconds(cap + Grace)))
        {
            process.Kill(entireProcessTree: true);
            return new ProofRun(problem, solver, false, null, cap + Grace, cap) { BigM = big };
        }

        // A failure is not recorded as a capped run, which would flatter Perp.
        string? answer = process.ExitCode == 0 ? output.Result.Split('\n').LastOrDefault(line => line.StartsWith('{')) : null;
        if (answer is null)
        {
            throw new InvalidDataException($"{solver} gave no answer on {problem}, and ended with the code {process.ExitCode}.");
        }

        var outcome = JsonSerializer.Deserialize<Outcome>(NonFinite().Replace(answer, ": null"), JsonSerializerOptions.Web)!;
        return new ProofRun(problem, solver, outcome.Proven, outcome.Objective, outcome.Seconds, cap) { BigM = big };
    }

    /// <summary>Python writes these, and JSON does not have them.</summary>
    [GeneratedRegex(@":\s*(NaN|-?Infinity)\b")]
    private static partial Regex NonFinite();

    private sealed record Outcome(double Seconds, bool Proven, double? Objective);
}
