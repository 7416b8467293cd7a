namespace Perp.Solver.Engine.Tests.Parameters;

/// <summary>Solves a small model for its sensitivities to the parameter p, and checks them.</summary>
internal static class Slopes
{
    public static readonly SolverOptions Fast = new() { Effort = SearchEffort.Fast, Sensitivities = true };

    public static bool Near(double a, double b) => Math.Abs(a - b) < 1e-6;

    /// <summary>The model has the free variables x and y, and may add more.</summary>
    public static (SolveResult Result, Sensitivity Slopes) Solve(double value, Action<ProblemBuilder, Expr, Expr, Expr> write) =>
        Solve(value, (model, p) => write(model, model.AddVariable("x"), model.AddVariable("y"), p));

    public static (SolveResult Result, Sensitivity Slopes) Solve(double value, Action<ProblemBuilder, Expr> write)
    {
        var model = new ProblemBuilder();
        write(model, model.AddParameter("p", value));
        var result = MpccSolver.Solve(model.Build(), Fast);
        return (result, result.Sensitivities!["p"]);
    }

    public static void AssertNone(double? objective, SolveResult result, Sensitivity slopes, string cause)
    {
        Assert.Equal(objective, slopes.Objective is { } slope ? Math.Round(slope, 6) : null);
        Assert.Null(slopes.X);
        Assert.Contains(cause, Assert.Single(result.Warnings), StringComparison.Ordinal);
    }

    public static void AssertNone(double? objective, (SolveResult Result, Sensitivity Slopes) run, string cause) =>
        AssertNone(objective, run.Result, run.Slopes, cause);

    public static void AssertAre(double objective, double[] x, (SolveResult Result, Sensitivity Slopes) run)
    {
        Assert.Empty(run.Result.Warnings);
        Assert.Equal(objective, run.Slopes.Objective!.Value, 1e-6);
        Assert.Equal(x, run.Slopes.X!, Near);
    }
}
