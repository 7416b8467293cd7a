using System.Text;
using Perp.Formats.Documents;
using Perp.Formats.Text;
using Perp.Solver.Engine.Problems.Expressions;

namespace Perp.Formats.Expressions;

/// <summary>
/// Writes a graph's nodes as expressions that parse to the same values, without recursion. A node that is used twice, or that would
/// nest too deeply for a reader, becomes a definition.
/// </summary>
internal sealed class ExpressionPrinter
{
    private const int DeepestNesting = 100;

    private readonly ExpressionGraph graph;
    private readonly string[] variableNames;
    private readonly Dictionary<int, string> definedNames = [];
    private readonly Stack<Part> pending = new();

    public ExpressionPrinter(ExpressionGraph graph, IEnumerable<int> outputs, string[] variableNames, Func<string> nextDefinitionName)
    {
        (this.graph, this.variableNames) = (graph, variableNames);
        int[] uses = CountUses(outputs), depth = new int[graph.Count];
        for (int k = 0; k < uses.Length; k++)
        {
            if (uses[k] > 0 && graph.Nodes[k] is { Op: not (Op.Constant or Op.Variable) } node)
            {
                // A chain of sums or of products to the left needs no parentheses.
                bool chains = Level(node) is Binding.Sum or Binding.Product && Level(graph.Nodes[node.First]) >= Level(node);
                int others = Math.Max(node.Second < 0 ? 0 : depth[node.Second], node.Third < 0 ? 0 : depth[node.Third]);
                depth[k] = Math.Max(depth[node.First] + (chains ? 0 : 1), others + 1);
                if (uses[k] > 1 || depth[k] > DeepestNesting)
                {
                    Definitions.Add(new NamedText(nextDefinitionName(), Print(k)));
                    (definedNames[k], depth[k]) = (Definitions[^1].Name!, 0);
                }
            }
        }
    }

    /// <summary>How tightly a piece of text holds together.</summary>
    private enum Binding
    {
        Sum,
        Product,
        Signed,
        Atom,
    }

    public List<NamedText> Definitions { get; } = [];

    public string Print(int root)
    {
        var text = new StringBuilder();
        pending.Push(new Part(root));
        while (pending.TryPop(out var part))
        {
            if ((part.Text ?? definedNames.GetValueOrDefault(part.Node)) is { } literal)
            {
                text.Append(literal);
            }
            else if (Level(graph.Nodes[part.Node]) < part.Least)
            {
                Push("(", new Part(part.Node), ")");
            }
            else
            {
                Expand(graph.Nodes[part.Node]);
            }
        }

        return text.ToString();
    }

    private static Binding Level(Node node) => node.Op switch
    {
        Op.Add or Op.Subtract => Binding.Sum,
        Op.Multiply or Op.Divide => Binding.Product,
        Op.Negate or Op.Power => Binding.Signed,
        Op.Constant when node.Value < 0 => Binding.Signed,
        _ => Binding.Atom,
    };

    private static string? Comparison(Op op) => op switch
    {
        Op.Less => " < ",
        Op.LessOrEqual => " <= ",
        Op.Equal => " == ",
        _ => null,
    };

    /// <summary>Folding can leave a constant that has no literal, such as the value of log(-1).</summary>
    private static string Literal(double value) =>
        double.IsFinite(value) ? Numbers.Format(value) : double.IsNaN(value) ? "(0/0)" : value > 0 ? "exp(1000)" : "-exp(1000)";

    private int[] CountUses(IEnumerable<int> outputs)
    {
        int[] uses = new int[graph.Count];
        foreach (int output in outputs)
        {
            uses[output]++;
        }

        for (int k = uses.Length - 1; k >= 0; k--)
        {
            if (uses[k] > 0 && graph.Nodes[k] is { Op: not Op.Variable } node)
            {
                foreach (int argument in (ReadOnlySpan<int>)[node.First, node.Second, node.Third])
                {
                    if (argument >= 0)
                    {
                        uses[argument]++;
                    }
                }
            }
        }

        return uses;
    }

    /// <summary>The language has no logical operators, so a test is written as an if that is worth 1 or 0.</summary>
    private void Expand(Node node)
    {
        Part a = new(node.First), b = new(node.Second), c = new(node.Third);
        switch (node.Op)
        {
            case Op.Constant: Push(Literal(node.Value)); break;
            case Op.Variable: Push(variableNames[node.First]); break;
            case Op.Add when Inline(node.Second) is { Op: Op.Constant, Value: < 0 } term: Push(a, " - ", Literal(-term.Value)); break;
            case Op.Add when Inline(node.Second) is { Op: Op.Multiply } term && graph.IsConstant(term.First, out double factor)
                && factor < 0:
                Push(a, factor == -1 ? " - " : $" - {Literal(-factor)}*", new Part(term.Second, Binding.Signed));
                break;
            case Op.Add or Op.Subtract: Push(a, node.Op == Op.Add ? " + " : " - ", b with { Least = Binding.Product }); break;
            case Op.Multiply or Op.Divide:
                Push(a with { Least = Binding.Product }, node.Op == Op.Multiply ? "*" : "/", b with { Least = Binding.Signed });
                break;
            case Op.Negate: Push("-", a with { Least = Binding.Signed }); break;
            case Op.Power: Push(a with { Least = Binding.Atom }, "^", b with { Least = Binding.Signed }); break;
            case Op.If when Inline(node.First) is { } test && Comparison(test.Op) is { } sign:
                Push("if(", new Part(test.First), sign, new Part(test.Second), ", ", b, ", ", c, ")");
                break;
            case Op.If: Push("if(", a, " != 0, ", b, ", ", c, ")"); break;
            case Op.Less or Op.LessOrEqual or Op.Equal: Push("if(", a, Comparison(node.Op)!, b, ", 1, 0)"); break;
            case Op.Not: Push("if(", a, " == 0, 1, 0)"); break;
            case Op.And: Push("if(", a, " == 0, 0, if(", b, " == 0, 0, 1))"); break;
            case Op.Or: Push("if(", a, " != 0, 1, if(", b, " == 0, 0, 1))"); break;
            case Op.Atan2 or Op.Min or Op.Max: Push(Functions.NameOf(node.Op), "(", a, ", ", b, ")"); break;
            default: Push(Functions.NameOf(node.Op), "(", a, ")"); break;
        }
    }

    private Node? Inline(int node) => definedNames.ContainsKey(node) ? null : graph.Nodes[node];

    private void Push(params ReadOnlySpan<Part> parts)
    {
        for (int k = parts.Length - 1; k >= 0; k--)
        {
            pending.Push(parts[k]);
        }
    }

    /// <summary>Literal text, or a node that gets parentheses if it binds less tightly than its place needs.</summary>
    private readonly record struct Part(int Node, Binding Least = Binding.Sum, string? Text = null)
    {
        public static implicit operator Part(string text) => new(-1, Text: text);
    }
}
