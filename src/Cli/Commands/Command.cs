using Perp.Cli.Failures;
using Perp.Cli.Parsing;
using Perp.Cli.Terminal;

namespace Perp.Cli.Commands;

/// <summary>A verb of the command line, with all that its help says.</summary>
internal sealed record Command(
    string Name, string[] Usage, string Description, Flag[] Flags, string[] Examples, Func<Arguments, Screen, ExitCode> Run);
