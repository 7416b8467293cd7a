using MathNet.Numerics.Statistics;
using Perp.Benchmarks.Native;
using Perp.Benchmarks.Reports;
using Perp.Solver.Engine;
using Perp.Solver.Engine.InnerSolvers.BoundConstrained;
using Perp.Solver.Engine.Problems.Functions;

namespace Perp.Benchmarks.Kernels;

/// <summary>Our L-BFGS-B beside the original, in evaluations of the same functions.</summary>
internal static class LbfgsbEvaluations
{
    private const int Memory = 5;
    private const double Tolerance = 1e-5;

    public static string Measure()
    {
        var table = new Table(
            "L-BFGS-B",
            $"Evaluations to a projected gradient of {Tolerance:0e0}, with memory {Memory}.",
            "function", "n", "Perp", "liblbfgsb", "ratio", "Perp's value", "liblbfgsb's value");
        var ratios = new List<double>();
        foreach (var (name, problem) in BoundedFunctions.All())
        {
            Counted ours = new(problem), theirs = new(problem);
            double ourValue = new Lbfgsb(problem.Variables, Memory).Minimize(
                ours, [.. problem.Start], new StoppingRule(Tolerance, 100_000)).Value;
            double theirValue = FortranLbfgsb.Minimize(theirs, [.. problem.Start], problem.Variables, Memory, Tolerance);
            ratios.Add((double)ours.Evaluations / theirs.Evaluations);
            table.Add(name, problem.VariableCount, ours.Evaluations, theirs.Evaluations, ratios[^1], $"{ourValue:G7}", $"{theirValue:G7}");
        }

        table.Add("geometric mean", "", "", "", ratios.GeometricMean(), "", "");
        return table.ToString();
    }

    private sealed class Counted(Problem problem) : ISmoothFunction
    {
        private readonly IEvaluator evaluator = problem.CreateEvaluator();

        public int Evaluations { get; private set; }

        public bool Evaluate(ReadOnlySpan<double> x, out double value, Span<double> gradient)
        {
            Evaluations++;
            return evaluator.Evaluate(x, out value, []) && evaluator.Gradient(1, [], gradient);
        }
    }
}
