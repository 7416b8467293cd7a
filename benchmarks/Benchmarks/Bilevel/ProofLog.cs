using System.Globalization;
using Perp.Benchmarks.Suites;

namespace Perp.Benchmarks.Bilevel;

/// <summary>The file bilevel.csv, which gets each run as it ends, so that the comparison can be made in parts.</summary>
internal sealed class ProofLog(string folder)
{
    private const string Header = "problem,solver,closed,objective,seconds,cap,best,bigM";

    private readonly string path = Path.Combine(folder, "bilevel.csv");

    public void Append(ProofRun run)
    {
        Directory.CreateDirectory(folder);
        string line = CsvFile.Line(
            [run.Problem, run.Solver, run.IsClosed ? "yes" : "no", run.Objective, run.Seconds, run.Cap, run.Best, run.BigM]);
        File.AppendAllLines(path, File.Exists(path) ? [line] : [Header, line]);
    }

    /// <summary>Of repeated runs the last counts.</summary>
    public List<ProofRun> Read() => File.Exists(path)
        ? [.. CsvFile.Read(path).Select(Parse).GroupBy(run => (run.Problem, run.Solver)).Select(repeats => repeats.Last())]
        : [];

    private static ProofRun Parse(Dictionary<string, string> row)
    {
        double Number(string column) => double.Parse(row[column], CultureInfo.InvariantCulture);
        double? Optional(string column) => row[column] == "" ? null : Number(column);
        return new ProofRun(row["problem"], row["solver"], row["closed"] == "yes", Optional("objective"), Number("seconds"), Number("cap"))
        {
            Best = Optional("best"),
            BigM = Optional("bigM"),
        };
    }
}
