using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Solving;

namespace Perp.Solver.Engine;

/// <summary>The entry point of the engine.</summary>
public static class MpccSolver
{
    /// <summary>Solves a problem on the calling thread, and on more as the options allow.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="options">Null means the defaults.</param>
    /// <param name="progress">Receives each line of the history in order, one call at a time. The solver waits for it.</param>
    /// <param name="cancellationToken">Ends the solve within a second. The result then holds the best point so far; nothing is
    /// thrown.</param>
    /// <exception cref="ProblemException">An option is out of range, or the method cannot take this problem.</exception>
    public static SolveResult Solve(
        Problem problem, SolverOptions? options =
            null, IProgress<Iteration>? progress = null, CancellationToken cancellationToken = default)
    {
        options ??= new SolverOptions();
        var stop = new StopSignal(options.TimeLimitSeconds, cancellationToken) { MemoryGrant = options.AwaitMemory };
        Validate(problem, options);
        return LiftedSolve.Run(problem, options, stop, lifted => new SolveSession(lifted, options, stop, progress).Run());
    }

    /// <summary>Throws what <see cref="Solve"/> would throw before its first iteration.</summary>
    internal static void Validate(Problem problem, SolverOptions options)
    {
        ArgumentNullException.ThrowIfNull(problem);
        foreach (var (option, message) in options.Errors())
        {
            throw new ProblemException($"options.{option}", message);
        }

        if (options.Method != SolverMethod.Auto && !problem.Discrete.IsEmpty)
        {
            throw new ProblemException(
                "options.method", "Only the method auto takes integer variables and special ordered sets; the reference methods do not.");
        }

        MethodCatalog.Find(options.Method).Check(Lifting.None(problem, options.MemoryLimitBytes, StopSignal.Never).Lifted, options);
    }
}
