using System.CommandLine;
using System.CommandLine.Help;
using Perp.Cli.Failures;
using Perp.Cli.Parsing;
using Perp.Cli.Solving;
using Perp.Cli.Terminal;
using Perp.Formats.Text;

namespace Perp.Cli.Commands;

/// <summary>Chooses the command. Each is built only when it is asked for, since a small solve is mostly start-up.</summary>
internal static class CommandLine
{
    private static readonly string[] Names = ["solve", "validate", "convert", "generate", "jobs"];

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

    private static Verb Find(string name) => name switch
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
                ShowOverview(screen);
                return words.Length == 0 ? ExitCode.BadInput : ExitCode.Success;
            case ["-v" or "--version", ..]:
                screen.Line(Version);
                return ExitCode.Success;
            case ["-=", ..]:
                AmplCommand.ListOptions(screen);
                return ExitCode.Success;
            case ["help", var topic, ..]:
                ShowHelp(Find(topic), screen);
                return ExitCode.Success;
            case [var name, .. var rest] when rest.Contains("--help") || rest.Contains("-h"):
                ShowHelp(Find(name), screen);
                return ExitCode.Success;
            default:
                var verb = Find(words[0]);
                return verb.Run(new Arguments(verb.ToCommand(), verb.Flags, words[1..]), screen);
        }
    }

    private static void ShowOverview(Screen screen)
    {
        var verbs = Array.ConvertAll(Names, Find);
        var tool = new Command("perp", $"{Version} solves optimisation problems with complementarity constraints.") { new HelpOption() };
        Array.ForEach(verbs, verb => tool.Add(new Command(verb.Name, verb.Description.Split('\n')[0])));
        tool.Parse(["--help"]).Invoke();
        Section(screen, "As a solver for AMPL, Pyomo and JuMP", [
            "perp STUB -AMPL [key=value ...]   Solve STUB.nl and write STUB.sol",
            "perp -=                           List the keys",
            "perp -v                           Print the version",
        ]);
        Section(screen, "Examples", verbs.Select(verb => verb.Examples[0]));
        screen.Line("'perp COMMAND --help' lists a command's flags. Exit codes: 0 if all is solved, 1 if not, 2 for bad input.");
    }

    private static void ShowHelp(Verb verb, Screen screen)
    {
        new Command("perp") { verb.ToCommand(), new HelpOption() }.Parse([verb.Name, "--help"]).Invoke();
        Section(screen, "Examples", verb.Examples);
    }

    private static void Section(Screen screen, string title, IEnumerable<string> lines)
    {
        screen.Line($"{title}:");
        foreach (string line in lines)
        {
            screen.Line($"  {line}");
        }

        screen.Line();
    }
}
