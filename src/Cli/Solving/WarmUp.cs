using Perp.Solver.Engine;
using Perp.Solver.Engine.LinearAlgebra;
using Perp.Solver.Engine.Model;

namespace Perp.Cli.Solving;

/// <summary>
/// Loading the solver's code takes longer than most small solves. So another core runs it on a toy problem while the arguments and
/// the file are being read. The answer is thrown away.
/// </summary>
internal static class WarmUp
{
    public static void Start()
    {
        if (Environment.ProcessorCount > 1)
        {
            new Thread(SolveToy) { IsBackground = true }.UnsafeStart();
        }
    }

    /// <summary>Minimise x² + xy + y² - 3x - 4y with 0 ≤ x ⊥ y ≥ 0.</summary>
    private static void SolveToy()
    {
        const double None = double.PositiveInfinity;
        var quadratic = RowMatrix.FromDense(2, 2, [2, 0, 1, 2]);
        var functions = new CompiledFunctions(0, [-3, -4], quadratic, RowMatrix.FromDense(2, 2, [1, 0, 0, 1]), [0, 0]);
        var problem = new Problem(functions, new Limits([0, 0], [None, None]), [1, 1], Limits.None, new Limits([0], [None]), false);
        MpccSolver.Solve(problem, new SolverOptions { Threads = 1 });
    }
}
