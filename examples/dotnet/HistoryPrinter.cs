using Perp.Solver.Engine;

namespace DotnetExamples;

/// <summary>Prints on the solver's thread, and so in order. <see cref="Progress{T}"/> would hand the lines to the thread pool.</summary>
internal sealed class HistoryPrinter : IProgress<Iteration>
{
    public void Report(Iteration value) => Console.WriteLine($"{value.Sequence,4} {value.Stage,-12} {value.Objective:G6}");
}
