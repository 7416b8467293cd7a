using MathNet.Numerics.LinearAlgebra;
using Perp.Solver.Engine;

namespace DotnetExamples;

internal static class FromMatrices
{
    public static void Run(IProgress<Iteration> progress, CancellationToken cancellation)
    {
        var model = new QuadraticProblemBuilder
        {
            Quadratic = Matrix<double>.Build.DenseOfRowArrays([1, 0], [0, 2]),
            Linear = [-1, -2],
            G = Matrix<double>.Build.SparseOfRowArrays([1, 0]),
            H = Matrix<double>.Build.SparseOfRowArrays([0, 1]),
        };

        SolveResult result = MpccSolver.Solve(model.Build(), new SolverOptions { TimeLimitSeconds = 60 }, progress, cancellation);
        Console.WriteLine($"{result.Status}: {result.Objective:F3} at y = {result.X[1]:F3}");
    }
}
