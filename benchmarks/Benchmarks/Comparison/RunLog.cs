using System.Globalization;
using Perp.Benchmarks.Suites;

namespace Perp.Benchmarks.Comparison;

/// <summary>The file runs.csv, which gets each run as it ends, so that a comparison can be stopped, resumed or made in parts.</summary>
internal sealed class RunLog(string folder)
{
    private const string Header =
        "suite,problem,start,solver,variables,sense,best,also,status,objective,violation,seconds,iterations,outcome,exact,tolerance";

    private readonly string path = Path.Combine(folder, "runs.csv");

    public bool Exists => File.Exists(path);

    /// <summary>A file with other columns is first written again with these.</summary>
    public void Append(Run run)
    {
        Directory.CreateDirectory(folder);
        if (!Exists || File.ReadLines(path).FirstOrDefault() != Header)
        {
            File.WriteAllLines(path, [Header, .. (Exists ? Read() : []).Select(Line)]);
        }

        File.AppendAllLines(path, [Line(run)]);
    }

    /// <summary>Of repeated runs the last counts.</summary>
    public List<Run> Read() =>
        [.. CsvFile.Read(path).Select(Parse).GroupBy(run => (run.Key, run.Solver)).Select(repeats => repeats.Last())];

    private static string Line(Run run)
    {
        var (known, key) = (run.Known, run.Key);
        object?[] fields =
        [
            key.Suite, key.Problem, key.Start, run.Solver, run.Variables, known.Maximize ? "maximize" : "minimize",
            known.Status == "solved" ? known.Best : known.Status, known.OtherStatus,
            run.Status, run.Objective, run.Violation, run.Seconds, run.Iterations, run.Outcome.ToString().ToLowerInvariant(),
            known.IsExact ? "yes" : "", known.Tolerance,
        ];
        return CsvFile.Line(fields);
    }

    private static Run Parse(Dictionary<string, string> row)
    {
        double Number(string column) => double.Parse(row[column], CultureInfo.InvariantCulture);
        return new Run(
            new RunKey(row["suite"], row["problem"], (int)Number("start")), row["solver"], (int)Number("variables"), KnownAnswer.From(row),
            row["status"], Number("objective"), Number("violation"), Number("seconds"), (long)Number("iterations"));
    }
}
