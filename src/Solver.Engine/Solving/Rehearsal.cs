using System.Runtime.CompilerServices;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Solving;

/// <summary>
/// A small solve whose only use is that the runtime loads the solver's types and compiles its dense kernels. That takes tens of
/// milliseconds, which a second core can spend while the first reads a large problem.
/// </summary>
internal static class Rehearsal
{
    /// <summary>Just enough for every width of tile in the dense kernels.</summary>
    private const int Variables = 48;

    /// <summary>Runs it in the background, unless the program is native code and has nothing to load.</summary>
    public static void Start()
    {
        if (Environment.ProcessorCount > 1 && RuntimeFeature.IsDynamicCodeCompiled)
        {
            new Thread(() => Run()) { IsBackground = true, Name = "Perp rehearsal" }.Start();
        }
    }

    public static SolveResult Run()
    {
        var model = new ProblemBuilder();
        var x = model.AddVariables("x", Variables);
        var sum = Expr.Sum(x);
        model.Minimize(Expr.Square(sum) + Expr.Sum(Vectors.Build(Variables, j => Expr.Square(x[j] - j))));
        model.AddPair(x[^1], x[^2] + sum);
        model.AddPair(x[^3], x[^4] - sum);
        return MpccSolver.Solve(model.Build(), new SolverOptions { Threads = 1 });
    }
}
