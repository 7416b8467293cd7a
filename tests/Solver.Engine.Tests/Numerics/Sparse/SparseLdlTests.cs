using MathNet.Numerics.LinearAlgebra;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Numerics.Sparse;
using Perp.Solver.Engine.Tests.Numerics.Dense;

namespace Perp.Solver.Engine.Tests.Numerics.Sparse;

public class SparseLdlTests
{
    public static TheoryData<string, bool> ShapesAndKinds()
    {
        var data = new TheoryData<string, bool>();
        foreach (string shape in new[] { "diagonal", "path", "random", "forest", "dense", "arrow", "bordered", "grid", "wide grid" })
        {
            data.Add(shape, false);
            data.Add(shape, true);
        }

        return data;
    }

    [Theory]
    [MemberData(nameof(ShapesAndKinds))]
    public void The_factor_solves_the_system_and_shows_its_inertia(string shape, bool supernodal)
    {
        foreach (int n in new[] { 1, 2, 5, 9, 30, 64, 65, 150, 401 })
        {
            var a = TestMatrices.Named(shape, n);
            var ldl = new SparseLdl(new LdlAnalysis(a.Pattern, StopSignal.Never, supernodal), WorkTeam.Serial);
            int positive = TestMatrices.Signs(a).Count(sign => sign > 0);

            // A factorisation that goes wrong must leave nothing behind, and expected signs must not bend good pivots.
            sbyte[] allPositive = [.. Enumerable.Repeat((sbyte)1, n)];
            Assert.Equal(new Inertia(n, 0, n), ldl.Factor(Vectors.Filled(a.Values.Length, double.NaN), allPositive, 0, 1));
            ldl.Solve(new double[n]);
            Assert.Equal(new Inertia(positive, n - positive, 0), ldl.Factor(a.Values, allPositive, 1e-12, 1e-8));
            AssertSolves(a, ldl.Solve);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(128)]
    [InlineData(256)]
    [InlineData(512)]
    public void Supernodes_work_at_every_vector_width(int bits)
    {
        var a = TestMatrices.Named("random", 500);
        var analysis = new LdlAnalysis(a.Pattern, StopSignal.Never);
        var layout = Assert.IsType<SupernodalLayout>(analysis.Layout);
        var factor = new SupernodalFactor(layout, new double[500], new sbyte[500], WorkTeam.Serial, KernelChoices.Of(bits));
        Assert.Equal(0, factor.Factor(a.Values, 0, 1));
        AssertSolves(a, x =>
        {
            double[] given = x.ToArray(), permuted = [.. analysis.Permutation.Select(i => given[i])];
            factor.Solve(permuted);
            Indices.Inverse(analysis.Permutation).Select(k => permuted[k]).ToArray().CopyTo(x);
        });
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_inertia_of_an_indefinite_matrix_is_that_of_its_eigenvalues(bool supernodal)
    {
        for (int n = 10; n <= 100; n += 15)
        {
            var pattern = TestMatrices.Named("random", n).Pattern;
            double[] values = new Random(n).Uniform(pattern.Count);
            var dense = Matrix<double>.Build.Dense(n, n, (i, j) =>
                pattern.IndexOf(Math.Max(i, j), Math.Min(i, j)) is >= 0 and var k ? values[k] : 0);
            int positive = dense.Evd(Symmetricity.Symmetric).EigenValues.Count(value => value.Real > 0);
            var ldl = new SparseLdl(new LdlAnalysis(pattern, StopSignal.Never, supernodal), WorkTeam.Serial);
            Assert.Equal(new Inertia(positive, n - positive, 0), ldl.Factor(values, new sbyte[n], 0, 1));
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_tiny_pivot_is_replaced_with_its_expected_sign(bool supernodal)
    {
        // Rows 0 and 1 are equal, so the second pivot vanishes.
        var a = RowMatrix.FromCoordinates(4, 4, [0, 1, 1, 2, 3], [0, 0, 1, 2, 3], [1, 1, 1, -1e-13, double.PositiveInfinity]);
        var ldl = new SparseLdl(new LdlAnalysis(a.Pattern, StopSignal.Never, supernodal), WorkTeam.Serial);
        Assert.Equal(new Inertia(2, 2, 3), ldl.Factor(a.Values, [-1, -1, 1, -1], 1e-12, 0.5));
        double[] x = [1, 0, 1, 1];
        ldl.Solve(x);
        Assert.Equal([-1, 2, 2, -2], x);
    }

    [Theory]
    [InlineData("wide grid", 6400)]
    [InlineData("wide grid", 25_600)]
    [InlineData("random", 2000)]
    [InlineData("bordered", 700)]
    [InlineData("dense", 500)]
    public void Results_are_the_same_bits_on_any_number_of_threads(string shape, int n)
    {
        var a = TestMatrices.Named(shape, n);
        var analysis = new LdlAnalysis(a.Pattern, StopSignal.Never);
        double[] serial = Run(1);
        Assert.Equal(serial, Run(2));
        Assert.Equal(serial, Run(7));

        double[] Run(int threads)
        {
            using var team = new WorkTeam(threads, StopSignal.Never);
            var ldl = new SparseLdl(analysis, team);
            ldl.Factor(a.Values, TestMatrices.Signs(a), 0, 1);
            return AssertSolves(a, ldl.Solve);
        }
    }

    [Theory]
    [InlineData("path")]
    [InlineData("wide grid")]
    public void Memory_is_as_announced_and_none_is_taken_later(string shape)
    {
        var a = TestMatrices.Named(shape, 4900);
        var analysis = new LdlAnalysis(a.Pattern, StopSignal.Never);
        var (signs, x) = (TestMatrices.Signs(a), new double[4900]);
        var ldl = new SparseLdl(analysis, WorkTeam.Serial);
        Assert.InRange(Allocation.Of(() => ldl = new SparseLdl(analysis, WorkTeam.Serial)), 0.9 * analysis.Bytes, 1.05 * analysis.Bytes);
        Assert.Equal(0, Allocation.Of(() => ldl.Factor(a.Values, signs, 0, 1)));
        Assert.Equal(0, Allocation.Of(() => ldl.Solve(x)));
    }

    [Fact]
    public void An_empty_matrix_has_no_pivots()
    {
        var ldl = new SparseLdl(new LdlAnalysis(RowMatrix.Zero(0, 0).Pattern, StopSignal.Never), WorkTeam.Serial);
        Assert.Equal(default, ldl.Factor([], [], 0, 1));
        ldl.Solve([]);
    }

    [Fact]
    public void A_stop_ends_the_analysis_and_the_factorisation()
    {
        var stopped = new StopSignal(double.PositiveInfinity, new CancellationToken(canceled: true));
        var a = TestMatrices.Named("dense", 600);
        Assert.Throws<OperationCanceledException>(() => new LdlAnalysis(a.Pattern, stopped));
        using var team = new WorkTeam(1, stopped);
        var ldl = new SparseLdl(new LdlAnalysis(a.Pattern, StopSignal.Never), team);
        Assert.Throws<OperationCanceledException>(() => ldl.Factor(a.Values, TestMatrices.Signs(a), 0, 1));
    }

    private static double[] AssertSolves(RowMatrix lower, Action<Span<double>> solve)
    {
        double[] expected = new Random(1).Uniform(lower.RowCount), x = new double[lower.RowCount];
        lower.MultiplySymmetric(expected, x);
        solve(x);
        Assert.InRange(x.Zip(expected, (a, b) => Math.Abs(a - b)).Max(), 0, 1e-11);
        return x;
    }
}
