using Perp.Solver.Engine.Numerics.Sparse;
using Perp.Solver.Engine.Problems.Expressions;

namespace Perp.Solver.Engine.Problems.Builders;

/// <summary>
/// Writes <see cref="Expr"/> trees into one flat graph, each instance once and without recursion, since a sum may be a million deep.
/// Callback k becomes the graph's variable n + k.
/// </summary>
internal sealed class GraphWriter(ProblemBuilder? owner, int variableCount)
{
    private readonly Dictionary<Expr, int> nodes = new(ReferenceEqualityComparer.Instance);
    private readonly Stack<Expr> pending = new();

    public ExpressionGraph Graph { get; } = new();

    public List<CallbackExpr> Callbacks { get; } = [];

    public static double Evaluate(Expr expression, IReadOnlyList<double> x)
    {
        var writer = new GraphWriter(null, x.Count);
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
            case CallbackExpr callback when callback.Indices.Distinct().Count() < callback.Indices.Length:
                throw new ProblemException(path, "A callback lists one of its variables twice.");
            case CallbackExpr callback:
                Callbacks.Add(callback);
                return Graph.Variable(variableCount + Callbacks.Count - 1);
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
