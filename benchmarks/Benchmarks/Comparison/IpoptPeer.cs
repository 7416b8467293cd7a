using Perp.Benchmarks.Native;
using Perp.Benchmarks.Suites;
using Perp.Solver.Engine;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Benchmarks.Comparison;

/// <summary>The two ways in which people give an MPCC to Ipopt.</summary>
internal static class IpoptPeer
{
    private const int LastExponent = 13;
    private const double SmallestProduct = 1e-13;

    /// <summary>One program, with Σ g h ≤ 0.</summary>
    public static Answer Direct(Instance instance, RunSettings settings)
    {
        var cap = new StopSignal(settings.CapFor(instance), CancellationToken.None);
        var program = Relax(instance, settings, summed: true);
        var ipopt = new Ipopt(program, cap);
        return AnswerOf(instance.Problem, program, ipopt, ipopt.Solve());
    }

    /// <summary>
    /// g h ≤ τ for τ = 1, 0.1, …, 1e-13, each warm-started from the last whether that converged or not. The loop ends once the pairs
    /// hold to 1e-6, or on MacMPEC once every product is under 1e-13.
    /// </summary>
    public static Answer Scholtes(Instance instance, RunSettings settings)
    {
        var (problem, cap) = (instance.Problem, new StopSignal(settings.CapFor(instance), CancellationToken.None));
        var program = Relax(instance, settings, summed: false);
        var ipopt = new Ipopt(program, cap);
        for (int exponent = 0; ; exponent++)
        {
            program.SetTau(Math.Pow(10, -exponent));
            var status = ipopt.Solve();
            program.MoveTo(ipopt.X, isNew: true);
            bool done = instance.IsGenerated || settings.EarlyStop
                ? Enumerable.Range(0, problem.PairCount).All(pair => Violations.OfPair(problem, pair, program.ProblemRows) <= Run.Feasible)
                : program.LargestProduct < SmallestProduct;
            if (done || exponent == LastExponent || cap.IsStopped)
            {
                return AnswerOf(problem, program, ipopt, status);
            }
        }
    }

    private static Relaxation Relax(Instance instance, RunSettings settings, bool summed) =>
        new(instance.Problem, summed, slackForH: instance.IsGenerated, sideBounds: instance.IsGenerated || settings.SideBounds);

    /// <summary>Ipopt knows nothing of pairs, so its status follows from its point.</summary>
    private static Answer AnswerOf(Problem problem, Relaxation program, Ipopt ipopt, IpoptStatus last)
    {
        double[] x = ipopt.X[..problem.VariableCount];
        string status = !program.MoveTo(ipopt.X, isNew: true) ? "evaluationError"
            : last == IpoptStatus.Diverging && program.Objective <= -1e19 ? "unbounded"
            : !(Violations.Of(problem, x, program.ProblemRows) <= Run.Feasible) ? "infeasible"
            : last is IpoptStatus.Solved or IpoptStatus.Acceptable ? "solved"
            : "feasible";
        return new Answer(status, x, ipopt.Iterations);
    }
}
