using System.Text;
using Perp.Formats;
using Perp.Solver.Engine;

namespace Perp.Cli.Terminal;

/// <summary>Writes each line of a history to standard error as JSON, in the service's form, for a program that runs the tool.</summary>
internal sealed class IterationLines(Screen screen) : IProgress<Iteration>
{
    public void Report(Iteration line) => screen.Error(Encoding.UTF8.GetString(ContractJson.ToUtf8(Messages.ToMessage(line))));
}
