using System.Diagnostics;
using System.Text.Json;
using Perp.Benchmarks.Suites;
using Perp.Solver.Engine;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Benchmarks.Comparison;

/// <summary>What a solver says. A solver that refuses the problem has no point.</summary>
internal sealed record Answer(string Status, double[]? X, long Iterations);

/// <summary>Null limits take each suite's default.</summary>
internal sealed record RunSettings(int? Threads, double? TimeLimit, double? Cap = null, bool EarlyStop = false, bool SideBounds = false)
{
    public double CapFor(Instance instance) => Cap ?? (instance.IsGenerated ? 200 : 30);

    public SolverOptions OptionsFor(Instance instance) =>
        new() { Threads = Threads, TimeLimitSeconds = TimeLimit ?? (instance.Suite == "obstacle" ? 900 : 60) };
}

/// <summary>The solvers by name: Perp's methods, and Ipopt.</summary>
internal static class Contender
{
    public const string Auto = "auto", IpoptScholtes = "ipoptScholtes", IpoptDirect = "ipoptDirect", Refused = "refused";

    public static string[] Names { get; } = [.. Enum.GetValues<SolverMethod>().Select(CamelCase), IpoptScholtes, IpoptDirect];

    public static Run Solve(string solver, Instance instance, RunSettings settings) => Measure(solver, instance, () => solver switch
    {
        IpoptScholtes => IpoptPeer.Scholtes(instance, settings),
        IpoptDirect => IpoptPeer.Direct(instance, settings),
        _ => AskPerp(instance.Problem, settings.OptionsFor(instance) with { Method = Enum.Parse<SolverMethod>(solver, ignoreCase: true) }),
    }).Run;

    public static (Run Run, Answer Answer) SolveWithAuto(Instance instance, SolverOptions options) =>
        Measure(Auto, instance, () => AskPerp(instance.Problem, options));

    /// <summary>
    /// Times a solver, and measures its point without trusting it. Compiling the expressions is left out for every solver.
    /// </summary>
    private static (Run Run, Answer Answer) Measure(string solver, Instance instance, Func<Answer> solve)
    {
        var problem = instance.Problem;
        var evaluator = problem.CreateEvaluator();
        long started = Stopwatch.GetTimestamp();
        var answer = solve();
        double seconds = Timing.SecondsSince(started), objective = double.NaN, violation = double.PositiveInfinity;
        double[] rows = new double[problem.RowCount];
        if (answer.X?.Length == problem.VariableCount && evaluator.Evaluate(answer.X, out objective, rows))
        {
            problem.Functions.EvaluateAsWritten(
                answer.X, out objective, rows.AsSpan(0, problem.FirstSetRow), new double[problem.FirstSetRow]);
            violation = Violations.Of(problem, answer.X, rows);
        }

        var key = new RunKey(instance.Suite, instance.Name, instance.Start);
        objective = problem.Maximize ? -objective : objective;
        var run = new Run(
            key, solver, problem.VariableCount, instance.Known, answer.Status, objective, violation, seconds, answer.Iterations);
        return (run, answer);
    }

    private static Answer AskPerp(Problem problem, SolverOptions options)
    {
        try
        {
            var result = MpccSolver.Solve(problem, options);
            return new Answer(CamelCase(result.Status), [.. result.X], result.InnerIterations);
        }
        catch (ProblemException)
        {
            return new Answer(Refused, null, 0);
        }
    }

    private static string CamelCase<T>(T value)
        where T : struct, Enum => JsonNamingPolicy.CamelCase.ConvertName(value.ToString());
}
