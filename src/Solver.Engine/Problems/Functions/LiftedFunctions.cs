using Perp.Solver.Engine.Problems.Expressions;

namespace Perp.Solver.Engine.Problems.Functions;

/// <summary>
/// Rewrites functions with tᵢ + cᵢ in the place of each of their <see cref="WideSums"/>, where tᵢ is a new variable. The sum's constant cᵢ
/// stays in view, since the gap is measured against the objective without its constant term.
/// </summary>
internal static class LiftedFunctions
{
    public static WideSum[] FindSums(ExpressionFunctions written, bool onlyAffine) => written.VariableCount < WideSums.LeastWidth
        ? []
        : WideSums.Find(written.Graph, [.. written.RowNodes, written.ObjectiveNode], onlyAffine);

    /// <summary>The new variables follow the others, and so do their equations, whose sums hold only earlier ones.</summary>
    public static ExpressionFunctions Rewrite(ExpressionFunctions written, WideSum[] sums, TableBudget budget)
    {
        if (sums.Length == 0)
        {
            return written.Within(budget);
        }

        var graph = new ExpressionGraph();
        var nodes = written.Graph.Nodes;
        int[] copies = new int[nodes.Length];
        List<int> equations = [];
        for (int k = 0; k < nodes.Length; k++)
        {
            copies[k] = Copy(nodes[k], graph, copies);
            if (equations.Count < sums.Length && sums[equations.Count].Node == k)
            {
                int constant = graph.Constant(sums[equations.Count].Constant);
                int standIn = graph.Binary(Op.Add, graph.Variable(written.VariableCount + equations.Count), constant);
                equations.Add(graph.Binary(Op.Subtract, copies[k], standIn));
                copies[k] = standIn;
            }
        }

        int[] rows = [.. written.RowNodes.Select(row => copies[row]), .. equations];
        return new(graph, written.VariableCount + sums.Length, copies[written.ObjectiveNode], rows, budget);
    }

    private static int Copy(Node node, ExpressionGraph graph, int[] copies) => node switch
    {
        { Op: Op.Constant } => graph.Constant(node.Value),
        { Op: Op.Variable } => graph.Variable(node.First),
        { Op: Op.If } => graph.If(copies[node.First], copies[node.Second], copies[node.Third]),
        { Second: < 0 } => graph.Unary(node.Op, copies[node.First]),
        _ => graph.Binary(node.Op, copies[node.First], copies[node.Second]),
    };
}
