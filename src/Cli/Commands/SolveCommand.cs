using Perp.Cli.Failures;
using Perp.Cli.Parsing;
using Perp.Cli.Remote;
using Perp.Cli.Solving;
using Perp.Cli.Terminal;
using Perp.Formats;
using Perp.Solver.Engine;

namespace Perp.Cli.Commands;

/// <summary>Solves each file in turn. A file that fails does not stop the others.</summary>
internal sealed class SolveCommand(Arguments arguments, Screen screen, OptionSet options, ResultOutput output, ISolver solver)
{
    /// <summary>A smaller document is read and solved before any preparation could pay.</summary>
    private const int LargeBytes = 1 << 20;

    private static readonly Flag Verbose = new("verbose", null, "Show the iterations when piped too; with --json, on standard error");
    private static readonly Flag Quiet = new("quiet", null, "Show no iterations on a terminal", 'q');
    private static readonly Flag Progress = new("progress", null, "Write the iterations to standard error as JSON, one a line");
    private static readonly Flag StartFrom = new("start-from", "ID", "With --server, warm-start from that job's result");

    private readonly List<KeyValuePair<string, double>> values = ParameterFlags.Values(arguments);
    private readonly Sweep? sweep = ParameterFlags.SweepOf(arguments);

    public static Verb Create() => new(
        "solve",
        "FILE...",
        "Solve .json, .pb and .nl files, gzipped or not.\n"
        + "'-', or no file, reads standard input. Flags win over a file's options. Ctrl-C stops and prints the best point so far.",
        [
            ResultOutput.Json, ResultOutput.File, Verbose, Quiet, Progress, ServiceClient.Server, ServiceClient.ApiKey, StartFrom,
            ParameterFlags.Set, ParameterFlags.Sweep, EarlierResult.Resolve, .. Arguments.OptionFlags,
        ],
        [
            "perp solve model.json",
            "perp solve model.nl --effort thorough --time-limit 60 --output result.csv",
            "perp solve model.json --set price=3 --sweep demand=100:150:11 --output sweep.csv",
            "perp solve --json a.json b.json.gz > results.jsonl",
            "perp generate qpec 20 80 | perp solve --server http://localhost:5080",
        ],
        Run);

    private static ExitCode Run(Arguments arguments, Screen screen)
    {
        var files = Files.Inputs(arguments, "solve");
        var options = arguments.Options();
        if (arguments[EarlierResult.Resolve] is not null && arguments[ServiceClient.Server] is not null)
        {
            throw new CommandException("--resolve solves on this machine. With --server, name a job in --start-from.");
        }

        using var output = new ResultOutput(arguments, screen, files);
        using ISolver solver = arguments[ServiceClient.Server] is { } server
            ? new RemoteSolver(server, arguments[ServiceClient.ApiKey], arguments[StartFrom], screen)
            : arguments[StartFrom] is null ? new LocalSolver(EarlierResult.Read(arguments))
            : throw new CommandException("--start-from names a job, so it needs --server.");
        return new SolveCommand(arguments, screen, options, output, solver).SolveAll(files);
    }

    private ExitCode SolveAll(List<string> files)
    {
        var worst = ExitCode.Success;

        // A file or a service keeps the results for a caller that has gone.
        using var interrupt = new Interrupt(needsReader: solver is LocalSolver && !output.HasFile);
        foreach (string path in files)
        {
            ExitCode code;
            try
            {
                code = interrupt.Happened
                    ? throw new CommandException("Not solved: the run was interrupted.", ExitCode.NotSolved)
                    : Solve(path, interrupt);
            }
            catch (Exception exception)
            {
                code = output.Fail(Files.Label(path), exception);
            }

            worst = code > worst ? code : worst;
        }

        output.Commit();
        return worst;
    }

    /// <summary>Only a server needs the file's content, which may be a tenth of a large solve's memory.</summary>
    private (ProblemFile File, LoadedProblem Loaded) Load(string path)
    {
        // A pipe or a gzipped file shows its size only once it is read.
        PrepareFor(File.Exists(path) ? new FileInfo(path).Length : 0);
        var file = Files.Open(path);
        PrepareFor(file.Content.Length);
        var loaded = file.Load(options, out var document).With(sweep is null ? values : [.. values, new(sweep.Name, sweep.Values[0])]);
        if (solver is RemoteSolver && (sweep is not null || values.Count > 0))
        {
            file = file with { Content = ParameterValues.Rewrite(document!, file.Format, loaded.Problem) };
        }

        return (solver is RemoteSolver ? file : file with { Content = default }, loaded);
    }

    private void PrepareFor(long bytes)
    {
        if (solver is LocalSolver local && bytes > LargeBytes)
        {
            local.PrepareForLargeProblem();
        }
    }

    private ExitCode Solve(string path, Interrupt interrupt)
    {
        var (file, loaded) = Load(path);
        output.Begin(loaded);
        SolveResult SolveFirst() => solver.Solve(file, loaded, options, History(), interrupt.Arm());
        return sweep is null ? Write(SolveFirst(), loaded) : Sweep(sweep, loaded, SolveFirst, interrupt);
    }

    /// <summary>An interrupt ends the sweep after the solve that it has stopped.</summary>
    private ExitCode Sweep(Sweep swept, LoadedProblem loaded, Func<SolveResult> solveFirst, Interrupt interrupt)
    {
        output.BeginSweep(loaded, ParameterValues.NameOf(swept.Name));
        var worst = Write(solveFirst(), loaded);
        foreach (double value in swept.Values.Skip(1).TakeWhile(_ => !interrupt.Happened))
        {
            loaded = loaded.With([new(swept.Name, value)]);
            var code = Write(solver.Resolve(loaded, History(), interrupt.Arm()), loaded);
            worst = code > worst ? code : worst;
        }

        output.EndSweep();
        return interrupt.Happened ? ExitCode.NotSolved : worst;
    }

    private ExitCode Write(SolveResult result, LoadedProblem loaded)
    {
        output.Write(result, loaded);
        return result.Status == SolveStatus.Solved ? ExitCode.Success : ExitCode.NotSolved;
    }

    /// <summary>A sweep's own table has standard output to itself.</summary>
    private IProgress<Iteration>? History()
    {
        if (arguments.Has(Progress))
        {
            return new IterationLines(screen);
        }

        bool isBesideResult = output.IsReadable && sweep is null;
        bool isShown = !arguments.Has(Quiet) && (arguments.Has(Verbose) || (screen.IsTerminal && isBesideResult));
        return isShown ? new IterationTable(screen, toError: !isBesideResult) : null;
    }
}
