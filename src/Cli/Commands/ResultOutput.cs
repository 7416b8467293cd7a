using System.Text;
using Perp.Cli.Failures;
using Perp.Cli.Parsing;
using Perp.Cli.Terminal;
using Perp.Formats;
using Perp.Formats.Json;
using Perp.Solver.Engine;

namespace Perp.Cli.Commands;

/// <summary>Where results go: words or JSON lines on standard output, and JSON or CSV in a file.</summary>
internal sealed class ResultOutput : IDisposable
{
    public static readonly Flag Json = new("json", null, "Print JSON, one line for each file, job or value of a sweep");
    public static readonly Flag File = new("output", "FILE", "Also write the result to a file: CSV for .csv, or else JSON", 'o');

    private readonly Screen screen;
    private readonly string? path;
    private readonly bool isCsv, isBatch;
    private StreamWriter? file;
    private SweepTable? sweepTable;
    private SweepCsv? sweepCsv;
    private bool hasBegun;

    public ResultOutput(Arguments arguments, Screen screen, List<string> inputs)
    {
        this.screen = screen;
        path = arguments[File] == Files.Standard ? null : arguments[File];
        IsReadable = !arguments.Has(Json) && arguments[File] != Files.Standard;
        isCsv = path?.EndsWith(".csv", StringComparison.OrdinalIgnoreCase) ?? false;
        isBatch = inputs.Count > 1;
        Files.CheckOutput(path, inputs);
        if (isCsv && isBatch)
        {
            throw new CommandException("A CSV file holds one result. Solve one file, or write JSON, which has a line for each.");
        }
    }

    /// <summary>Standard output is for people.</summary>
    public bool IsReadable { get; }

    /// <summary>The file is opened only now, so that bad input leaves an older result alone, and a bad path costs no solve.</summary>
    public void Begin(LoadedProblem loaded)
    {
        OpenFile();
        if (IsReadable)
        {
            if (hasBegun)
            {
                screen.Line();
            }

            hasBegun = true;
            ResultView.Heading(screen, loaded);
        }
    }

    /// <summary>The results from here to <see cref="EndSweep"/> are the lines of one table.</summary>
    public void BeginSweep(LoadedProblem loaded, string parameter)
    {
        var (names, hasSlopes) = (loaded.VariableNames!, loaded.Options.Sensitivities);
        sweepTable = IsReadable ? new SweepTable(screen, parameter, names, hasSlopes) : null;
        sweepCsv = isCsv ? new SweepCsv(OpenFile()!, parameter, names, hasSlopes) : null;
        sweepCsv?.WriteHeader();
    }

    public void EndSweep() => sweepTable?.End();

    public void Write(SolveResult result, LoadedProblem loaded)
    {
        WriteFile(result, loaded.Outline(), loaded.VariableNames);
        if (sweepTable is not null)
        {
            sweepTable.Write(result);
        }
        else if (IsReadable)
        {
            ResultView.Show(screen, result, loaded.Outline());
        }
        else
        {
            screen.JsonLine(ResultJson.ToUtf8(result, loaded.VariableNames));
        }
    }

    public void WriteFile(SolveResult result, ProblemOutline? outline, IReadOnlyList<string>? variableNames)
    {
        if (OpenFile() is not { } writer)
        {
            return;
        }

        if (sweepCsv is not null)
        {
            sweepCsv.Write(result);
        }
        else if (isCsv)
        {
            Csv.WriteResult(writer, result, outline);
        }
        else
        {
            WriteLine(writer, ResultJson.ToUtf8(result, variableNames));
        }

        writer.Flush();
    }

    /// <summary>Reports a file that gave no result. In JSON it keeps its line, so that lines and files stay in step.</summary>
    public ExitCode Fail(string label, Exception exception)
    {
        var failure = CommandException.From(exception) ?? new CommandException($"Internal error: {exception}", ExitCode.NotSolved);
        var json = new JsonWriter().Open('{').Key("error").Text($"{label}: {failure.Message}").Key("errors").Open('{');
        foreach (var field in failure.Errors.GroupBy(error => error.Path))
        {
            json.Key(field.Key).Texts(field.Select(error => error.Message));
        }

        byte[] line = json.Close('}').Close('}').ToUtf8();
        if (!IsReadable)
        {
            screen.JsonLine(line);
        }

        if (isBatch && OpenFile() is { } writer)
        {
            WriteLine(writer, line);
        }

        return failure.Report(screen, label);
    }

    public void Dispose() => file?.Dispose();

    private static void WriteLine(StreamWriter writer, byte[] json) => writer.Write($"{Encoding.UTF8.GetString(json)}\n");

    private StreamWriter? OpenFile() => file ??= path is null ? null : Files.CreateText(path);
}
