using CSparse;
using CSparse.Double;
using CSparse.Double.Factorization;
using Perp.Benchmarks.Reports;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Numerics.Sparse;
using Entry = (int Row, int Column, double Value);

namespace Perp.Benchmarks.Kernels;

/// <summary>Our sparse LU beside CSparse's, on matrices like the bases of the pivoting methods.</summary>
internal static class SparseLuKernels
{
    /// <summary>CSparse keeps a diagonal pivot that is at least this share of its column's largest entry: the usual threshold.</summary>
    private const double PivotThreshold = 0.1;

    private const int Rounds = 5;

    public static string Measure()
    {
        var table = new Table(
            "Sparse LU",
            "Milliseconds on one thread. A factorisation includes its choice of pivots, and CSparse has the faster of its two minimum "
            + "degree orderings. The error is the largest in the solution of a system whose answer is all ones.",
            "matrix", "rows", "entries", "factor", "solve", "error",
            "CSparse factor", "CSparse solve", "CSparse error", "factor, CSparse / Perp");
        foreach (int n in new[] { 200, 2_000, 10_000 })
        {
            AddRow(table, "simplex basis", n, SimplexBasis(n));
        }

        foreach (int side in new[] { 16, 50, 100 })
        {
            AddRow(table, "convection on a grid", side * side, Convection(side));
        }

        return table.ToString();
    }

    private static void AddRow(Table table, string name, int n, List<Entry> entries)
    {
        var matrix = SparseMatrix.OfIndexed(n, n, entries);
        var columns = new SparseVectors();
        for (int j = 0; j < n; j++)
        {
            for (int k = matrix.ColumnPointers[j]; k < matrix.ColumnPointers[j + 1]; k++)
            {
                columns.Add(matrix.RowIndices[k], matrix.Values[k]);
            }

            columns.Close();
        }

        double[] right = new double[n], ourX = new double[n], theirX = new double[n];
        matrix.Multiply(Vectors.Filled(n, 1), right);
        var ours = new SparseLu(n, new Resources(WorkTeam.Serial, long.MaxValue));
        SparseLU? bySum = null, byProduct = null;
        double[] seconds = Timing.Fastest(
            Rounds,
            () => Timing.Seconds(() => ours.Factor(columns)),
            () => Timing.Seconds(() =>
            {
                right.CopyTo(ourX, 0);
                ours.Solve(ourX);
            }),
            () => Timing.Seconds(() => bySum = SparseLU.Create(matrix, ColumnOrdering.MinimumDegreeAtPlusA, PivotThreshold)),
            () => Timing.Seconds(() => byProduct = SparseLU.Create(matrix, ColumnOrdering.MinimumDegreeAtA, PivotThreshold)));
        var (theirs, theirFactor) = seconds[2] < seconds[3] ? (bySum!, seconds[2]) : (byProduct!, seconds[3]);
        double theirSolve = Timing.Fastest(Rounds, () => Timing.Seconds(() => theirs.Solve(right, theirX)))[0];
        table.Add(
            name, $"{n:N0}", $"{matrix.NonZerosCount:N0}", 1e3 * seconds[0], 1e3 * seconds[1], Error(ourX),
            1e3 * theirFactor, 1e3 * theirSolve, Error(theirX), theirFactor / seconds[0]);
    }

    private static string Error(double[] x) => $"{x.Max(value => Math.Abs(value - 1)):0e0}";

    /// <summary>Two columns in five are slacks. The others have four random entries, and a dominant one for regularity.</summary>
    private static List<Entry> SimplexBasis(int n)
    {
        var random = new Random(n);
        List<Entry> entries = [];
        for (int j = 0; j < n; j++)
        {
            bool isSlack = random.Next(5) < 2;
            entries.Add((j, j, isSlack ? 1 : 5));
            for (int k = 0; k < 4 && !isSlack; k++)
            {
                entries.Add((random.Next(n), j, (2 * random.NextDouble()) - 1));
            }
        }

        return entries;
    }

    /// <summary>The 5-point Laplacian with a drift, which makes its values unsymmetric.</summary>
    private static List<Entry> Convection(int side) =>
    [
        .. from row in Enumerable.Range(0, side)
           from column in Enumerable.Range(0, side)
           from step in new (int Down, int Right, double Value)[] { (0, 0, 4), (0, -1, -1.5), (0, 1, -0.5), (-1, 0, -1.2), (1, 0, -0.8) }
           let to = (Row: row + step.Down, Column: column + step.Right)
           where to.Row >= 0 && to.Row < side && to.Column >= 0 && to.Column < side
           select ((row * side) + column, (to.Row * side) + to.Column, step.Value),
    ];
}
