using MathNet.Numerics.Statistics;
using Perp.Benchmarks.Reports;
using Perp.Formats;
using Perp.Solver.Engine;

namespace Perp.Benchmarks.Experiments;

/// <summary>Times solving again after a small change of one parameter, against building the problem and solving it cold.</summary>
internal static class ResolveExperiment
{
    private const double Change = 0.01;

    /// <summary>Each measurement repeats its work for about this long, and the fastest of so many rounds counts.</summary>
    private const double LeastSeconds = 0.02;
    private const int Rounds = 5;

    /// <summary>With four variables a step, the control problem has 1,000.</summary>
    private const int ControlSteps = 250;

    /// <summary>The documents of a folder that have parameters, and then the control problem.</summary>
    public static IEnumerable<(string Name, Func<Problem> Build)> Models(string folder) => (
        from path in Directory.GetFiles(folder, "*.json").Order()
        let content = File.ReadAllBytes(path)
        let build = (Func<Problem>)(() => ProblemReader.Read(content, DocumentFormat.Json).Problem)
        where build().Parameters.Count > 0
        select (Path.GetFileNameWithoutExtension(path), build)).Append(("control", () => Control(ControlSteps)));

    public static Table Measure(IEnumerable<(string Name, Func<Problem> Build)> models, int? threads)
    {
        var table = new Table(
            "Solving again",
            "Milliseconds after a problem's first parameter has grown by 1 %. A re-solve at effort fast takes the new value and the old "
            + "result. A cold solve reads or builds the problem, and solves it at effort fast or at the default. "
            + "As good means within 1e-6 of the objective of the cold solve at the default.",
            "problem", "variables", "re-solve", "cold, fast", "cold, default", "ratio to fast", "ratio to default", "as good");
        var (usual, fast) = (new SolverOptions { Threads = threads }, new SolverOptions { Threads = threads, Effort = SearchEffort.Fast });
        List<(double ToFast, double ToDefault)> ratios = [];
        foreach (var (name, build) in models)
        {
            var problem = build();
            var (previous, (parameter, value)) = (MpccSolver.Solve(problem, usual), problem.Parameters.First());
            Problem Changed(Problem original) => original.WithParameter(parameter, value * (1 + Change));
            SolveResult Warm() => MpccSolver.Resolve(Changed(problem), previous, fast);
            SolveResult Cold(SolverOptions options) => MpccSolver.Solve(Changed(build()), options);

            double[] times = Timing.Fastest(
                Rounds, () => Milliseconds(Warm), () => Milliseconds(() => Cold(fast)), () => Milliseconds(() => Cold(usual)));
            var (warm, cold) = (Warm(), Cold(usual));
            double excess = (problem.Maximize ? -1 : 1) * (warm.Objective - cold.Objective) ?? double.NaN;
            bool isAsGood = warm.Status == SolveStatus.Solved && excess <= 1e-6 * Math.Max(1, Math.Abs(cold.Objective ?? 0));
            ratios.Add((times[0] / times[1], times[0] / times[2]));
            table.Add(
                name, problem.VariableCount, times[0], times[1], times[2], ratios[^1].ToFast, ratios[^1].ToDefault,
                isAsGood ? "yes" : "no");
        }

        table.Add("median", "", "", "", "", ratios.Select(r => r.ToFast).Median(), ratios.Select(r => r.ToDefault).Median(), "");
        return table;
    }

    /// <summary>
    /// A damped mass with a wall at 1 follows a wave that reaches beyond the wall, by implicit Euler steps. The wave's height is the first
    /// parameter, and the damping is a coefficient of the dynamics.
    /// </summary>
    public static Problem Control(int steps)
    {
        var model = new ProblemBuilder();
        var (height, damping) = (model.AddParameter("height", 1.3), model.AddParameter("damping", 0.5));
        var (position, speed) = (model.AddVariables("position", steps), model.AddVariables("speed", steps));
        var (push, reaction) = (model.AddVariables("push", steps, -3, 3), model.AddVariables("reaction", steps));
        double step = 10.0 / steps;
        List<Expr> costs = [];
        for (int k = 0; k < steps; k++)
        {
            var (lastPosition, lastSpeed) = k == 0 ? ((Expr)0, (Expr)0) : (position[k - 1], speed[k - 1]);
            model.AddConstraint(position[k] == lastPosition + (step * speed[k]));
            model.AddConstraint(speed[k] == lastSpeed + (step * (push[k] - (damping * speed[k]))) - reaction[k]);
            model.AddPair(1 - position[k], reaction[k]);
            costs.Add(step * (Expr.Square(position[k] - (height * Math.Sin(step * (k + 1)))) + (0.1 * Expr.Square(push[k]))));
        }

        model.Minimize(Expr.Sum(costs));
        return model.Build();
    }

    private static double Milliseconds(Func<SolveResult> solve)
    {
        var (count, seconds) = (0, 0.0);
        for (; seconds < LeastSeconds; count++)
        {
            seconds += Timing.Seconds(() => solve());
        }

        return 1000 * seconds / count;
    }
}
