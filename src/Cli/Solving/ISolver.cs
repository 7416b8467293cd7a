using Perp.Cli.Failures;
using Perp.Formats;
using Perp.Formats.Text;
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

/// <param name="earlier">A result from which each problem is solved again, if there is one.</param>
internal sealed class LocalSolver(SolveResult? earlier = null) : ISolver
{
    private SolveResult? last;

    public SolveResult Solve(
        ProblemFile file, LoadedProblem loaded, OptionSet overrides, IProgress<Iteration>? progress, CancellationToken token)
    {
        if (earlier is not null && earlier.X.Count != loaded.Problem.VariableCount)
        {
            string size = Plain.Count(earlier.X.Count, "variable");
            throw new CommandException($"--resolve: the result has {size}, but the problem has {loaded.Problem.VariableCount}.");
        }

        last = earlier is null
            ? MpccSolver.Solve(loaded.Problem, loaded.Options, progress, token)
            : MpccSolver.Resolve(loaded.Problem, earlier, loaded.Options, progress, token);
        return last;
    }

    public SolveResult Resolve(LoadedProblem loaded, IProgress<Iteration>? progress, CancellationToken token) =>
        last = MpccSolver.Resolve(loaded.Problem, last!, loaded.Options, progress, token);

    public void Dispose()
    {
    }
}
