using System.Diagnostics;
using System.Text.Json;
using Perp.Benchmarks.Suites;
using Perp.Solver.Engine;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Benchmarks.Comparison;

/// <summary>What a solver says. A solver that refuses the problem has no point.</summary>
internal sealed record Answer(string Status, double[]? X, long Iterations)
{
    /// <summary>The time of a solver in another process, by its own clock.</summary>
    public double? Seconds { get; init; }

    public bool IsProven { get; init; }
}

/// <summary>Null limits take each suite's default.</summary>
internal sealed record RunSettings(int? Threads, double? TimeLimit, double? Cap = null, bool EarlyStop = false, bool SideBounds = false)
{
    public string? LemkeScript { get; init; }

    public double CapFor(Instance instance) => Cap ?? (instance.IsGenerated ? 200 : instance.IsFromCollection ? 60 : 30);

    public SolverOptions OptionsFor(Instance instance) =>
        new() { Threads = Threads, TimeLimitSeconds = TimeLimit ?? (instance.Suite == "obstacle" ? 900 : 60) };
}

/// <summary>The solvers by name: Perp's methods, Ipopt and Siconos' Lemke.</summary>
internal static class Contender
{
    public const string Auto = "auto", IpoptScholtes = "ipoptScholtes", IpoptDirect = "ipoptDirect", SiconosLemke = "siconosLemke";
    public const string Refused = "refused", Crashed = "crashed", LimitReached = "limitReached";

    public static string[] Names { get; } = [.. Enum.GetValues<SolverMethod>().Select(CamelCase), IpoptScholtes, IpoptDirect, SiconosLemke];

    public static bool IsPeer(string solver) => solver is IpoptScholtes or IpoptDirect or SiconosLemke;

    /// <summary>Null if the problem is not of the solver's kind, as all but plain LCPs are for Lemke's method.</summary>
    public static Run? Solve(string solver, Instance instance, RunSettings settings, IpoptWorker worker) => solver == SiconosLemke
        ? LemkePeer.Solve(instance, settings)
        : Measure(solver, instance, () => solver switch
        {
            IpoptScholtes or IpoptDirect when instance.File is not null => worker.Solve(solver, instance, settings),
            IpoptScholtes or IpoptDirect => IpoptPeer.Solve(solver, instance, settings),
            _ => AskPerp(instance.Problem, settings.OptionsFor(instance) with { Method = Enum.Parse<SolverMethod>(solver, true) }),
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
        double seconds = answer.Seconds ?? Timing.SecondsSince(started), objective = double.NaN, violation = double.PositiveInfinity;
        double[] rows = new double[problem.RowCount];
        if (answer.X?.Length == problem.VariableCount && evaluator.Evaluate(answer.X, out objective, rows))
        {
            problem.Functions.EvaluateAsWritten(
                answer.X, out objective, rows.AsSpan(0, problem.FirstSetRow), new double[problem.FirstSetRow]);
            violation = Violations.Of(problem, answer.X, rows);
        }

        objective = problem.Maximize ? -objective : objective;
        var run = new Run(
            instance.Key, solver, problem.VariableCount, instance.Known, answer.Status, objective, violation, seconds, answer.Iterations);
        return (run, answer);
    }

    private static Answer AskPerp(Problem problem, SolverOptions options)
    {
        try
        {
            var result = MpccSolver.Solve(problem, options);
            return new Answer(CamelCase(result.Status), [.. result.X], result.InnerIterations) { IsProven = result.Proven };
        }
        catch (ProblemException)
        {
            return new Answer(Refused, null, 0);
        }
    }

    private static string CamelCase<T>(T value)
        where T : struct, Enum => JsonNamingPolicy.CamelCase.ConvertName(value.ToString());
}
