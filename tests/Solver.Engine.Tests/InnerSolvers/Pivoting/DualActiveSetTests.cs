using MathNet.Numerics.LinearAlgebra;
using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.InnerSolvers.Newton;
using Perp.Solver.Engine.InnerSolvers.Pivoting;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Tests.InnerSolvers.Pivoting;

public class DualActiveSetTests
{
    /// <summary>
    /// The optimality conditions of a convex program are their own oracle. The larger size spans several panels and merges.
    /// </summary>
    [Theory]
    [InlineData(6, 9)]
    [InlineData(130, 90)]
    public void It_ends_at_the_optimality_conditions_from_the_root_and_after_limits_have_moved(int n, int m)
    {
        var (random, resources) = (new Random(n), new Resources(WorkTeam.Serial, long.MaxValue));
        Matrix<double> Draw(int rows) => Matrix<double>.Build.Dense(rows, n, (_, _) => (random.NextDouble() - 0.5) / Math.Sqrt(n));
        var (root, a, c) = (Draw(n), Draw(m), Draw(1).Row(0) * 10 * n);
        var q = root.TransposeThisAndMultiply(root) + Matrix<double>.Build.DenseIdentity(n);
        var hessian = RowMatrix.FromDense(n, n, q.ToRowMajorArray()).SymmetricPart(out _);
        var program = new QuadraticProgram(hessian, [.. c], RowMatrix.FromDense(m, n, a.ToRowMajorArray()), new double[m], SlotPairs.None);
        var first = new DualActiveSet(program, Vectors.Build(n + m, k => k < n ? -3.0 : -0.2), Vectors.Filled(n + m, 3), resources);

        AssertOptimal(first);
        first.Matrix.Merge();
        var child = new DualActiveSet(first, resources);
        for (int k = 0; k < n + m; k += 3)
        {
            (child.Lower[k], child.Upper[k]) = (child.Lower[k] / 2, k % 2 * 0.1);
        }

        child.Objective = first.Objective;
        AssertOptimal(child);

        void AssertOptimal(DualActiveSet method)
        {
            Assert.Equal(SolveEnd.Solved, method.Run(10_000, double.PositiveInfinity));
            var (x, y) = (Vector<double>.Build.Dense(method.Point.Values[..n]), Vector<double>.Build.Dense(method.Point.Multipliers));
            double[] slots = [.. x, .. a * x];
            Assert.InRange(((q * x) + c + y.SubVector(0, n) + a.TransposeThisAndMultiply(y.SubVector(n, m))).InfinityNorm(), 0, 1e-8);
            Assert.Equal((0.5 * x * (q * x)) + (c * x), method.Objective, 1e-7);
            for (int k = 0; k < n + m; k++)
            {
                Assert.InRange(slots[k], method.Lower[k] - 1e-8, method.Upper[k] + 1e-8);
                Assert.Equal(0, y[k] * (slots[k] - (y[k] < 0 ? method.Lower[k] : method.Upper[k])), 1e-7);
            }
        }
    }
}
