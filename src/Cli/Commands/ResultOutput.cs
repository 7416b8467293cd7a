using Perp.Cli.Failures;
using Perp.Cli.Parsing;
using Perp.Cli.Terminal;
using Perp.Cli.Writing;
using Perp.Formats;
using Perp.Formats.Json;
using Perp.Solver.Engine;

namespace Perp.Cli.Commands;

/// <summary>Where results go: words or JSON lines on standard output, and JSON or CSV in a file.</summary>
internal sealed class ResultOutput : IDisposable
{
    public static readonly Flag Json = new("json", null, "Print JSON, one line for each file, job or value of a sweep");
    public static readonly Flag File = new("output", "FILE", "Also write the result to a .csv or JSON file, with .gz to compress it", 'o');

    private readonly Screen screen;
    private readonly string? path;
    private readonly bool isCsv, isBatch;
    private OutputFile? file;
    private SweepTable? sweepTable;
    private SweepCsv? sweepCsv;
    private bool hasBegun, hasResult;

    public ResultOutput(Arguments arguments, Screen screen, List<string> inputs)
    {
        this.screen = screen;
        path = arguments[File] == Files.Standard ? null : arguments[File];
        IsReadable = !arguments.Has(Json) && arguments[File] != Files.Standard;
        isCsv = path is not null && Gzip.WithoutExtension(path).EndsWith(".csv", StringComparison.OrdinalIgnoreCase);
        isBatch = inputs.Count > 1;
        Files.CheckOutput(path, inputs);
        if (path is not null && Files.HoldsModel(path))
        {
            throw new CommandException($"The output '{path}' would overwrite a model. Give --output another file for the results.");
        }

        if (isCsv && isBatch)
        {
            throw new CommandException("A CSV file holds one result. Solve one file, or write JSON, which has a line for each.");
        }
    }

    /// <summary>Standard output is for people.</summary>
    public bool IsReadable { get; }

    public bool HasFile => path is not null;

    /// <summary>Comes before a long wait, which a file that cannot be written would waste. A pipe is opened only now.</summary>
    public OutputFile? OpenFile() => file ??= path is null ? null : new OutputFile(path);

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
        sweepCsv = isCsv ? new SweepCsv(parameter, names, hasSlopes) : null;
    }

    public void EndSweep() => sweepTable?.End();

    /// <summary>The screen gets the result even if the disk is full.</summary>
    public void Write(SolveResult result, LoadedProblem loaded)
    {
        try
        {
            WriteFile(result, loaded.Outline(), loaded.VariableNames);
        }
        finally
        {
            Show(result, loaded);
        }
    }

    public void WriteFile(SolveResult result, ProblemOutline? outline, IReadOnlyList<string>? variableNames)
    {
        OpenFile()?.Append(stream => WriteResult(stream, result, outline, variableNames));
        hasResult = true;
    }

    /// <summary>Only now is an older file replaced, and only by one that holds a result.</summary>
    public void Commit()
    {
        if (hasResult)
        {
            file?.Commit();
        }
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

        if (isBatch)
        {
            OpenFile()?.Append(stream => WriteLine(stream, line));
        }

        return failure.Report(screen, label);
    }

    public void Dispose() => file?.Dispose();

    private static void WriteLine(Stream stream, byte[] json) => stream.Write([.. json, (byte)'\n']);

    private void Show(SolveResult result, LoadedProblem loaded)
    {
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

    private void WriteResult(Stream stream, SolveResult result, ProblemOutline? outline, IReadOnlyList<string>? variableNames)
    {
        if (!isCsv)
        {
            WriteLine(stream, ResultJson.ToUtf8(result, variableNames));
            return;
        }

        using var writer = OutputFile.Text(stream);
        if (sweepCsv is null)
        {
            Csv.WriteResult(writer, result, outline);
            return;
        }

        if (!hasResult)
        {
            sweepCsv.WriteHeader(writer);
        }

        sweepCsv.Write(writer, result);
    }
}
