using Perp.Benchmarks.Native;
using Perp.Benchmarks.Suites;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Benchmarks.Comparison;

/// <summary>The two ways in which people give an MPCC to Ipopt.</summary>
internal static class IpoptPeer
{
    private const int LastExponent = 13;
    private const double SmallestProduct = 1e-13;

    public static Answer Solve(string solver, Instance instance, RunSettings settings) =>
        solver == Contender.IpoptDirect ? Direct(instance, settings) : Scholtes(instance, settings);

    /// <summary>One program, with Σ g h ≤ 0.</summary>
    private static Answer Direct(Instance instance, RunSettings settings)
    {
        var cap = new StopSignal(settings.CapFor(instance), CancellationToken.None);
        var program = Relax(instance, settings, summed: true);
        var ipopt = new Ipopt(program, cap);
        return AnswerOf(instance, program, ipopt, ipopt.Solve(), cap);
    }

    /// <summary>
    /// g h ≤ τ for τ = 1, 0.1, …, 1e-13, each warm-started from the last whether that converged or not. The loop ends once the pairs
    /// hold to 1e-6, or on the listed suites once every product is under 1e-13. On the collections the point must also be feasible.
    /// A problem without pairs takes one solve.
    /// </summary>
    private static Answer Scholtes(Instance instance, RunSettings settings)
    {
        var (problem, cap) = (instance.Problem, new StopSignal(settings.CapFor(instance), CancellationToken.None));
        var program = Relax(instance, settings, summed: false);
        double tolerance = instance.Known.Tolerance;
        var ipopt = new Ipopt(program, cap);
        for (int exponent = 0; ; exponent++)
        {
            program.SetTau(Math.Pow(10, -exponent));
            var status = ipopt.Solve();
            program.MoveTo(ipopt.X, isNew: true);
            bool done = instance.IsGenerated || settings.EarlyStop
                ? Enumerable.Range(0, problem.PairCount).All(pair => Violations.OfPair(problem, pair, program.ProblemRows) <= tolerance)
                : program.LargestProduct < SmallestProduct;
            done &= !instance.IsFromCollection || IsFeasible(instance, program, ipopt);
            if (done || problem.PairCount == 0 || IsRefusal(status) || exponent == LastExponent || cap.IsStopped)
            {
                return AnswerOf(instance, program, ipopt, status, cap);
            }
        }
    }

    private static Relaxation Relax(Instance instance, RunSettings settings, bool summed) =>
        new(instance.Problem, summed, slackForH: instance.IsGenerated, sideBounds: instance.IsGenerated || settings.SideBounds);

    private static bool IsRefusal(IpoptStatus status) => status is IpoptStatus.TooFewDegreesOfFreedom or IpoptStatus.InvalidProblem;

    private static bool IsFeasible(Instance instance, Relaxation program, Ipopt ipopt) =>
        Violations.Of(instance.Problem, ipopt.X.AsSpan(0, instance.Problem.VariableCount), program.ProblemRows) <= instance.Known.Tolerance;

    /// <summary>Ipopt knows nothing of pairs, so its status follows from its point.</summary>
    private static Answer AnswerOf(Instance instance, Relaxation program, Ipopt ipopt, IpoptStatus last, StopSignal cap)
    {
        if (instance.IsFromCollection && IsRefusal(last))
        {
            return new Answer(Contender.Refused, null, 0);
        }

        string status = !program.MoveTo(ipopt.X, isNew: true) ? "evaluationError"
            : last == IpoptStatus.Diverging && program.Objective <= -1e19 ? "unbounded"
            : !IsFeasible(instance, program, ipopt) ? (instance.IsFromCollection && cap.IsStopped ? Contender.LimitReached : "infeasible")
            : last is IpoptStatus.Solved or IpoptStatus.Acceptable ? "solved"
            : "feasible";
        return new Answer(status, ipopt.X[..instance.Problem.VariableCount], ipopt.Iterations);
    }
}
