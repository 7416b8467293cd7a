using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Sparse;

namespace Perp.Solver.Engine.Tests.Numerics.Sparse;

public class LdlAnalysisTests
{
    [Theory]
    [InlineData("random", 40)]
    [InlineData("random", 200)]
    [InlineData("forest", 200)]
    [InlineData("wide grid", 225)]
    public void Counts_are_those_of_eliminating_the_graph_vertex_by_vertex(string shape, int n)
    {
        var pattern = TestMatrices.Named(shape, n).Pattern;
        var analysis = new LdlAnalysis(pattern, StopSignal.Never);
        var graph = Graph.Of(pattern);
        HashSet<int>[] adjacent = [.. Enumerable.Range(0, n).Select(v => graph[v].ToArray().ToHashSet())];
        var counts = new List<long>();
        foreach (int v in analysis.Permutation)
        {
            counts.Add(adjacent[v].Count + 1);
            foreach (int neighbour in adjacent[v])
            {
                adjacent[neighbour].UnionWith(adjacent[v]);
                adjacent[neighbour].ExceptWith([v, neighbour]);
            }
        }

        Assert.Equal(Enumerable.Range(0, n), analysis.Permutation.Order());
        Assert.Equal((counts.Sum(), counts.Sum(count => count * count)), (analysis.FactorNonzeros, (long)analysis.FactorFlops));
    }

    [Theory]
    [InlineData("arrow", 50)]
    [InlineData("arrow", 3000)]
    [InlineData("path", 3000)]
    public void Dense_rows_and_paths_fill_nothing_in(string shape, int n)
    {
        var pattern = TestMatrices.Named(shape, n).Pattern;
        Assert.Equal(pattern.Count, new LdlAnalysis(pattern, StopSignal.Never).FactorNonzeros);
    }

    [Fact]
    public void A_large_mesh_is_dissected_and_a_random_graph_is_not()
    {
        var (mesh, random) = (Flops("wide grid", 14_400), Flops("random", 2000));
        Assert.InRange(mesh.Chosen, 0, 0.9 * mesh.MinimumDegree);
        Assert.Equal(random.MinimumDegree, random.Chosen);

        static (double Chosen, double MinimumDegree) Flops(string shape, int n)
        {
            var pattern = TestMatrices.Named(shape, n).Pattern;
            var graph = Graph.Of(pattern);
            var tree = new EliminationTree(graph, MinimumDegree.Order(graph, StopSignal.Never));
            return (new LdlAnalysis(pattern, StopSignal.Never).FactorFlops, tree.Flops);
        }
    }

    [Theory]
    [InlineData("diagonal")]
    [InlineData("path")]
    [InlineData("forest")]
    [InlineData("random")]
    [InlineData("arrow")]
    [InlineData("dense")]
    [InlineData("grid")]
    public void Dissection_orders_every_vertex_of_any_graph_once(string shape)
    {
        int[] order = NestedDissection.Order(Graph.Of(TestMatrices.Named(shape, 400).Pattern), StopSignal.Never);
        Assert.Equal(Enumerable.Range(0, 400), order.Order());
    }
}
