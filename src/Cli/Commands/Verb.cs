using System.CommandLine;
using Perp.Cli.Failures;
using Perp.Cli.Parsing;
using Perp.Cli.Terminal;

namespace Perp.Cli.Commands;

/// <summary>A verb of the command line, with all that its help says.</summary>
internal sealed record Verb(
    string Name, string Operands, string Description, Flag[] Flags, string[] Examples, Func<Arguments, Screen, ExitCode> Run)
{
    public Command ToCommand()
    {
        var command = new Command(Name, Description) { new Argument<string[]>("operands") { Description = Operands } };
        foreach (var flag in Flags)
        {
            command.Add(flag.ToOption());
        }

        return command;
    }
}
