using Perp.Cli.Failures;
using Perp.Cli.Parsing;
using Perp.Cli.Remote;
using Perp.Cli.Solving;
using Perp.Cli.Terminal;
using Perp.Cli.Writing;
using Perp.Formats;
using Perp.Solver.Engine;

namespace Perp.Cli.Commands;

/// <summary>AMPL's solver protocol: read STUB.nl, write STUB.sol, and exit with 0 whenever that was written.</summary>
internal static class AmplCommand
{
    public static ExitCode Run(string[] words, Screen screen)
    {
        // Flags of the AMPL solver library, such as -s, may come before the stub, and change nothing here.
        string[] operands = [.. words.Where(word => word != "-AMPL").SkipWhile(word => word is ['-', _])];
        string stub = operands.FirstOrDefault() ?? throw new CommandException("The call is 'perp STUB -AMPL [key=value ...]'.");
        stub = stub.EndsWith(".nl", StringComparison.OrdinalIgnoreCase) && !File.Exists($"{stub}.nl") ? stub : $"{stub}.nl";
        try
        {
            using var solution = OpenSolution(Path.ChangeExtension(stub, ".sol"));
            var options = AmplOptions.Parse(Environment.GetEnvironmentVariable(AmplOptions.Variable), operands.Skip(1));
            var file = Files.Open(stub);
            var loaded = file.Load(options.Solver);
            loaded.CheckSolvable();

            // Pyomo shows the message only after a failure, and these say that the file may not be the model that was meant.
            foreach (string warning in loaded.Problem.Warnings)
            {
                screen.Error($"warning: {warning}");
            }

            using ISolver solver = options.Server is { } server
                ? new RemoteSolver(server, options.ApiKey, null, screen)
                : new LocalSolver();
            var (result, messages) = Solve(solver, file, loaded, options, screen);
            solution.WriteWhole(stream =>
            {
                using var writer = OutputFile.Text(stream);
                SolWriter.Write(writer, loaded, messages, result);
            });

            // Clients show the .sol file's message themselves, so it is printed only on request.
            foreach (string message in options.ShowsIterations || result is null ? messages : [])
            {
                screen.Line(message);
            }

            return ExitCode.Success;
        }
        catch (Exception exception) when (CommandException.From(exception) is { } failure)
        {
            return failure.Report(screen, stub);
        }
    }

    public static void ListOptions(Screen screen)
    {
        var entries = OptionInfo.All.Select(
            option => new Flag(option.Name, option.Kind == OptionKind.Switch ? "0|1" : option.Hint, option.Description));
        var aliases = AmplOptions.Aliases.Select(
            alias => new Flag(alias.Name, "number", $"Ipopt's name for {AmplOptions.SnakeCase(alias.Meaning)}"));
        foreach (var entry in entries.Concat(AmplOptions.Own).Concat(aliases).OrderBy(entry => entry.Name, StringComparer.Ordinal))
        {
            screen.Line($"{AmplOptions.SnakeCase(entry.Name),-22}{entry.Description}: {entry.Value}");
        }
    }

    /// <summary>The protocol's clients read whatever .sol file they find, so an older answer must be gone whatever fails later.</summary>
    private static OutputFile OpenSolution(string path)
    {
        Files.CheckOutput(path, []);
        var solution = Files.HoldsModel(path)
            ? throw new CommandException($"The solution '{path}' would overwrite a model.")
            : new OutputFile(path);
        solution.DeleteOld();
        return solution;
    }

    private static (SolveResult? Result, string[] Messages) Solve(
        ISolver solver, ProblemFile file, LoadedProblem loaded, AmplOptions options, Screen screen)
    {
        try
        {
            using var interrupt = new Interrupt(needsReader: solver is LocalSolver);
            var table = options.ShowsIterations ? new IterationTable(screen, toError: false) : null;
            var result = solver.Solve(file, loaded, options.Solver, table, interrupt.Arm());
            return (result, [
                $"{CommandLine.Version}: {ResultJson.Name(result.Status)}; objective {Figure.Precise(result.Objective)}",
                $"violation {Figure.Rough(result.Violation)}, stationarity {ResultJson.Name(result.Stationarity)}",
                .. result.Bound is null ? Array.Empty<string>() : [$"bound {ResultView.Bound(result)}"],
                ResultView.Work(result),
                result.Message,
                .. result.Warnings.Select(warning => $"warning: {warning}"),
            ]);
        }
        catch (Exception exception) when (CommandException.From(exception) is { } failure)
        {
            return (null, [$"{CommandLine.Version}: failure", failure.Message]);
        }
    }
}
