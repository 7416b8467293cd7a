using Perp.Cli.Failures;
using Perp.Cli.Parsing;
using Perp.Cli.Solving;
using Perp.Cli.Terminal;
using Perp.Formats.Text;

namespace Perp.Cli.Commands;

/// <summary>Chooses the command. Each is built only when it is asked for, since a small solve is mostly start-up.</summary>
internal static class CommandLine
{
    public static readonly string[] Names = ["solve", "validate", "convert", "generate", "jobs"];

    public static string Version => $"perp {typeof(CommandLine).Assembly.GetName().Version!.ToString(3)}";

    public static ExitCode Run(string[] words, Screen screen)
    {
        try
        {
            return Dispatch(words, screen);
        }
        catch (Exception exception) when (CommandException.From(exception) is { } failure)
        {
            return failure.Report(screen);
        }
    }

    public static Command Find(string name) => name switch
    {
        "solve" => SolveCommand.Create(),
        "validate" => ValidateCommand.Create(),
        "convert" => ConvertCommand.Create(),
        "generate" => GenerateCommand.Create(),
        "jobs" => JobsCommand.Create(),
        _ when File.Exists(name) || File.Exists($"{name}.nl") =>
            throw new CommandException($"To solve a file, run 'perp solve {name}'. As an AMPL solver, run 'perp {name} -AMPL'."),
        _ => throw new CommandException(Spelling.Unknown("command", name, Names)),
    };

    private static ExitCode Dispatch(string[] words, Screen screen)
    {
        if (words.Contains("-AMPL"))
        {
            return AmplCommand.Run(words, screen);
        }

        switch (words)
        {
            case [] or ["help"] or ["--help" or "-h" or "-?", ..]:
                Help.Overview(screen);
                return words.Length == 0 ? ExitCode.BadInput : ExitCode.Success;
            case ["-v" or "--version", ..]:
                screen.Line(Version);
                return ExitCode.Success;
            case ["-=", ..]:
                AmplCommand.ListOptions(screen);
                return ExitCode.Success;
            case ["help", var topic, ..]:
                Help.Of(Find(topic), screen);
                return ExitCode.Success;
            case [var name, .. var rest] when rest.Contains("--help") || rest.Contains("-h"):
                Help.Of(Find(name), screen);
                return ExitCode.Success;
            default:
                var command = Find(words[0]);
                return command.Run(new Arguments(words.AsSpan(1), command.Flags), screen);
        }
    }
}
