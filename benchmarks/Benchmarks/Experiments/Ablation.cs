using Perp.Benchmarks.Comparison;
using Perp.Benchmarks.Reports;
using Perp.Benchmarks.Suites;
using Perp.Solver.Engine.Contract;

namespace Perp.Benchmarks.Experiments;

/// <summary>
/// What each route, move, cut and heuristic of auto earns. Every problem is solved with all parts, and again without each part that brought
/// a better point or bound there. A part that brought none cannot be missed, so it is not tried.
/// </summary>
internal static class Ablation
{
    private const int MostExamples = 3;

    public static Table Measure(IEnumerable<Instance> instances, RunSettings settings)
    {
        SortedDictionary<string, Earnings> parts = new(StringComparer.Ordinal);
        int problems = 0;
        foreach (var instance in instances)
        {
            Console.Error.WriteLine($"{instance.Suite} {instance.Name} {instance.Start}");
            var ledger = new PartLedger();
            var whole = Solve(instance, settings, ledger);
            double work = ledger.Counts.Values.Sum(count => count.Work);
            problems++;
            foreach (var (part, count) in ledger.Counts)
            {
                var earnings = parts[part] = parts.GetValueOrDefault(part) ?? new();
                earnings.WorkShares.Add(work > 0 ? count.Work / work : 0);
                if (count.Wins > 0)
                {
                    earnings.Compare(instance, whole, Solve(instance, settings, new PartLedger(leftOut: part)));
                }
            }
        }

        var table = new Table(
            "What each part earns",
            $"Of {problems} problems: where the part ran, its mean share of the counted work there, and where it brought a better point or "
            + "bound. Those were solved again without it: the right answers and proofs that were then lost or gained, and the geometric "
            + "mean of the iterations without it over those with it.",
            "part", "ran", "work, %", "won", "lost without", "gained without", "iterations", "lost, for example");
        foreach (var (part, earnings) in parts)
        {
            table.Add(
                part, earnings.WorkShares.Count, 100 * earnings.WorkShares.Average(), earnings.LogRatios.Count, earnings.Lost.Count,
                earnings.Gained, earnings.LogRatios.Count == 0 ? double.NaN : Math.Exp(earnings.LogRatios.Average()),
                string.Join(", ", earnings.Lost.Distinct().Take(MostExamples)));
        }

        return table;
    }

    /// <summary>The grade is 0 for a miss, 1 for the right answer and 2 for that with a proof.</summary>
    private static (int Grade, long Iterations) Solve(Instance instance, RunSettings settings, PartLedger ledger)
    {
        var (run, answer) = Contender.SolveWithAuto(instance, settings.OptionsFor(instance) with { Ledger = ledger });
        return (run is { Outcome: Outcome.Best, HasRightStatus: true } ? (answer.IsProven ? 2 : 1) : 0, run.Iterations);
    }

    private sealed class Earnings
    {
        public List<double> WorkShares { get; } = [];

        public List<double> LogRatios { get; } = [];

        public List<string> Lost { get; } = [];

        public int Gained { get; private set; }

        public void Compare(Instance instance, (int Grade, long Iterations) with, (int Grade, long Iterations) without)
        {
            LogRatios.Add(Math.Log((1.0 + without.Iterations) / (1.0 + with.Iterations)));
            Gained += without.Grade > with.Grade ? 1 : 0;
            if (without.Grade < with.Grade)
            {
                Lost.Add(instance.Name);
            }
        }
    }
}
