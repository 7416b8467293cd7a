using Perp.Cli.Terminal;

namespace Perp.Cli.Commands;

/// <summary>A verb of the command line, with all that its help says.</summary>
internal sealed record Command(
    string Name, string[] Usage, string Description, Flag[] Flags, string[] Examples, Func<Arguments, Screen, ExitCode> Run);

/// <summary>A flag such as --time-limit. One without a <paramref name="Value"/> to name is a switch.</summary>
internal sealed record Flag(string Name, string? Value, string Description, char? Letter = null);
