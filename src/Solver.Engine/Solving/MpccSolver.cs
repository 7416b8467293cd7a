using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Perturbation;
using Perp.Solver.Engine.Problems.Builders;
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
            null, IProgress<Iteration>? progress = null, CancellationToken cancellationToken = default) =>
        Run(problem, null, options ?? new SolverOptions(), progress, cancellationToken);

    /// <summary>
    /// Solves a problem from the result for other values of its parameters. At effort fast, or with a warm start, it follows the old
    /// branch if that still has a solution. Otherwise the answer is never worse than that of <see cref="Solve"/>.
    /// </summary>
    /// <param name="problem">The problem, such as <see cref="Problem.WithParameter"/> gives.</param>
    /// <param name="previous">An earlier result. Its point is matched to the variables as by <see cref="Problem.WithStart"/>.</param>
    /// <param name="options">Null means the defaults.</param>
    /// <param name="progress">As for <see cref="Solve"/>.</param>
    /// <param name="cancellationToken">As for <see cref="Solve"/>.</param>
    /// <exception cref="ProblemException">As for <see cref="Solve"/>, or the result's point does not fit the variables.</exception>
    public static SolveResult Resolve(
        Problem problem,
        SolveResult previous,
        SolverOptions? options = null,
        IProgress<Iteration>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(previous);
        return Run(problem, previous, options ?? new SolverOptions(), progress, cancellationToken);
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

        if (options.MaxOuterIterations > 0 && EmptyRange.Describe(problem) is null)
        {
            MethodCatalog.Find(options.Method).Check(Lifting.None(problem, options.MemoryLimitBytes, StopSignal.Never).Lifted, options);
        }
    }

    private static SolveResult Run(
        Problem problem, SolveResult? previous, SolverOptions options, IProgress<Iteration>? progress, CancellationToken cancellationToken)
    {
        var stop = new StopSignal(options.TimeLimitSeconds, cancellationToken) { MemoryGrant = options.AwaitMemory };
        Validate(problem, options);

        // Nothing tells whether a user's code may run on several threads at once, and if it may not, the values are wrong in silence.
        options = problem.Functions is CallbackFunctions ? options with { Threads = options.Threads ?? 1 } : options;
        SolveResult SolveOnce(Problem version, SolverOptions settings, IProgress<Iteration>? history) =>
            LiftedSolve.Run(version, settings, stop, lifted => new SolveSession(lifted, settings, stop, history).Run());

        var result = EmptyRange.Describe(problem) is { } cause ? Refute(problem, previous, options, cause)
            : previous is null ? SolveOnce(problem, options, progress)
            : new Resolving(problem, options, stop, progress, SolveOnce).Run(previous);
        if (options.Sensitivities)
        {
            SensitivityReport.AddTo(result, problem, options, stop);
        }

        Judge.AssessSearch(problem, result);
        result.X = new ResultPoint([.. result.X], problem.Variables.Names, problem.Parameters);
        (result.Parameters, result.SolveSeconds) = (problem.Parameters, stop.ElapsedSeconds);
        return result;
    }

    /// <summary>The result keeps the earlier point, so that a sweep goes on from there once its values leave room again.</summary>
    private static SolveResult Refute(Problem problem, SolveResult? previous, SolverOptions options, string cause)
    {
        bool isUseless = previous is null or { Status: SolveStatus.Unbounded or SolveStatus.EvaluationError };
        double[] point = StartingPoints.Numbered(isUseless ? problem : problem.WithStart(previous!.X), options.Seed, 0);
        var verdict = EmptyRange.VerdictAt(problem, point, options.Tolerance);
        var result = ResultBuilder.Build(problem, options, verdict, double.NegativeInfinity, null, new(0, 0, 0, StopReason.Finished));
        result.Message = cause;
        return result;
    }
}
