using MathNet.Numerics.LinearAlgebra;
using Perp.Solver.Engine.Numerics.Dense;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Tests.Numerics.Dense;

public class DenseCholeskyTests
{
    /// <summary>Sizes on both sides of a tile, a block, a strip and a panel.</summary>
    public static TheoryData<int, int> WidthsAndSizes()
    {
        var data = new TheoryData<int, int>();
        foreach (int bits in KernelChoices.Widths)
        {
            foreach (int n in new[] { 1, 2, 3, 5, 8, 9, 17, 24, 31, 60, 96, 97, 203 })
            {
                data.Add(bits, n);
            }
        }

        return data;
    }

    [Theory]
    [MemberData(nameof(WidthsAndSizes))]
    public void Outer_products_add_up_as_in_a_plain_loop(int bits, int n)
    {
        var random = new Random(n);
        var a = Definite(n, random, WorkTeam.Serial, bits);
        double[] vectors = random.Uniform(101 * n), weights = random.Uniform(101);
        var expected = ToMathNet(a) + OuterProducts(n, vectors, weights);
        a.AddOuterProducts(vectors, weights);
        Assert.InRange((ToMathNet(a) - expected).InfinityNorm(), 0, 1e-13 * expected.InfinityNorm());
    }

    [Theory]
    [MemberData(nameof(WidthsAndSizes))]
    public void The_factor_solves_the_shifted_system_and_leaves_the_matrix_alone(int bits, int n)
    {
        var random = new Random(n);
        var a = Definite(n, random, WorkTeam.Serial, bits);
        var before = ToMathNet(a);
        double[] shift = [.. random.Uniform(n).Select(Math.Abs)];
        var cholesky = new DenseCholesky(n, WorkTeam.Serial, KernelChoices.Of(bits));
        Assert.True(cholesky.Factor(a, shift));
        AssertSolves(cholesky, before + Matrix<double>.Build.DenseOfDiagonalArray(shift), random);
        Assert.Equal(before, ToMathNet(a));
    }

    [Theory]
    [MemberData(nameof(WidthsAndSizes))]
    public void Updates_and_downdates_give_the_factor_of_the_changed_matrix(int bits, int n)
    {
        var random = new Random(n);
        var a = Definite(n, random, WorkTeam.Serial, bits);
        var cholesky = new DenseCholesky(n, WorkTeam.Serial, KernelChoices.Of(bits));
        Assert.True(cholesky.Factor(a, []));
        var expected = ToMathNet(a);
        foreach (int k in new[] { 1, 2, 7, 40 })
        {
            double[] vectors = random.Uniform(k * n), weights = [.. Enumerable.Range(0, k).Select(v => 2 * v < k ? 3 : -0.1 / (n * k))];
            for (int v = 0; v < k; v++)
            {
                vectors.AsSpan(v * n, random.Next(n + 1)).Clear();
            }

            expected += OuterProducts(n, vectors, weights);
            Assert.True(cholesky.Update(vectors, weights));
            AssertSolves(cholesky, expected, random);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(256)]
    [InlineData(512)]
    public void A_huge_update_of_a_tiny_pivot_stays_accurate(int bits)
    {
        // The first column of L is about 1e7 before the update and about 1 after it.
        const int N = 130;
        var random = new Random(1);
        var a = Definite(N, random, WorkTeam.Serial, bits);
        for (int i = 0; i < N; i++)
        {
            a[i, 0] = i == 0 ? 1e-16 : 1e-9 * random.NextDouble();
        }

        var cholesky = new DenseCholesky(N, WorkTeam.Serial, KernelChoices.Of(bits));
        Assert.True(cholesky.Factor(a, []));
        double[] vector = random.Uniform(N);
        var expected = ToMathNet(a) + OuterProducts(N, vector, [10]);
        Assert.True(cholesky.Update(vector, [10]));
        AssertSolves(cholesky, expected, random);
    }

    [Theory]
    [InlineData(4)]
    [InlineData(30)]
    [InlineData(120)]
    public void Definiteness_is_decided_at_the_smallest_eigenvalue(int n)
    {
        var random = new Random(n);
        var a = Definite(n, random, WorkTeam.Serial);
        var spectrum = ToMathNet(a).Evd(Symmetricity.Symmetric);
        double smallest = spectrum.EigenValues[0].Real;
        var cholesky = new DenseCholesky(n, WorkTeam.Serial);
        Assert.False(cholesky.Factor(a, Vectors.Filled(n, -smallest * 1.000001)));
        Assert.True(cholesky.Factor(a, Vectors.Filled(n, -smallest * 0.999999)));

        Assert.True(cholesky.Factor(a, []));
        var copy = new DenseCholesky(n, WorkTeam.Serial);
        copy.CopyFrom(cholesky);
        Assert.False(cholesky.Update(spectrum.EigenVectors.Column(0).ToArray(), [-smallest * 1.000001]));
        Assert.True(copy.Update(spectrum.EigenVectors.Column(0).ToArray(), [-smallest * 0.999999]));
    }

    [Theory]
    [InlineData(5, double.NaN)]
    [InlineData(107, double.NaN)]
    [InlineData(107, double.PositiveInfinity)]
    public void An_entry_that_is_not_finite_fails_and_leaves_nothing_behind(int n, double entry)
    {
        var random = new Random(n);
        var a = Definite(n, random, WorkTeam.Serial);
        var cholesky = new DenseCholesky(n, WorkTeam.Serial);
        a[n - 1, 1] = entry;
        Assert.False(cholesky.Factor(a, []));
        a[n - 1, 1] = 0;
        Assert.True(cholesky.Factor(a, []));
        Assert.False(cholesky.Update(Vectors.Filled(n, entry), [1]));
        Assert.True(cholesky.Factor(a, []));
        cholesky.Solve(Vectors.Filled(n, entry));
        AssertSolves(cholesky, ToMathNet(a), random);
    }

    [Fact]
    public void Setting_the_lower_triangle_replaces_every_entry()
    {
        var a = Definite(100, new Random(1), WorkTeam.Serial);
        a.SetLower(RowMatrix.FromCoordinates(100, 100, [0, 99, 99], [0, 3, 98], [1, 2, 3]));
        var copy = new SymmetricMatrix(100, WorkTeam.Serial);
        copy.CopyFrom(a);
        Assert.Equal((1, 2, 3, 11), (copy[0, 0], copy[99, 3], copy[99, 98], ToMathNet(copy).Enumerate().Sum(Math.Abs)));
    }

    [Fact]
    public void An_empty_matrix_is_definite()
    {
        var a = new SymmetricMatrix(0, WorkTeam.Serial);
        var cholesky = new DenseCholesky(0, WorkTeam.Serial);
        a.AddOuterProducts([], [1]);
        Assert.True(cholesky.Factor(a, []) && cholesky.Update([], [1]));
        cholesky.Solve([]);
    }

    [Fact]
    public void Results_are_the_same_bits_on_any_number_of_threads()
    {
        Assert.Equal(Run(1), Run(2));
        Assert.Equal(Run(1), Run(5));

        static double[] Run(int threads)
        {
            const int N = 431;
            using var team = new WorkTeam(threads, StopSignal.Never);
            var random = new Random(1);
            var a = Definite(N, random, team);
            a.AddOuterProducts(random.Uniform(30 * N), Vectors.Filled(30, 2));
            var cholesky = new DenseCholesky(N, team);
            Assert.True(cholesky.Factor(a, []) && cholesky.Update(random.Uniform(30 * N), Vectors.Filled(30, 1)));
            double[] x = random.Uniform(N);
            cholesky.Solve(x);
            return x;
        }
    }

    [Fact]
    public void Nothing_is_allocated_after_construction()
    {
        const int N = 150;
        var random = new Random(1);
        var a = Definite(N, random, WorkTeam.Serial);
        var cholesky = new DenseCholesky(N, WorkTeam.Serial);
        double[] x = random.Uniform(N), weights = [1];
        Assert.Equal(0, Allocation.Of(() => a.AddOuterProducts(x, weights)));
        Assert.Equal(0, Allocation.Of(() => cholesky.Factor(a, [])));
        Assert.Equal(0, Allocation.Of(() => cholesky.Update(x, weights)));
        Assert.Equal(0, Allocation.Of(() => cholesky.Solve(x)));
    }

    [Fact]
    public void A_stop_ends_a_large_factorisation()
    {
        using var team = new WorkTeam(2, new StopSignal(double.PositiveInfinity, new CancellationToken(canceled: true)));
        var a = Definite(300, new Random(1), team);
        Assert.Throws<OperationCanceledException>(() => new DenseCholesky(300, team).Factor(a, []));
    }

    /// <summary>Uniform entries have a spectral radius near 1.15 √n.</summary>
    private static SymmetricMatrix Definite(int n, Random random, WorkTeam team, int? bits = null)
    {
        var a = bits is null ? new SymmetricMatrix(n, team) : new SymmetricMatrix(n, team, KernelChoices.Of(bits.Value));
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                a[i, j] = i == j ? 1 + (2 * Math.Sqrt(n)) : (2 * random.NextDouble()) - 1;
            }
        }

        return a;
    }

    private static Matrix<double> ToMathNet(SymmetricMatrix a) =>
        Matrix<double>.Build.Dense(a.Size, a.Size, (i, j) => a[Math.Max(i, j), Math.Min(i, j)]);

    private static Matrix<double> OuterProducts(int n, double[] vectors, double[] weights)
    {
        var columns = Matrix<double>.Build.DenseOfColumnMajor(n, weights.Length, vectors);
        return columns * Matrix<double>.Build.DiagonalOfDiagonalArray(weights) * columns.Transpose();
    }

    private static void AssertSolves(DenseCholesky cholesky, Matrix<double> matrix, Random random)
    {
        var rhs = Vector<double>.Build.Dense(random.Uniform(matrix.RowCount));
        double[] solution = rhs.ToArray();
        cholesky.Solve(solution);
        var x = Vector<double>.Build.Dense(solution);
        Assert.InRange(((matrix * x) - rhs).InfinityNorm(), 0, 1e-14 * matrix.InfinityNorm() * x.InfinityNorm());
    }
}
