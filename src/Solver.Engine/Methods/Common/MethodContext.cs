using Perp.Solver.Engine.Contract;
using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Functions;

namespace Perp.Solver.Engine.Methods.Common;

/// <summary>
/// What one run of a method works with: the problem, its limits, the history and the best point so far. It belongs to one thread.
/// </summary>
internal sealed class MethodContext(
    Problem problem, SolverOptions options, StopSignal stop, int threads, long seed, Action<Iteration>? record)
{
    /// <summary>A line for every such share of the gap makes a smooth curve of some hundred lines.</summary>
    private const double ReportedShare = 0.02;

    private readonly IEvaluator observer = problem.CreateEvaluator();
    private readonly double[] rows = new double[problem.RowCount];
    private long reportedInnerIterations;
    private double reportedBound = double.NegativeInfinity;
    private Standing best = new(Grade.Infeasible, double.PositiveInfinity, double.PositiveInfinity, IsSolved: false);

    public Problem Problem => problem;

    public SolverOptions Options => options;

    public StopSignal Stop => stop;

    /// <summary>How many threads this run may use. Its result must not depend on it.</summary>
    public int Threads => threads;

    public long Seed => seed;

    public int OuterIterations { get; set; }

    public long InnerIterations { get; set; }

    /// <summary>The best point offered, by its <see cref="Standing"/>.</summary>
    public double[]? BestPoint { get; private set; }

    /// <summary>That of the best point, or ∞ if it is not feasible.</summary>
    public double BestObjective => best.Grade >= Grade.Feasible ? best.Objective : double.PositiveInfinity;

    /// <summary>That of the best point, which a run may only have passed through.</summary>
    public double BestViolation => best.Violation;

    /// <summary>The rows' multipliers that came with the best point, if any did.</summary>
    public double[]? BestMultipliers { get; private set; }

    /// <summary>What the method adds to the message if the run is stopped.</summary>
    public string StopNote { get; set; } = "";

    /// <summary>No feasible point has a lower objective, by a certificate. It is ∞ if there is none.</summary>
    public double Bound { get; private set; } = double.NegativeInfinity;

    /// <summary>The user's, unless this run is one block of a problem.</summary>
    public double GapTolerance { get; set; } = options.GapTolerance;

    /// <summary>False where a run only serves to find a point.</summary>
    public bool SeeksBound { get; init; } = true;

    /// <summary>The share of the least search that this run gets, as one of many blocks.</summary>
    public double SearchShare { get; init; } = 1;

    /// <summary>The context of a run on a part or a restriction of the problem. It adds no lines to the history.</summary>
    public MethodContext For(Problem other, bool seeksBound, double searchShare = 1, bool isWarm = false) =>
        new(other, options with { WarmStart = isWarm }, stop, threads, seed, null) { SeeksBound = seeksBound, SearchShare = searchShare };

    public void RaiseBound(double bound) => Bound = bound > Bound ? bound : Bound;

    /// <summary>Adds a line for the best point if the bound has closed enough of the gap since the last one.</summary>
    public void ReportBound()
    {
        double top = best.Grade >= Grade.Feasible ? best.Objective : Bound + Math.Abs(Bound);
        bool isWorthALine = double.IsInfinity(reportedBound) || Bound - reportedBound > ReportedShare * (top - reportedBound);
        if (BestPoint is not null && double.IsFinite(Bound) && Math.Min(Bound, BestObjective) > reportedBound && isWorthALine)
        {
            Report("bound", null, BestPoint, null, BestMultipliers);
        }
    }

    public WorkTeam CreateTeam() => new(threads, stop, options.ThreadAllowance);

    /// <summary>Keeps a copy of x if it is the best so far, to be returned should the run be stopped.</summary>
    public (double Objective, double Violation) Offer(ReadOnlySpan<double> x, double[]? rowMultipliers = null)
    {
        if (!observer.Evaluate(x, out double objective, rows))
        {
            return (double.NaN, double.NaN);
        }

        double violation = Violations.Of(problem, x, rows);

        var grade = violation <= options.Tolerance ? Grade.Feasible : Grade.Infeasible;
        var standing = new Standing(grade, objective, violation, IsSolved: false);
        if (Replaces(standing))
        {
            double[] point = x.ToArray();
            if (standing.Grade == Grade.Infeasible
                || Replaces(standing = Standing.Of(new EvaluatedPoint(problem, point, options.Tolerance), isSolved: false)))
            {
                (BestPoint, BestMultipliers, best) = (point, rowMultipliers, standing);
            }
        }

        return (objective, violation);
    }

    /// <summary>Offers x and adds a line to the history, with the inner iterations counted since the last one.</summary>
    public void Report(string stage, double? lambda, ReadOnlySpan<double> x, double? residual, double[]? rowMultipliers = null)
    {
        var (objective, violation) = Offer(x, rowMultipliers);

        // A point that is feasible only within the tolerance may lie a little below the bound.
        reportedBound = Math.Min(Bound, BestObjective);
        record?.Invoke(new Iteration
        {
            Stage = stage,
            Lambda = Figures.OrNull(lambda),
            Objective = Figures.OrNull(problem.Maximize ? -objective : objective),
            Bound = problem.Functions.HasConstantObjective ? null : Figures.OrNull(problem.Maximize ? -reportedBound : reportedBound),
            Violation = Figures.OrNull(violation),
            StationarityResidual = Figures.OrNull(residual),
            InnerIterations = InnerIterations - reportedInnerIterations,
            ElapsedSeconds = stop.ElapsedSeconds,
        });
        reportedInnerIterations = InnerIterations;
    }

    /// <summary>The later of two feasible equals wins: it is the same point again, now with its multipliers.</summary>
    private bool Replaces(Standing standing) => standing.Grade >= Grade.Feasible
        ? !best.IsBetterThan(standing, ObjectiveMeasure.Of(problem))
        : standing.IsBetterThan(best, ObjectiveMeasure.Plain);
}
