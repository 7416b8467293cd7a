using Perp.Solver.Engine;

namespace DotnetExamples;

internal static class FromCallbacks
{
    public static void Run(IProgress<Iteration> progress, CancellationToken cancellation)
    {
        var model = new ProblemBuilder();
        var x = model.AddVariables("x", 2);
        model.Minimize(Expr.Callback(
            x,
            value: v => Math.Exp(v[0]) + Math.Cosh(v[1] - 2),
            gradient: (v, g) => (g[0], g[1]) = (Math.Exp(v[0]), Math.Sinh(v[1] - 2))));
        model.AddPair(x[0], x[1]);

        SolveResult result = MpccSolver.Solve(model.Build(), new SolverOptions(), progress, cancellation);
        Console.WriteLine($"{result.Status}: {result.Objective:F3} at y = {result.X[1]:F3}");
    }
}
