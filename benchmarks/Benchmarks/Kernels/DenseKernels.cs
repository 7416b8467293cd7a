using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Perp.Benchmarks.Native;
using Perp.Benchmarks.Reports;
using Perp.Solver.Engine.Numerics.Dense;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Benchmarks.Kernels;

/// <summary>Our dense kernels beside OpenBLAS, which sets the pace, and MathNet, which we would use if it were fast enough.</summary>
internal static class DenseKernels
{
    private const int Rounds = 15, Rank = 96;

    public static string Measure()
    {
        OpenBlas.Configure();
        Control.UseSingleThread();
        using var team = new WorkTeam(Environment.ProcessorCount, StopSignal.Never);
        string note =
            $"GFLOP/s in the fastest of {Rounds} turns, on one thread unless stated. {Machine.Description}. {OpenBlas.Description}.";
        string[] header = ["n", "Perp", "OpenBLAS", "Perp / OpenBLAS", $"Perp, {team.Threads} threads"];
        var factors = new Table("Cholesky", note, [.. header, "MathNet"]);
        var products = new Table($"Rank-{Rank} update of a matrix", "As above.", header);
        var updates = new Table(
            "Updating a factor", "Milliseconds on one thread.", "n", "factor", "solve", "1 vector", "10 vectors", "40 vectors");
        foreach (int n in new[] { 60, 200, 500, 1000, 2000 })
        {
            var random = new Random(n);
            var noise = Matrix<double>.Build.Dense(n, n, (_, _) => random.NextDouble());
            var matrix = noise + noise.Transpose() + Matrix<double>.Build.DenseDiagonal(n, 2.0 * n);
            double[] columns = matrix.ToColumnMajorArray(), copy = new double[n * n], weights = Vectors.Filled(Rank, 1);
            double[] vectors = [.. Enumerable.Range(0, Rank * n).Select(_ => random.NextDouble())];
            SymmetricMatrix alone = Ours(matrix, WorkTeam.Serial), shared = Ours(matrix, team);
            DenseCholesky serial = new(n, WorkTeam.Serial), parallel = new(n, team);

            double flops = n / 3e9 * n * n;
            double[] seconds = Timing.Fastest(Rounds, () => Factor(serial, alone), Theirs, () => Factor(parallel, shared));
            double mathNet = Timing.Fastest(n > 1000 ? 1 : 3, () => Timing.Seconds(() => matrix.Cholesky()))[0];
            factors.Add([.. Rates(n, flops, seconds), flops / mathNet]);

            double[] updating = Timing.Fastest(Rounds, Solve, () => Update(1), () => Update(10), () => Update(40));
            updates.Add([n, 1e3 * seconds[0], .. updating.Select(time => (object)(1e3 * time))]);

            products.Add(Rates(n, Rank / 1e9 * n * n, Timing.Fastest(
                Rounds,
                () => Timing.Seconds(() => alone.AddOuterProducts(vectors, weights)),
                () => Timing.Seconds(() => OpenBlas.AddOuterProducts(n, Rank, vectors, copy)),
                () => Timing.Seconds(() => shared.AddOuterProducts(vectors, weights)))));

            // OpenBLAS factors in place. Its copy is not timed, though ours reads the matrix from elsewhere.
            double Theirs()
            {
                columns.CopyTo(copy, 0);
                return Timing.Seconds(() => OpenBlas.Cholesky(n, copy));
            }

            double Solve()
            {
                double[] rhs = vectors[..n];
                return Timing.Seconds(() => serial.Solve(rhs));
            }

            double Update(int k) => Timing.Seconds(() => Require(serial.Update(vectors, weights.AsSpan(0, k))));
        }

        return string.Join('\n', factors, products, updates);
    }

    private static object[] Rates(int n, double flops, double[] seconds) =>
        [n, flops / seconds[0], flops / seconds[1], seconds[1] / seconds[0], flops / seconds[2]];

    private static double Factor(DenseCholesky cholesky, SymmetricMatrix a) => Timing.Seconds(() => Require(cholesky.Factor(a, [])));

    private static void Require(bool definite) => ArgumentOutOfRangeException.ThrowIfEqual(definite, false);

    private static SymmetricMatrix Ours(Matrix<double> matrix, WorkTeam team)
    {
        var ours = new SymmetricMatrix(matrix.RowCount, team);
        ours.SetLower(RowMatrix.FromDense(ours.Size, ours.Size, matrix.LowerTriangle().ToRowMajorArray()));
        return ours;
    }
}
