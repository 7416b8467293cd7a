using System.Runtime.InteropServices;

namespace Perp.Solver.Engine.Problems.Expressions;

/// <summary>A node's operation and arguments. A variable keeps its index in <c>First</c>; an absent argument is -1.</summary>
internal readonly record struct Node(Op Op, int First, int Second, int Third, double Value);

/// <summary>
/// All expressions of a problem as one flat list of nodes, each after its arguments, so that no walk needs recursion.
/// A node is known by its position, and may be the argument of many. Operations on constants are folded at once.
/// </summary>
internal sealed class ExpressionGraph
{
    private readonly List<Node> nodes = [];
    private readonly Dictionary<int, int> variableNodes = [];

    public int Count => nodes.Count;

    public ReadOnlySpan<Node> Nodes => CollectionsMarshal.AsSpan(nodes);

    public int Constant(double value) => Append(new Node(Op.Constant, -1, -1, -1, value));

    public int Variable(int index)
    {
        if (!variableNodes.TryGetValue(index, out int node))
        {
            variableNodes[index] = node = Append(new Node(Op.Variable, index, -1, -1, 0));
        }

        return node;
    }

    public int Unary(Op op, int argument) =>
        IsConstant(argument, out double a) ? Constant(Operations.Value(op, a, 0)) : Append(new Node(op, argument, -1, -1, 0));

    public int Binary(Op op, int left, int right) =>
        IsConstant(left, out double a) && IsConstant(right, out double b)
            ? Constant(Operations.Value(op, a, b))
            : Append(new Node(op, left, right, -1, 0));

    /// <summary>The value that is not chosen may be undefined.</summary>
    public int If(int test, int then, int otherwise) =>
        IsConstant(test, out double truth) && !double.IsNaN(truth)
            ? (truth != 0 ? then : otherwise)
            : Append(new Node(Op.If, test, then, otherwise, 0));

    public bool IsConstant(int node, out double value)
    {
        value = nodes[node].Value;
        return nodes[node].Op == Op.Constant;
    }

    public bool IsLinearOperation(int node) => nodes[node] switch
    {
        { Op: Op.Constant or Op.Add or Op.Subtract or Op.Negate } => true,
        { Op: Op.Multiply } product => IsConstant(product.First, out _) || IsConstant(product.Second, out _),
        { Op: Op.Divide } quotient => IsConstant(quotient.Second, out double divisor) && divisor != 0,
        { Op: Op.Power } power => IsConstant(power.Second, out double exponent) && exponent == 1,
        _ => false,
    };

    /// <summary>The arguments of a node, in a buffer of three.</summary>
    public Span<int> Arguments(int node, Span<int> buffer)
    {
        var (op, first, second, third, _) = nodes[node];
        (buffer[0], buffer[1], buffer[2]) = (first, second, third);
        int absent = op == Op.Variable ? 0 : buffer.IndexOf(-1);
        return absent < 0 ? buffer : buffer[..absent];
    }

    /// <summary>How often each node is an output, or the argument of a node that an output needs.</summary>
    public int[] CountUses(int[] outputs)
    {
        int[] uses = new int[Count];
        foreach (int output in outputs)
        {
            uses[output]++;
        }

        Span<int> buffer = stackalloc int[3];
        for (int k = Count - 1; k >= 0; k--)
        {
            foreach (int argument in uses[k] > 0 ? Arguments(k, buffer) : [])
            {
                uses[argument]++;
            }
        }

        return uses;
    }

    /// <summary>Whether each node is made of linear operations alone.</summary>
    public bool[] FindAffine()
    {
        bool[] affine = new bool[Count];
        for (int k = 0; k < affine.Length; k++)
        {
            var (op, first, second, _, _) = nodes[k];
            affine[k] = op is Op.Variable or Op.Constant || (IsLinearOperation(k) && affine[first] && (second < 0 || affine[second]));
        }

        return affine;
    }

    /// <summary>The values of the first <c>values.Length</c> nodes at x.</summary>
    public void Evaluate(ReadOnlySpan<double> x, Span<double> values)
    {
        var all = Nodes;
        for (int k = 0; k < values.Length; k++)
        {
            ref readonly var node = ref all[k];
            values[k] = node.Op switch
            {
                Op.Constant => node.Value,
                Op.Variable => x[node.First],
                Op.If => Operations.Choose(values[node.First], values[node.Second], values[node.Third]),
                _ => Operations.Value(node.Op, values[node.First], node.Second < 0 ? 0 : values[node.Second]),
            };
        }
    }

    private int Append(Node node)
    {
        nodes.Add(node);
        return nodes.Count - 1;
    }
}
