using Perp.Solver.Engine.Problems.Expressions;

namespace Perp.Solver.Engine.Problems.Functions;

/// <summary>
/// Formulas in (x, p) at one value of p. Parameter k is the variable n + k of their graph, and all values share one compilation.
/// </summary>
internal sealed class ParametricFunctions : IProblemFunctions
{
    private readonly ExpressionFunctions whole;
    private readonly int n;
    private readonly double[] values;
    private readonly Lazy<ParametricTerms> shared;
    private readonly Lazy<CompiledFunctions> terms;

    public ParametricFunctions(ExpressionFunctions whole, int variableCount, double[] values)
        : this(whole, variableCount, values, new(() => new(whole.Terms, variableCount)), !ObjectiveHasVariables(whole, variableCount))
    {
    }

    private ParametricFunctions(ExpressionFunctions whole, int n, double[] values, Lazy<ParametricTerms> shared, bool hasConstantObjective)
    {
        (this.whole, this.n, this.values, this.shared, HasConstantObjective) = (whole, n, values, shared, hasConstantObjective);
        terms = new(() => shared.Value.At(values));
    }

    public bool HasConstantObjective { get; }

    public CompiledFunctions Terms => terms.Value;

    public bool IsQuadratic => Terms.IsQuadratic;

    public double Constant => Terms.Constant;

    /// <summary>A copy of formulas in which each variable has become the node that <paramref name="replace"/> adds to the copy.</summary>
    public static ExpressionFunctions Substitute(ExpressionFunctions formulas, int variableCount, Func<ExpressionGraph, int, int> replace)
    {
        var graph = new ExpressionGraph();
        int[] copies = new int[formulas.Graph.Count];
        for (int k = 0; k < copies.Length; k++)
        {
            var (op, first, second, third, value) = formulas.Graph.Nodes[k];
            copies[k] = op switch
            {
                Op.Constant => graph.Constant(value),
                Op.Variable => replace(graph, first),
                Op.If => graph.If(copies[first], copies[second], copies[third]),
                _ => second < 0 ? graph.Unary(op, copies[first]) : graph.Binary(op, copies[first], copies[second]),
            };
        }

        return new(graph, variableCount, copies[formulas.ObjectiveNode], Array.ConvertAll(formulas.RowNodes, row => copies[row]));
    }

    public ParametricFunctions At(double[] otherValues) => new(whole, n, otherValues, shared, HasConstantObjective);

    /// <summary>The formulas as if each parameter's value had been written in its place.</summary>
    public ExpressionFunctions WithNumbers() =>
        Substitute(whole, n, (graph, j) => j < n ? graph.Variable(j) : graph.Constant(values[j - n]));

    public bool IsLinearRow(int row) => Terms.IsLinearRow(row);

    public IEvaluator CreateEvaluator() => Terms.CreateEvaluator();

    public bool IsInObjectiveOrNonlinear(int variable) => Terms.IsInObjectiveOrNonlinear(variable);

    public void EvaluateAsWritten(ReadOnlySpan<double> x, out double objective, Span<double> rows, Span<double> largestTerms) =>
        whole.EvaluateAsWritten([.. x, .. values], out objective, rows, largestTerms);

    /// <summary>A kink in the parameters alone, as in if(mode == 1, …), is none in x.</summary>
    public bool IsOnKink(ReadOnlySpan<double> x, double distance) =>
        whole.IsOnKink([.. x, .. values], distance) && WithNumbers().IsOnKink(x, distance);

    private static bool ObjectiveHasVariables(ExpressionFunctions whole, int n)
    {
        bool[] varies = new bool[whole.ObjectiveNode + 1];
        for (int k = 0; k < varies.Length; k++)
        {
            var (op, first, second, third, _) = whole.Graph.Nodes[k];
            varies[k] = op == Op.Variable
                ? first < n
                : (first >= 0 && varies[first]) || (second >= 0 && varies[second]) || (third >= 0 && varies[third]);
        }

        return varies[^1];
    }
}
