using CSparse.Double;
using CSparse.Double.Factorization;
using CSparse.Storage;
using Perp.Benchmarks.Reports;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Numerics.Sparse;

namespace Perp.Benchmarks.Kernels;

/// <summary>Our sparse LDLᵀ beside CSparse's, on KKT systems of a control problem on a grid.</summary>
internal static class SparseKernels
{
    public static string Measure()
    {
        using var team = new WorkTeam(Environment.ProcessorCount, StopSignal.Never);
        var table = new Table(
            "Sparse LDLᵀ",
            "Milliseconds, on one thread unless stated. CSparse is given its AMD ordering ready-made, and repeats the rest of its analysis "
            + "in each factorisation. The flops are those of our ordering over those of AMD.",
            "rows", "entries of L", "flops / AMD", "analysis", "factor", $"factor, {team.Threads} threads",
            "solve", "CSparse factor", "CSparse / Perp");
        foreach (int side in new[] { 4, 16, 50, 100, 316 })
        {
            var lower = ControlSystem(side, out var both);
            int n = lower.RowCount, rounds = side > 100 ? 2 : 10;
            var (analysis, graph) = (new LdlAnalysis(lower.Pattern, StopSignal.Never), Graph.Of(lower.Pattern));
            int[] amd = MinimumDegree.Order(graph, StopSignal.Never);
            sbyte[] signs = [.. Enumerable.Range(0, n).Select(i => (sbyte)Math.Sign(lower.RowValues(i)[^1]))];
            SparseLdl serial = new(analysis, WorkTeam.Serial), parallel = new(analysis, team);
            double[] x = Vectors.Filled(n, 1), seconds = Timing.Fastest(
                rounds,
                () => Timing.Seconds(() => analysis = new LdlAnalysis(lower.Pattern, StopSignal.Never)),
                () => Timing.Seconds(() => serial.Factor(lower.Values, signs, 0, 1)),
                () => Timing.Seconds(() => parallel.Factor(lower.Values, signs, 0, 1)),
                () => Timing.Seconds(() => serial.Solve(x)),
                () => Timing.Seconds(() => SparseLDL.Create(both, amd)));
            double flops = analysis.FactorFlops / new EliminationTree(graph, amd).Flops;
            table.Add([$"{n:N0}", $"{analysis.FactorNonzeros:N0}", flops, .. seconds.Select(time => (object)(1e3 * time)),
                seconds[4] / seconds[1]]);
        }

        return table.ToString();
    }

    /// <summary>[I 0 L; 0 I -I; L -I -δI] for a state, a control and a multiplier at each node, where L is the 5-point Laplacian.</summary>
    private static RowMatrix ControlSystem(int side, out CompressedColumnStorage<double> bothTriangles)
    {
        int nodes = side * side, n = 3 * nodes;
        var entries = new Coordinates();
        for (int node = 0; node < nodes; node++)
        {
            int row = (2 * nodes) + node;
            entries.Add(node, node, 1);
            entries.Add(nodes + node, nodes + node, 1);
            entries.Add(row, row, -1e-2);
            entries.Add(row, node, 4);
            entries.Add(row, nodes + node, -1);
            int left = node % side > 0 ? node - 1 : -1, right = (node + 1) % side > 0 ? node + 1 : -1;
            foreach (int neighbour in new[] { node - side, node + side, left, right })
            {
                if (neighbour >= 0 && neighbour < nodes)
                {
                    entries.Add(row, neighbour, -1);
                }
            }
        }

        var lower = entries.Rows.Zip(entries.Columns, entries.Values).ToList();
        var upper = lower.Where(entry => entry.First != entry.Second).Select(entry => (entry.Second, entry.First, entry.Third));
        bothTriangles = SparseMatrix.OfIndexed(n, n, lower.Concat(upper));
        return entries.ToMatrix(n, n);
    }
}
