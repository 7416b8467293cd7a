using Perp.Cli.Failures;
using Perp.Formats;
using Perp.Formats.Text;
using Perp.Solver.Engine;
using Perp.Solver.Engine.Solving;

namespace Perp.Cli.Solving;

/// <summary>Solves in this process.</summary>
/// <param name="earlier">A result from which each problem is solved again, if there is one.</param>
internal sealed class LocalSolver(SolveResult? earlier = null) : ISolver
{
    private SolveResult? last;
    private HeapWatch? heap;

    public void PrepareForLargeProblem()
    {
        if (heap is null)
        {
            HugePages.Request();
            Rehearsal.Start();
            heap = new HeapWatch();
        }
    }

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

    public void Dispose() => heap?.Dispose();
}
