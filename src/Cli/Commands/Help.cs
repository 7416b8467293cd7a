using Perp.Cli.Terminal;

namespace Perp.Cli.Commands;

internal static class Help
{
    public static void Overview(Screen screen)
    {
        screen.Line($"{CommandLine.Version} solves optimisation problems with complementarity constraints.");
        var commands = CommandLine.Names.Select(CommandLine.Find).ToList();
        Section(screen, "Commands", commands.Select(command => $"{command.Name,-10} {command.Description.Split('\n')[0]}"));
        Section(screen, "As a solver for AMPL, Pyomo and JuMP", [
            "perp STUB -AMPL [key=value ...]   Solve STUB.nl and write STUB.sol",
            "perp -=                           List the keys",
            "perp -v                           Print the version",
        ]);
        Section(screen, "Examples", commands.Select(command => command.Examples[0]));
        screen.Line();
        screen.Line("'perp COMMAND --help' lists a command's flags. Exit codes: 0 if all is solved, 1 if not, 2 for bad input.");
    }

    public static void Of(Command command, Screen screen)
    {
        foreach (string line in command.Description.Split('\n'))
        {
            screen.Line(line);
        }

        Section(screen, "Usage", command.Usage.Select(usage => $"perp {command.Name} {usage}"));
        Section(screen, "Flags", command.Flags.SelectMany(flag =>
            Entry($"{(flag.Letter is char letter ? $"-{letter}, " : "")}--{flag.Name} {flag.Value}", flag.Description)));
        Section(screen, "Examples", command.Examples);
    }

    /// <summary>A term and its meaning, side by side if the term is short.</summary>
    public static string[] Entry(string term, string meaning) => term.Length < 34 ? [$"{term,-34}{meaning}"] : [term, $"{"",-34}{meaning}"];

    private static void Section(Screen screen, string title, IEnumerable<string> lines)
    {
        screen.Line();
        screen.Line($"{title}:", Style.Bold);
        foreach (string line in lines)
        {
            screen.Line($"  {line}");
        }
    }
}
