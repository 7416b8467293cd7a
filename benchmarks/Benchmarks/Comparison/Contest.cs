using System.Diagnostics;
using Perp.Benchmarks.Suites;

namespace Perp.Benchmarks.Comparison;

/// <summary>Gives each problem to every solver in turn, so that their times come from the same spell on the machine.</summary>
internal static class Contest
{
    /// <summary>
    /// A solver's first run on a problem may compile code or load a library. If it is shorter than this, a second one counts instead.
    /// </summary>
    private const double LongestRepeated = 1;

    public static void Run(IEnumerable<Instance> instances, string[] solvers, RunSettings settings, RunLog log, double budget, bool resume)
    {
        var done = (resume && log.Exists ? log.Read() : []).Select(run => (run.Key, run.Solver)).ToHashSet();
        var warmed = new HashSet<(string, string, string)>();
        using var worker = new IpoptWorker(IpoptWorker.OwnCommand());
        long started = Stopwatch.GetTimestamp();
        foreach (var instance in instances)
        {
            foreach (string solver in solvers.Where(solver => !done.Contains((instance.Key, solver))))
            {
                if (Contender.Solve(solver, instance, settings, worker) is not { } run)
                {
                    continue;
                }

                if (warmed.Add((instance.Suite, instance.Name, solver)) && run.Seconds < LongestRepeated && run.Status != Contender.Crashed)
                {
                    run = Contender.Solve(solver, instance, settings, worker) ?? run;
                }

                log.Append(run);
                Console.Error.WriteLine(
                    $"{instance.Suite,-9}{instance.Name,-22}{instance.Start,3}  {solver,-18}{run.Outcome,-9}{run.Status,-13}"
                    + $"{run.Objective,18:G10}  violation {run.Violation:0.0e0}  {run.Seconds:G3} s");
            }

            if (Timing.SecondsSince(started) > budget)
            {
                Console.Error.WriteLine("The budget is used up. --resume goes on from here.");
                return;
            }
        }
    }
}
