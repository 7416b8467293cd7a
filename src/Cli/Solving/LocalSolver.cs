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
        try
        {
            return last = earlier is null
                ? MpccSolver.Solve(loaded.Problem, loaded.Options, progress, token)
                : MpccSolver.Resolve(loaded.Problem, earlier, loaded.Options, progress, token);
        }
        catch (ProblemException fault) when (fault.Path == "previous")
        {
            throw new CommandException($"--resolve: {Plain.Escape(fault.Message)}");
        }
    }

    public SolveResult Resolve(LoadedProblem loaded, IProgress<Iteration>? progress, CancellationToken token) =>
        last = MpccSolver.Resolve(loaded.Problem, last!, loaded.Options, progress, token);

    public void Dispose() => heap?.Dispose();
}
