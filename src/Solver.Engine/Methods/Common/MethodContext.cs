using Perp.Solver.Engine.Contract;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Functions;

namespace Perp.Solver.Engine.Methods.Common;

/// <summary>
/// What one run of a method works with: the problem, its limits, the history and the best point so far. It belongs to one thread.
/// </summary>
internal sealed class MethodContext(
    Problem problem, SolverOptions options, StopSignal stop, int threads, long seed, Action<Iteration> record)
{
    private readonly IEvaluator observer = problem.CreateEvaluator();
    private readonly double[] rows = new double[problem.RowCount];
    private long reportedInnerIterations;
    private double bestObjective = double.PositiveInfinity, bestViolation = double.PositiveInfinity;

    public Problem Problem => problem;

    public SolverOptions Options => options;

    public StopSignal Stop => stop;

    /// <summary>How many threads this run may use. Its result must not depend on it.</summary>
    public int Threads => threads;

    public long Seed => seed;

    public int OuterIterations { get; set; }

    public long InnerIterations { get; set; }

    /// <summary>The best point offered: feasible before infeasible, then by objective or by violation.</summary>
    public double[]? BestPoint { get; private set; }

    /// <summary>The rows' multipliers that came with the best point, if any did.</summary>
    public double[]? BestMultipliers { get; private set; }

    /// <summary>What the method adds to the message if the run is stopped.</summary>
    public string StopNote { get; set; } = "";

    public WorkTeam CreateTeam() => new(threads, stop, options.ThreadAllowance);

    /// <summary>Keeps a copy of x if it is the best so far, to be returned should the run be stopped.</summary>
    public (double Objective, double Violation) Offer(ReadOnlySpan<double> x, double[]? rowMultipliers = null)
    {
        if (!observer.Evaluate(x, out double objective, rows))
        {
            return (double.NaN, double.NaN);
        }

        double violation = Violations.Of(problem, x, rows);

        // The later of two equals wins: it is the same point again, now with its multipliers.
        if (violation <= options.Tolerance ? bestViolation > options.Tolerance || objective <= bestObjective : violation < bestViolation)
        {
            (BestPoint, BestMultipliers, bestObjective, bestViolation) = (x.ToArray(), rowMultipliers, objective, violation);
        }

        return (objective, violation);
    }

    /// <summary>Offers x and adds a line to the history, with the inner iterations counted since the last one.</summary>
    public void Report(string stage, double? lambda, ReadOnlySpan<double> x, double? residual, double[]? rowMultipliers = null)
    {
        var (objective, violation) = Offer(x, rowMultipliers);
        record(new Iteration
        {
            Stage = stage,
            Lambda = Figures.OrNull(lambda),
            Objective = Figures.OrNull(problem.Maximize ? -objective : objective),
            Violation = Figures.OrNull(violation),
            StationarityResidual = Figures.OrNull(residual),
            InnerIterations = InnerIterations - reportedInnerIterations,
            ElapsedSeconds = stop.ElapsedSeconds,
        });
        reportedInnerIterations = InnerIterations;
    }
}
