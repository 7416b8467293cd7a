namespace Perp.Solver.Engine.Problems.Expressions;

/// <summary>A sum's node, and its constant term.</summary>
internal readonly record struct WideSum(int Node, double Constant);

/// <summary>
/// Finds the sums that make derivatives large. A sum of w variables has w² second derivatives inside a nonlinear operation, and gives
/// w first derivatives to everything that uses it. With a variable in its place, it has w in all.
/// </summary>
internal sealed class WideSums
{
    /// <summary>A narrower sum multiplies the size of a model by too little to be worth a variable and a row.</summary>
    public const int LeastWidth = 64;

    /// <summary>Widths are measured for so many steps a node: long recurrences in few variables would take quadratic time.</summary>
    private const int StepsPerNode = 16;

    private readonly ExpressionGraph graph;
    private readonly bool[] isChosen;
    private readonly int[] seenFrom;
    private readonly Stack<int> pending = new();
    private long stepsLeft;

    private WideSums(ExpressionGraph graph)
    {
        (this.graph, isChosen, seenFrom) = (graph, new bool[graph.Count], new int[graph.Count]);
        stepsLeft = (long)StepsPerNode * graph.Count;
    }

    /// <summary>In the order of their nodes. Each counts as one variable in the width of those after it.</summary>
    public static WideSum[] Find(ExpressionGraph graph, int[] outputs, bool onlyAffine)
    {
        var nodes = new WideSums(graph).Choose(FindCandidates(graph, outputs, onlyAffine));
        double[] constants = new double[nodes.Count == 0 ? 0 : nodes[^1] + 1];
        for (int k = 0; k < constants.Length; k++)
        {
            var (op, first, second, _, value) = graph.Nodes[k];
            constants[k] = op == Op.Constant ? value
                : graph.IsLinearOperation(k) ? Operations.Value(op, constants[first], second < 0 ? 0 : constants[second])
                : 0;
        }

        return [.. nodes.Select(node => new WideSum(node, double.IsFinite(constants[node]) ? constants[node] : 0))];
    }

    /// <summary>
    /// A sum under a choice may be undefined where it is not chosen, but its equation would have to hold everywhere. So there only
    /// affine sums will do.
    /// </summary>
    private static bool[] FindCandidates(ExpressionGraph graph, int[] outputs, bool onlyAffine)
    {
        int[] uses = graph.CountUses(outputs);
        bool[] affine = graph.FindAffine(), candidates = new bool[graph.Count];
        bool[] isInsideNonlinear = new bool[graph.Count], isUnderChoice = new bool[graph.Count];
        Span<int> buffer = stackalloc int[3];
        for (int k = graph.Count - 1; k >= 0; k--)
        {
            bool isSum = graph.IsLinearOperation(k), chooses = graph.Nodes[k].Op is Op.If or Op.Min or Op.Max or Op.And or Op.Or;
            bool isAllowed = affine[k] || !(onlyAffine || isUnderChoice[k]);
            candidates[k] = isSum && isAllowed && (uses[k] > 1 || isInsideNonlinear[k]);
            foreach (int argument in uses[k] > 0 ? graph.Arguments(k, buffer) : [])
            {
                isInsideNonlinear[argument] |= !isSum;
                isUnderChoice[argument] |= chooses || isUnderChoice[k];
            }
        }

        return candidates;
    }

    /// <summary>The arguments' widths add up to a bound on a node's, and only a node that passes it is measured.</summary>
    private List<int> Choose(bool[] candidates)
    {
        List<int> chosen = [];
        int[] widths = new int[graph.Count];
        Span<int> buffer = stackalloc int[3];
        for (int k = 0; k < widths.Length && stepsLeft > 0; k++)
        {
            int width = graph.Nodes[k].Op == Op.Variable ? 1 : 0;
            foreach (int argument in graph.Arguments(k, buffer))
            {
                width = Math.Min(LeastWidth, width + widths[argument]);
            }

            if (candidates[k] && width == LeastWidth)
            {
                width = Measure(k);
                isChosen[k] = width == LeastWidth;
            }

            widths[k] = isChosen[k] ? 1 : width;
            if (isChosen[k])
            {
                chosen.Add(k);
            }
        }

        return chosen;
    }

    /// <summary>The number of different variables under a node, up to <see cref="LeastWidth"/>.</summary>
    private int Measure(int root)
    {
        int width = 0;
        Span<int> buffer = stackalloc int[3];
        pending.Clear();
        pending.Push(root);
        while (width < LeastWidth && pending.TryPop(out int node))
        {
            stepsLeft--;
            if (isChosen[node] || graph.Nodes[node].Op == Op.Variable)
            {
                width++;
                continue;
            }

            foreach (int argument in graph.Arguments(node, buffer))
            {
                if (seenFrom[argument] != root)
                {
                    seenFrom[argument] = root;
                    pending.Push(argument);
                }
            }
        }

        return width;
    }
}
