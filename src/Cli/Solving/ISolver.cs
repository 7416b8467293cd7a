using Perp.Formats;
using Perp.Solver.Engine;

namespace Perp.Cli.Solving;

/// <summary>A place where problems are solved: this process, or a service.</summary>
internal interface ISolver : IDisposable
{
    /// <summary>Cancellation ends the solve early, with the best point so far as its result.</summary>
    SolveResult Solve(ProblemFile file, LoadedProblem loaded, OptionSet overrides, IProgress<Iteration>? progress, CancellationToken token);

    /// <summary>Solves the last problem again with the parameters of this one, from the last result.</summary>
    SolveResult Resolve(LoadedProblem loaded, IProgress<Iteration>? progress, CancellationToken token);
}
