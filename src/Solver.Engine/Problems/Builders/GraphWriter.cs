using Perp.Solver.Engine.Numerics.Sparse;
using Perp.Solver.Engine.Problems.Expressions;

namespace Perp.Solver.Engine.Problems.Builders;

/// <summary>
/// Writes <see cref="Expr"/> trees into one flat graph, each instance once and without recursion, since a sum may be a million deep.
/// The graph's variables are the problem's, then its parameters, and then the callbacks.
/// </summary>
internal sealed class GraphWriter(ProblemBuilder? owner, int variableCount, int parameterCount)
{
    private readonly Dictionary<Expr, int> nodes = new(ReferenceEqualityComparer.Instance);
    private readonly Stack<Expr> pending = new();

    public ExpressionGraph Graph { get; } = new();

    public List<CallbackExpr> Callbacks { get; } = [];

    /// <summary>For a writer without an owner, in whose graph parameters are numbers: the values that win over the declared ones.</summary>
    private IReadOnlyDictionary<string, double>? Parameters { get; init; }

    public static double Evaluate(Expr expression, IReadOnlyList<double> x, IReadOnlyDictionary<string, double>? parameters)
    {
        var writer = new GraphWriter(null, x.Count, 0) { Parameters = parameters };
        int root = writer.Write(expression, "expression");
        double[] point = [.. x, .. new double[writer.Callbacks.Count]], values = new double[writer.Graph.Count];
        CallbackFunctions.Extend(writer.Callbacks, point, new double[x.Count]);
        writer.Graph.Evaluate(point, values);
        return values[root];
    }

    public static int IndexOf(DecisionVariable variable, ProblemBuilder? owner, string path)
    {
        ArgumentNullException.ThrowIfNull(variable);
        return owner is null || variable.Owner == owner
            ? variable.Index
            : throw new ProblemException(path, $"The variable '{variable.Name}' belongs to another builder.");
    }

    /// <summary>The node of an expression; <paramref name="path"/> is its place in messages.</summary>
    public int Write(Expr root, string path)
    {
        pending.Push(root);
        while (pending.TryPeek(out var expression))
        {
            int waiting = pending.Count;
            foreach (var argument in expression.Arguments)
            {
                if (!nodes.ContainsKey(argument))
                {
                    pending.Push(argument);
                }
            }

            if (pending.Count == waiting && !nodes.ContainsKey(pending.Pop()))
            {
                nodes[expression] = Append(expression, path);
            }
        }

        return nodes[root];
    }

    private int Append(Expr expression, string path)
    {
        switch (expression)
        {
            case DecisionVariable variable:
                return IndexOf(variable, owner, path) < variableCount
                    ? Graph.Variable(variable.Index)
                    : throw new ProblemException(path, $"The point has no value for the variable '{variable.Name}'.");
            case Parameter parameter when owner is null:
                return Graph.Constant(Parameters?.GetValueOrDefault(parameter.Name, parameter.Value) ?? parameter.Value);
            case Parameter parameter:
                return parameter.Owner == owner
                    ? Graph.Variable(variableCount + parameter.Index)
                    : throw new ProblemException(path, $"The parameter '{parameter.Name}' belongs to another builder.");
            case CallbackExpr callback when callback.Indices.Distinct().Count() < callback.Indices.Length:
                throw new ProblemException(path, "A callback lists one of its variables twice.");
            case CallbackExpr callback:
                Callbacks.Add(callback);
                return Graph.Variable(variableCount + parameterCount + Callbacks.Count - 1);
            default:
                return expression.Arguments switch
                {
                    [var a] => Graph.Unary(expression.Op, nodes[a]),
                    [var a, var b] => Graph.Binary(expression.Op, nodes[a], nodes[b]),
                    [var test, var then, var otherwise] => Graph.If(nodes[test], nodes[then], nodes[otherwise]),
                    _ => Graph.Constant(InputChecks.Finite(path, expression.Constant, "Each number in an expression")),
                };
        }
    }
}
