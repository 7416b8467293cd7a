using Perp.Solver.Engine.Problems.Expressions;

namespace Perp.Solver.Engine.Problems.Functions;

/// <summary>
/// Functions given as nodes of a graph: the objective to minimise, and the rows [g | h | constraints].
/// They are compiled on first use, so reading a problem takes time in proportion to its text.
/// </summary>
internal sealed class ExpressionFunctions(ExpressionGraph graph, int variableCount, int objective, int[] rows, TableBudget? budget = null)
    : IProblemFunctions
{
    private readonly Lazy<CompiledFunctions> compiled =
        new(() => GraphCompiler.Compile(graph, variableCount, objective, rows, budget ?? TableBudget.Unlimited));

    public int VariableCount => variableCount;

    public ExpressionGraph Graph => graph;

    public int ObjectiveNode => objective;

    public int[] RowNodes => rows;

    public bool IsQuadratic => compiled.Value.IsQuadratic;

    public bool HasConstantObjective => graph.IsConstant(objective, out _);

    public double Constant => compiled.Value.Constant;

    public CompiledFunctions Terms => compiled.Value;

    /// <summary>The same functions, to be compiled anew: a budget belongs to one solve, and a problem to many.</summary>
    public ExpressionFunctions Within(TableBudget other) => new(graph, variableCount, objective, rows, other);

    public bool IsLinearRow(int row) => compiled.Value.IsLinearRow(row);

    public IEvaluator CreateEvaluator() => compiled.Value.CreateEvaluator();

    public bool IsInObjectiveOrNonlinear(int variable) => compiled.Value.IsInObjectiveOrNonlinear(variable);

    public void EvaluateAsWritten(ReadOnlySpan<double> x, out double objectiveValue, Span<double> rowValues, Span<double> largestTerms)
    {
        double[] values = ValuesAt(x);
        objectiveValue = values[objective];
        for (int i = 0; i < rows.Length; i++)
        {
            rowValues[i] = values[rows[i]];
        }

        // The values now give way to the magnitude of each sum's largest term.
        var nodes = graph.Nodes;
        for (int k = 0; k < values.Length; k++)
        {
            values[k] = nodes[k].Op switch
            {
                Op.Add or Op.Subtract => Math.Max(values[nodes[k].First], values[nodes[k].Second]),
                Op.Negate => values[nodes[k].First],
                _ => Math.Abs(values[k]),
            };
        }

        for (int i = 0; i < rows.Length; i++)
        {
            largestTerms[i] = values[rows[i]];
        }
    }

    public bool IsOnKink(ReadOnlySpan<double> x, double distance)
    {
        double[] values = ValuesAt(x);
        foreach (var node in graph.Nodes)
        {
            bool onKink = node.Op switch
            {
                Op.Abs => Math.Abs(values[node.First]) <= distance,
                Op.Min or Op.Max or Op.Less or Op.LessOrEqual or Op.Equal => Math.Abs(values[node.First] - values[node.Second]) <= distance,
                _ => false,
            };
            if (onKink)
            {
                return true;
            }
        }

        return false;
    }

    private double[] ValuesAt(ReadOnlySpan<double> x)
    {
        double[] values = new double[graph.Count];
        graph.Evaluate(x, values);
        return values;
    }
}
