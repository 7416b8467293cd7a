using Perp.Benchmarks.Comparison;
using Perp.Benchmarks.Reports;
using Perp.Benchmarks.Suites;
using Perp.Solver.Engine;

namespace Perp.Benchmarks.Experiments;

/// <summary>Whether auto's outcome depends on units and on the order of the variables.</summary>
internal static class RobustnessExperiment
{
    private static readonly (string Name, double ObjectiveFactor, Func<Problem, Random, Problem> Rewrite)[] Changes =
    [
        ("as written", 1, (problem, _) => problem),
        ("objective × 1e-4", 1e-4, (problem, _) => Variants.ScaleObjective(problem, 1e-4)),
        ("objective × 1e4", 1e4, (problem, _) => Variants.ScaleObjective(problem, 1e4)),
        ("one constraint × 1e-4", 1, (problem, random) => Variants.ScaleConstraint(problem, 1e-4, random)),
        ("one constraint × 1e4", 1, (problem, random) => Variants.ScaleConstraint(problem, 1e4, random)),
        ("variables shuffled", 1, Variants.Shuffle),
    ];

    public static Table Measure(IEnumerable<Instance> instances, RunSettings settings)
    {
        var runs = instances.Select((instance, seed) => Array.ConvertAll(Changes, change =>
        {
            var rewritten = instance with { Problem = change.Rewrite(instance.Problem, new Random(seed)) };
            var run = Contender.SolveWithAuto(rewritten, settings.OptionsFor(instance)).Run;
            Console.Error.WriteLine($"{instance.Name,-22}{change.Name,-23}{run.Status,-13}{run.Objective / change.ObjectiveFactor,18:G10}");
            return (Run: run with { Objective = run.Objective / change.ObjectiveFactor }, run.IsFalseClaim);
        })).ToList();

        var table = new Table(
            "Rescaled and shuffled models",
            $"auto on {runs.Count} MacMPEC models. The violation is judged as posed, and the objective in its first units.",
            "change", "best", "points against as written", "right status", "false claims", "best no longer");
        int baseline = runs.Count(model => model[0].Run.Outcome == Outcome.Best);
        foreach (var (k, change) in Changes.Index())
        {
            int best = runs.Count(model => model[k].Run.Outcome == Outcome.Best);
            var lost = runs.Where(model => model[0].Run.Outcome == Outcome.Best && model[k].Run.Outcome != Outcome.Best);
            table.Add(
                change.Name, Table.Share(best, runs.Count), $"{100.0 * (best - baseline) / runs.Count:+0.0;-0.0;0}",
                Table.Share(runs.Count(model => model[k].Run.HasRightStatus), runs.Count), runs.Count(model => model[k].IsFalseClaim),
                string.Join(", ", lost.Select(model => model[0].Run.Key.Problem)));
        }

        return table;
    }
}
