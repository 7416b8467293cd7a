using System.Diagnostics;
using System.Text.Json;
using System.Text.RegularExpressions;
using MathNet.Numerics.Statistics;
using Perp.Benchmarks.Comparison;
using Perp.Benchmarks.Reports;
using Perp.Benchmarks.Suites;

namespace Perp.Benchmarks.Experiments;

/// <summary>One problem in both releases. The times of the whole processes include starting up and reading.</summary>
internal sealed record ReleaseRuns(Run Old, Run New, double OldProcessSeconds, double NewProcessSeconds, double? LaterSeconds);

/// <summary>Two builds of the tool, each started afresh for each problem as a user starts it, in turn.</summary>
/// <param name="OldTool">The perp.dll of the release to compare with.</param>
/// <param name="NewTool">The perp.dll, or the native program, to measure.</param>
/// <param name="Generator">The script that makes the generated families.</param>
internal sealed record FreshProcesses(string OldTool, string NewTool, string? Generator)
{
    /// <summary>A run this short is repeated, and the faster one counts. So many in one process give the time of a later solve.</summary>
    private const double LongestRepeated = 1;
    private const int SolvesInOneProcess = 4;

    public IEnumerable<ReleaseRuns> Measure(string folder, string suite, string only)
    {
        string scratch = Path.Combine(Path.GetTempPath(), $"{Path.GetRandomFileName()}.json");
        try
        {
            foreach (var row in CsvFile.Read(Path.Combine(folder, suite, "index.csv")).Where(row => Regex.IsMatch(row["name"], only)))
            {
                if (Suite.IsGenerated(suite))
                {
                    File.WriteAllBytes(scratch, GeneratorScript.Run(Generator, row["name"]));
                }

                string file = Suite.IsGenerated(suite) ? scratch : Path.Combine(folder, suite, row["file"]);
                Run Read(string line) => Parse(new RunKey(suite, row["name"], 0), KnownAnswer.From(row), line);
                var (old, now) = (Fastest(OldTool, file, Read), Fastest(NewTool, file, Read));
                double? later = now.Run.Seconds < LongestRepeated
                    ? Solve(NewTool, [.. Enumerable.Repeat(file, SolvesInOneProcess)]).Skip(1).Min(line => Read(line).Seconds)
                    : null;
                Console.Error.WriteLine($"{suite,-9}{row["name"],-44}{old.Run.Outcome,-9}{old.Run.Seconds,-8:G3}"
                    + $"{now.Run.Outcome,-9}{now.Run.Seconds,-8:G3}{later:G3}");
                yield return new ReleaseRuns(old.Run, now.Run, old.Seconds, now.Seconds, later);
            }
        }
        finally
        {
            File.Delete(scratch);
        }
    }

    /// <summary>A line of <c>perp solve --json</c>. One that reports an error is a run without a point.</summary>
    public static Run Parse(RunKey key, KnownAnswer known, string line)
    {
        using var document = JsonDocument.Parse(line);
        var result = document.RootElement;
        double Figure(string name) =>
            result.TryGetProperty(name, out var value) && value.ValueKind == JsonValueKind.Number ? value.GetDouble() : double.NaN;
        string status = result.TryGetProperty("status", out var given) ? given.GetString()! : Contender.Refused;
        return new Run(key, Contender.Auto, 0, known, status, Figure("objective"), Figure("violation"), Figure("solveSeconds"), 0);
    }

    public static Table Summarise(IEnumerable<ReleaseRuns> all)
    {
        static bool IsRight(Run run) => run.Outcome == Outcome.Best && run.HasRightStatus;
        var table = new Table(
            "One process for each problem",
            "The speed is the geometric mean of the old time over the new where both are right: by solveSeconds, and by the whole "
            + "process. The last column is the new tool's first solve over a later one in the same process, for those under a second.",
            "suite", "problems", "old is right", "new is right", "speed", "of the process", "first / later");
        foreach (var suite in all.GroupBy(runs => runs.New.Key.Suite))
        {
            var both = suite.Where(runs => IsRight(runs.Old) && IsRight(runs.New)).ToList();
            table.Add(
                suite.Key, suite.Count(), suite.Count(runs => IsRight(runs.Old)), suite.Count(runs => IsRight(runs.New)),
                both.Select(runs => runs.Old.Seconds / runs.New.Seconds).GeometricMean(),
                both.Select(runs => runs.OldProcessSeconds / runs.NewProcessSeconds).GeometricMean(),
                suite.Select(runs => runs.New.Seconds / runs.LaterSeconds).OfType<double>().GeometricMean());
        }

        return table;
    }

    private static (Run Run, double Seconds) Fastest(string tool, string file, Func<string, Run> read)
    {
        (Run Run, double Seconds) Once()
        {
            long started = Stopwatch.GetTimestamp();
            string line = Solve(tool, file)[0];
            double seconds = Timing.SecondsSince(started);
            return (read(line), seconds);
        }

        var first = Once();
        return first.Run.Seconds < LongestRepeated && Once() is var second && second.Seconds < first.Seconds ? second : first;
    }

    private static string[] Solve(string tool, params string[] files)
    {
        string[] words = [.. Path.GetExtension(tool) == ".dll" ? ["dotnet"] : Array.Empty<string>(), tool, "solve", "--json", .. files];
        var command = new ProcessStartInfo(words[0], words[1..]) { RedirectStandardOutput = true };
        using var process = Process.Start(command)!;
        string[] lines = process.StandardOutput.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries);
        process.WaitForExit();
        return lines.Length == files.Length && lines[0].StartsWith('{')
            ? lines
            : throw new InvalidDataException($"{tool} gave no result for {files[0]}.");
    }
}
