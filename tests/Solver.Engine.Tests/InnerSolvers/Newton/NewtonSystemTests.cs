using MathNet.Numerics.LinearAlgebra;
using Perp.Solver.Engine.InnerSolvers.Newton;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Tests.InnerSolvers.Newton;

public class NewtonSystemTests
{
    private const int N = 60, M = 20;

    /// <summary>Pairs of two variables, of a variable and a row, and of two rows, change region a few at a time, as in a solve.</summary>
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_sequence_of_changes_gives_the_solutions_and_the_definiteness_of_the_matrix_written_out(bool dense)
    {
        var random = new Random(1);
        var rows = Matrix<double>.Build.Dense(M, N, (_, _) => random.Next(5) == 0 ? random.NextDouble() - 0.5 : 0);
        var root = Matrix<double>.Build.Dense(N, N, (i, j) => i == j ? 1 : random.Next(40) == 0 ? 0.2 : 0);
        var q = root.TransposeThisAndMultiply(root);
        var pairs = new SlotPairs([0, 2, N + 1, N + 2], [1, N, 3, N + 3]);
        var hessian = RowMatrix.FromDense(N, N, q.ToRowMajorArray()).SymmetricPart(out _);
        var program = new QuadraticProgram(hessian, new double[N], RowMatrix.FromDense(M, N, rows.ToRowMajorArray()), new double[M], pairs);
        var resources = new Resources(WorkTeam.Serial, long.MaxValue);
        INewtonSystem system = dense ? new DenseNewtonSystem(program, resources) : new SparseNewtonSystem(program, resources);
        var slots = Matrix<double>.Build.DenseIdentity(N).Stack(rows);
        double[] curvature = new double[N + M], cross = new double[pairs.Count];
        int definite = 0;

        for (int step = 0; step < 120; step++)
        {
            curvature[random.Next(4, N)] = random.Next(2);
            curvature[N + random.Next(4, M)] = random.Next(2);
            int pair = random.Next(pairs.Count);
            (curvature[pairs.First[pair]], cross[pair], curvature[pairs.Second[pair]]) =
                random.Next(4) switch { 0 => (1, 0, 0), 1 => (0, 0, 1), 2 => (0.05, 0.05, 0.05), _ => (-0.01, 0.1, -0.01) };
            double weight = step / 10 % 2 == 0 ? 2 : 300;
            var d = Matrix<double>.Build.DenseOfDiagonalArray(curvature);
            for (int k = 0; k < pairs.Count; k++)
            {
                d[pairs.First[k], pairs.Second[k]] = d[pairs.Second[k], pairs.First[k]] = cross[k];
            }

            var matrix = q + (weight * slots.TransposeThisAndMultiply(d * slots));
            bool expected = matrix.Evd(Symmetricity.Symmetric).EigenValues.All(value => value.Real > 0);
            Assert.Equal(expected, system.Factor(curvature, cross, weight, 0));
            if (expected)
            {
                double[] rhs = [.. Enumerable.Range(0, N).Select(_ => random.NextDouble())], solution = [.. rhs];
                system.Solve(solution);
                Assert.True((matrix * Vector<double>.Build.Dense(solution) - Vector<double>.Build.Dense(rhs)).InfinityNorm() < 1e-8);
                definite++;
            }
        }

        Assert.InRange(definite, 30, 110);
    }
}
