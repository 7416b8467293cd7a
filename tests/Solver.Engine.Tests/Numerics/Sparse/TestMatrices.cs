using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Tests.Numerics.Sparse;

/// <summary>Lower triangles of symmetric matrices whose diagonal dominates, so that its signs are their inertia.</summary>
internal static class TestMatrices
{
    public static RowMatrix Named(string shape, int n) => OnEdges(n, shape switch
    {
        "diagonal" => [],
        "path" => Enumerable.Range(1, n - 1).Select(i => (i, i - 1)),
        "random" => RandomEdges(n, 3 * n),
        "forest" => RandomEdges(n, n / 2),
        "dense" => Pairs(n, (_, _) => true),
        "arrow" => Pairs(n, (_, j) => j < 3),
        "bordered" => Pairs(n, (i, j) => j < n / 3 && (i < n / 3 || (i + j) % 5 > 0)),
        _ => GridEdges((int)Math.Sqrt(n), reach: shape == "grid" ? 1 : 2),
    });

    public static sbyte[] Signs(RowMatrix lower) =>
        [.. Enumerable.Range(0, lower.RowCount).Select(i => (sbyte)Math.Sign(lower.RowValues(i)[^1]))];

    public static RowMatrix OnEdges(int n, IEnumerable<(int, int)> edges)
    {
        var random = new Random(n);
        var entries = new Coordinates();
        double[] sums = new double[n];
        foreach (var (i, j) in edges.Where(edge => edge.Item1 != edge.Item2))
        {
            double value = (2 * random.NextDouble()) - 1;
            entries.Add(Math.Max(i, j), Math.Min(i, j), value);
            sums[i] += Math.Abs(value);
            sums[j] += Math.Abs(value);
        }

        for (int i = 0; i < n; i++)
        {
            entries.Add(i, i, (random.Next(3) == 0 ? -1 : 1) * (sums[i] + 0.1));
        }

        return entries.ToMatrix(n, n);
    }

    private static IEnumerable<(int, int)> RandomEdges(int n, int count)
    {
        var random = new Random(count);
        return Enumerable.Range(0, count).Select(_ => (random.Next(n), random.Next(n)));
    }

    private static IEnumerable<(int, int)> Pairs(int n, Func<int, int, bool> joined) =>
        from i in Enumerable.Range(0, n) from j in Enumerable.Range(0, i) where joined(i, j) select (i, j);

    /// <summary>The 5-point stencil, or with a reach of 2 the 13-point one.</summary>
    private static IEnumerable<(int, int)> GridEdges(int side, int reach) =>
        from node in Enumerable.Range(0, side * side)
        from down in Enumerable.Range(0, reach + 1)
        from right in Enumerable.Range(down - reach, (2 * (reach - down)) + 1)
        where (down > 0 || right > 0) && (node / side) + down < side && (uint)((node % side) + right) < side
        select (node, node + (down * side) + right);
}
