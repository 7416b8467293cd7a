using Perp.Solver.Engine;

namespace DotnetExamples;

internal static class WithParameters
{
    public static void Run(IProgress<Iteration> progress, CancellationToken cancellation)
    {
        var model = new ProblemBuilder();
        var (x, y) = (model.AddVariable("x"), model.AddVariable("y"));
        var weight = model.AddParameter("weight", 0.5);
        model.Minimize(weight * Expr.Square(x - 1) + Expr.Square(y - 1));
        model.AddPair(x, y);
        Problem problem = model.Build();
        SolveResult first = MpccSolver.Solve(problem, cancellationToken: cancellation);

        var options = new SolverOptions { Effort = SearchEffort.Fast, Sensitivities = true };
        SolveResult result = MpccSolver.Resolve(problem.WithParameter("weight", 0.6), first, options, progress, cancellation);
        Console.WriteLine($"{result.Status}: {result.Objective:F3}, slope {result.Sensitivities!["weight"].Objective:F3}");
    }
}
