using MathNet.Numerics.LinearAlgebra;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Sparse;

namespace Perp.Solver.Engine.Tests.Numerics.Sparse;

public class SparseLuTests
{
    public static TheoryData<string> Shapes { get; } = ["permutation", "sparse", "dense tail", "dense"];

    [Theory]
    [MemberData(nameof(Shapes))]
    public void Solves_and_transposed_solves_leave_no_residual(string shape)
    {
        var random = new Random(1);
        foreach (int n in new[] { 1, 2, 5, 16, 17, 40, 130 })
        {
            var lu = NewLu(n);
            for (int reuse = 0; reuse < 3; reuse++)
            {
                var a = Regular(shape, n, random);
                lu.Factor(Columns(a));
                Assert.Equal(n, lu.Rank);
                AssertSolves(lu, a, random);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void A_singular_matrix_shows_its_rank_and_solves_consistent_systems(string shape)
    {
        var random = new Random(2);
        for (int trial = 0; trial < 40; trial++)
        {
            int n = random.Next(6, 60), lost = random.Next(1, 4);
            var a = Regular(shape, n, random);
            int[] order = Shuffled(n, random);
            foreach (int j in order[..lost])
            {
                a.SetColumn(j, (random.Next(3) * a.Column(order[random.Next(lost, n)])) - (random.Next(2) * a.Column(order[^1])));
            }

            a = trial % 2 == 0 ? a : a.Transpose();
            var lu = NewLu(n);
            lu.Factor(Columns(a));
            Assert.Equal((n - lost, lost, lost), (lu.Rank, lu.RowsWithoutPivot.Length, lu.ColumnsWithoutPivot.Length));
            AssertSolves(lu, a, random);

            // Unit columns in the places without a pivot mend the matrix, which a basis relies on.
            for (int k = 0; k < lost; k++)
            {
                a.ClearColumn(lu.ColumnsWithoutPivot[k]);
                a[lu.RowsWithoutPivot[k], lu.ColumnsWithoutPivot[k]] = 1;
            }

            Assert.Equal(n, a.Rank());
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(7)]
    public void A_matrix_without_entries_has_no_pivots_and_solves_to_zero(int n)
    {
        var lu = NewLu(n);
        lu.Factor(Columns(Matrix<double>.Build.Dense(n, n)));
        double[] x = [.. Enumerable.Repeat(1.0, n)], y = [.. x];
        lu.Solve(x);
        lu.SolveTransposed(y);
        Assert.Equal(0, lu.Rank);
        Assert.Equal(Enumerable.Range(0, n), lu.RowsWithoutPivot.ToArray().Order());
        Assert.Equal(Enumerable.Range(0, n), lu.ColumnsWithoutPivot.ToArray().Order());
        Assert.All(x.Concat(y), value => Assert.Equal(0, value));
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void Replaced_columns_are_solved_with_until_the_factors_are_worn(string shape)
    {
        const int N = 40;
        var random = new Random(3);
        var (a, lu) = (Regular(shape, N, random), NewLu(N));
        lu.Factor(Columns(a));
        for (int updates = 1; updates <= 60; updates++)
        {
            double[] column = [.. Enumerable.Range(0, N).Select(i => i == updates % N || random.Next(8) == 0 ? Entry(random) : 0)];
            double[] solved = [.. column];
            lu.Solve(solved);
            int place = Enumerable.Range(0, N).MaxBy(j => Math.Abs(solved[j]));
            lu.Replace(place, solved);
            a.SetColumn(place, column);
            Assert.Equal(updates, lu.Updates);
            AssertSolves(lu, a, random);
        }

        Assert.True(lu.IsWorn);
        lu.Factor(Columns(a));
        Assert.Equal((0, false), (lu.Updates, lu.IsWorn));
        AssertSolves(lu, a, random);
    }

    [Fact]
    public void A_tiny_entry_is_no_pivot_however_little_fill_it_makes()
    {
        const int N = 50;
        var a = Matrix<double>.Build.Dense(N, N, (i, j) => i == j ? 1e-9 : Math.Abs(i - j) == 1 ? 1 : 0);
        var lu = NewLu(N);
        lu.Factor(Columns(a));
        AssertSolves(lu, a, new Random(4));
    }

    /// <summary>Dependent columns must not be passed over at every pivot, nor a long column's places be noted for each update.</summary>
    [Theory]
    [InlineData("dependent columns")]
    [InlineData("arrow")]
    public void A_sparse_matrix_is_factored_in_little_work(string kind)
    {
        const int N = 1200;
        var (a, resources) = (Matrix<double>.Build.Dense(N, N), new Resources(WorkTeam.Serial, long.MaxValue));
        for (int j = 0; j < N; j++)
        {
            a[j, j] = 4;
            a[kind == "arrow" ? 0 : j ^ 1, j] += 1;
            a[j, 0] += kind == "arrow" ? 1 : 0;
        }

        for (int j = 0; kind != "arrow" && j < N / 2; j += 2)
        {
            a.SetColumn(j + 1, a.Column(j) / 3);
        }

        var lu = new SparseLu(N, resources);
        lu.Factor(Columns(a));

        Assert.Equal(kind == "arrow" ? N : 3 * N / 4, lu.Rank);
        Assert.InRange(resources.Work, 0, kind == "arrow" ? N * N : 150 * N);
        AssertSolves(lu, a, new Random(6));
    }

    private static SparseLu NewLu(int n) => new(n, new Resources(WorkTeam.Serial, long.MaxValue));

    private static double Entry(Random random) => (0.5 + random.NextDouble()) * ((2 * random.Next(2)) - 1);

    private static int[] Shuffled(int n, Random random) => [.. Enumerable.Range(0, n).OrderBy(_ => random.Next())];

    /// <summary>Random entries on a full diagonal and in the shape, with the rows and the columns shuffled.</summary>
    private static Matrix<double> Regular(string shape, int n, Random random)
    {
        bool Has(int i, int j) => i == j || shape == "dense" || (shape == "dense tail" && Math.Min(i, j) >= 0.7 * n)
            || (shape != "permutation" && random.Next(n) < 2);
        var a = Matrix<double>.Build.Dense(n, n, (i, j) => Has(i, j) ? (i == j ? 3 : 1) * Entry(random) : 0);
        int[] rows = Shuffled(n, random), columns = Shuffled(n, random);
        return Matrix<double>.Build.Dense(n, n, (i, j) => a[rows[i], columns[j]]);
    }

    private static SparseVectors Columns(Matrix<double> a)
    {
        var columns = new SparseVectors();
        for (int j = 0; j < a.ColumnCount; j++)
        {
            foreach (int i in Enumerable.Range(0, a.RowCount).Where(i => a[i, j] != 0))
            {
                columns.Add(i, a[i, j]);
            }

            columns.Close();
        }

        return columns;
    }

    private static void AssertSolves(SparseLu lu, Matrix<double> a, Random random)
    {
        Check(a, lu.Solve);
        Check(a.Transpose(), lu.SolveTransposed);

        void Check(Matrix<double> matrix, Action<double[]> solve)
        {
            var b = matrix * Vector<double>.Build.Dense(a.RowCount, _ => Entry(random));
            double[] x = b.ToArray();
            solve(x);
            Assert.InRange(((matrix * Vector<double>.Build.Dense(x)) - b).InfinityNorm(), 0, 1e-11 * matrix.InfinityNorm());
        }
    }
}
