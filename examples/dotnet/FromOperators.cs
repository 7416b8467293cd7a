using Perp.Solver.Engine;
using static Perp.Solver.Engine.Expr;

namespace DotnetExamples;

internal static class FromOperators
{
    public static void Run(IProgress<Iteration> progress, CancellationToken cancellation)
    {
        var model = new ProblemBuilder();
        var x = model.AddVariable("x", lower: 0, start: 1);
        var y = model.AddVariable("y");
        model.Minimize(0.5 * Square(x - 1) + Square(y - 1));
        model.AddConstraint(x + y <= 4);
        model.AddConstraint(-3 <= x - y <= 3, "band");
        model.AddPair(x, y); // 0 <= x ⊥ y >= 0

        SolveResult result = MpccSolver.Solve(model.Build(), new SolverOptions(), progress, cancellation);
        Console.WriteLine($"{result.Status}: {result.Objective:F3} at y = {y.ValueAt(result.X):F3}");
    }
}
