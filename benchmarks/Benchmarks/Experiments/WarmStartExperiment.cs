using MathNet.Numerics.Statistics;
using Perp.Benchmarks.Comparison;
using Perp.Benchmarks.Reports;
using Perp.Benchmarks.Suites;
using Perp.Solver.Engine;

namespace Perp.Benchmarks.Experiments;

/// <summary>Solves a problem, changes its data, and solves that both from the first answer and from the problem's own start.</summary>
internal static class WarmStartExperiment
{
    private const double Change = 0.01;

    public static Table Measure(IEnumerable<Instance> instances, RunSettings settings)
    {
        var table = new Table(
            "Warm starts",
            "Inner iterations of a warm start over those of a cold solve, after each datum has changed by up to 1 %. "
            + "Problems that the cold solve does not solve, before or after the change, are left out. "
            + "As good means within 0.1 % + 1e-5 of the cold objective.",
            "suite", "counted", "left out", "median ratio", "ratio of totals", "a fifth or fewer",
            "median ratio to effort fast", "solved", "as good");
        var tried = instances.Select((instance, seed) => (instance.Suite, Trial: Try(instance, seed, settings)));
        foreach (var suite in tried.GroupBy(x => x.Suite))
        {
            var trials = suite.Select(x => x.Trial).OfType<Trial>().ToList();
            string Share(Func<Trial, bool> test) => Table.Share(trials.Count(test), trials.Count);
            table.Add(
                suite.Key, trials.Count, suite.Count() - trials.Count, trials.Select(trial => Ratio(trial.Warm, trial.Cold)).Median(),
                (double)trials.Sum(trial => trial.Warm.Iterations) / trials.Sum(trial => trial.Cold.Iterations),
                Share(trial => Ratio(trial.Warm, trial.Cold) <= 0.2), trials.Select(trial => Ratio(trial.Warm, trial.Fast)).Median(),
                Share(trial => trial.Warm.Status == "solved"),
                Share(trial =>
                    trial.Warm.IsFeasible && trial.Warm.Excess(trial.Cold.Objective) <= (1e-3 * Math.Abs(trial.Cold.Objective)) + 1e-5));
        }

        return table;
    }

    private static double Ratio(Run warm, Run cold) => (double)warm.Iterations / Math.Max(1, cold.Iterations);

    private static Trial? Try(Instance instance, int seed, RunSettings settings)
    {
        var options = settings.OptionsFor(instance);
        if (Contender.SolveWithAuto(instance, options).Answer is not { Status: "solved", X: { } answer })
        {
            return null;
        }

        var changed = instance with { Problem = Variants.Perturb(instance.Problem, Change, new Random(seed)) };
        var cold = Contender.SolveWithAuto(changed, options).Run;
        if (cold.Status != "solved")
        {
            return null;
        }

        var fast = Contender.SolveWithAuto(changed, options with { Effort = SearchEffort.Fast }).Run;
        var warm = Contender.SolveWithAuto(
            changed with { Problem = changed.Problem.WithStart(answer) }, options with { WarmStart = true }).Run;
        Console.Error.WriteLine(
            $"{instance.Name,-22} cold {cold.Iterations,8}  fast {fast.Iterations,8}  warm {warm.Iterations,6}  {warm.Status}");
        return new Trial(cold, fast, warm);
    }

    private sealed record Trial(Run Cold, Run Fast, Run Warm);
}
