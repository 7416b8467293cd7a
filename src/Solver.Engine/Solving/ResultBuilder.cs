using Perp.Solver.Engine.Contract;
using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Solving;

/// <summary>What a solve took over all its starts, and why it took no more.</summary>
internal readonly record struct Effort(int OuterIterations, long InnerIterations, double Seconds, StopReason StopReason);

/// <summary>Writes a verdict in the user's order and sense.</summary>
internal static class ResultBuilder
{
    public static SolveResult Build(
        Problem problem, SolverOptions options, Verdict verdict, double bound, ConstraintQualifications? diagnostics, Effort effort)
    {
        var (point, certificate) = (verdict.Point, verdict.Certificate);
        int n = problem.VariableCount, p = problem.PairCount;
        double[] y = certificate?.Best.Y ?? new double[n + problem.RowCount];
        double?[] values = Vectors.Build(point.Rows.Length, i => Figures.OrNull(point.Rows[i]));
        var biactive = point.IsFeasible ? verdict.Active?.ListedBiactive ?? [] : [];
        double? ownBound = BoundAt(problem, verdict, bound);
        double? gap = ownBound is null || !point.IsFeasible
            ? null
            : new Gap(ObjectiveMeasure.Of(problem), point.Objective, bound)
                .Shown(options.GapTolerance, isClosed: verdict.Outcome.Ending == Ending.ProvenOptimal);
        return new SolveResult
        {
            Status = verdict.Status,
            StopReason = effort.StopReason,
            Proven = verdict.IsProven,
            Bound = ownBound,
            Gap = gap,
            Objective = Figures.OrNull(problem.Maximize ? -point.Objective : point.Objective),
            X = Vectors.Build(n, j => Figures.OrNull(point.X[j]) ?? 0),
            Multipliers = new Multipliers
            {
                Bounds = y[..n],
                G = y[n..(n + p)],
                H = y[(n + p)..(n + (2 * p))],
                Constraints = y[(n + (2 * p))..(n + problem.FirstSetRow)],
                Sets = y[(n + problem.FirstSetRow)..],
            },
            Values = new RowValues { G = values[..p], H = values[p..(2 * p)], Constraints = values[(2 * p)..problem.FirstSetRow] },
            Violation = Figures.OrNull(point.Violation),
            StationarityResidual = Figures.OrNull(certificate?.Best.Residual),
            Stationarity = verdict.Status == SolveStatus.Solved ? certificate!.Class : Stationarity.None,
            BStationary = BStationarity(verdict),
            BiactivePairs = Vectors.Build(biactive.Length, k => biactive[k].Pair),
            Diagnostics = diagnostics,
            Method = options.Method,
            OuterIterations = effort.OuterIterations,
            InnerIterations = effort.InnerIterations,
            SolveSeconds = effort.Seconds,
            Message = Explanation.Message(problem, options, verdict),
            Warnings = Explanation.Warnings(problem, options, verdict),
        };
    }

    /// <summary>
    /// In the user's sense. A point that is feasible only within the tolerance may lie a little below the certified bound.
    /// </summary>
    public static double? BoundAt(Problem problem, Verdict verdict, double bound)
    {
        bound = verdict.Point.IsFeasible ? Math.Min(bound, verdict.Point.Objective) : bound;
        bool isMeaningless = problem.Functions.HasConstantObjective || verdict.Status == SolveStatus.Unbounded;
        return isMeaningless ? null : Figures.OrNull(problem.Maximize ? -bound : bound);
    }

    /// <summary>
    /// Undecided on a kink, where one side's derivative says nothing about the other, and wherever the test, which takes all that is
    /// within 1e-6 of a limit as active, disagrees with what else is known.
    /// </summary>
    private static bool? BStationarity(Verdict verdict) => verdict.Certificate?.BStationary switch
    {
        _ when !verdict.Point.IsFeasible || verdict.OnKink || verdict.Active?.HasNarrowPair == true => null,
        true when verdict.Status != SolveStatus.Solved => null,
        false when verdict.Outcome.Ending == Ending.ProvenOptimal => null,
        var found => found,
    };
}
