using MathNet.Numerics.Statistics;
using Perp.Benchmarks.Reports;

namespace Perp.Benchmarks.Bilevel;

/// <summary>How many optima each solver closes, how many of those are wrong, and its time beside Perp's.</summary>
internal static class ProofReport
{
    /// <summary>Ten times the gap that the solvers are given, so that neither it nor rounding makes an optimum wrong.</summary>
    private const double WrongShare = 1e-5;

    public static Table Summary(IReadOnlyList<ProofRun> runs)
    {
        var table = new Table(
            "Proving bilevel optima",
            $"One thread on {Machine.Description}. An optimum is wrong if a better point is known, or if its branch has no point without "
            + "M. The ratio is a geometric mean over the problems that the solver or Perp closes, with an open run counted at the cap.",
            "solver", "problems", "closed", "of those wrong", "either closes", "time / Perp's");
        var ours = runs.Where(run => run.Solver == ProofContest.Perp).ToDictionary(run => run.Problem);
        foreach (var solver in runs.GroupBy(run => run.Solver))
        {
            double[] ratios =
            [
                .. from run in solver
                   where ours.ContainsKey(run.Problem) && (run.IsClosed || ours[run.Problem].IsClosed)
                   select run.CountedSeconds / ours[run.Problem].CountedSeconds,
            ];
            table.Add(
                solver.Key, solver.Count(), solver.Count(run => run.IsClosed), solver.Count(run => IsWrong(run, runs)),
                ratios.Length, ratios.GeometricMean());
        }

        return table;
    }

    public static Table Times(IReadOnlyList<ProofRun> runs)
    {
        string[] solvers = [.. runs.Select(run => run.Solver).Distinct()];
        var table = new Table("Seconds to close each problem", "A run that is open did not close its gap.", ["problem", .. solvers]);
        foreach (var problem in runs.GroupBy(run => run.Problem))
        {
            table.Add([problem.Key, .. solvers.Select(solver => Cell(problem.FirstOrDefault(run => run.Solver == solver), runs))]);
        }

        return table;
    }

    private static string Cell(ProofRun? run, IReadOnlyList<ProofRun> runs) => run switch
    {
        null => "–",
        { IsClosed: false } => "open",
        _ => Table.Figure(run.Seconds) + (IsWrong(run, runs) ? " (wrong)" : ""),
    };

    private static bool IsWrong(ProofRun run, IReadOnlyList<ProofRun> runs)
    {
        double? best = runs.Where(other => other.Problem == run.Problem).SelectMany(other => new[] { other.Best, other.Objective }).Min();
        return run.IsClosed && (run.Objective is not double objective || objective - best > WrongShare * Math.Max(1, Math.Abs(objective)));
    }
}
