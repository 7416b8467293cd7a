namespace Perp.Solver.Engine.Problems.Expressions;

/// <summary>Constant + Σ Weightsₖ Atomsₖ, where an atom is a variable's node or a nonlinear node.</summary>
internal sealed record LinearForm(double Constant, int[] Atoms, double[] Weights);

/// <summary>Collapses the sums and constant multiples of a graph, so that only its nonlinear operations remain.</summary>
internal sealed class LinearForms
{
    private readonly ExpressionGraph graph;
    private readonly TableBudget budget;
    private readonly LinearForm?[] forms;
    private readonly int[] positionOfAtom;
    private readonly List<int> atoms = [];
    private readonly List<double> weights = [];
    private readonly Stack<(int Node, double Weight)> pending = new();
    private long totalTerms;

    public LinearForms(ExpressionGraph graph, int[] outputs, TableBudget budget)
    {
        (this.graph, this.budget) = (graph, budget);
        var nodes = graph.Nodes;
        forms = new LinearForm?[nodes.Length];
        positionOfAtom = new int[nodes.Length];
        int[] uses = graph.CountUses(outputs);

        // Shared sums are collapsed once, arguments first; without that a walk could take exponential time.
        for (int k = 0; k < nodes.Length; k++)
        {
            if (uses[k] > 1 && graph.IsLinearOperation(k))
            {
                Of(k);
            }
        }
    }

    public bool IsAffine(LinearForm form) => form.Atoms.All(atom => graph.Nodes[atom].Op == Op.Variable);

    public LinearForm Of(int root)
    {
        if (forms[root] is { } known)
        {
            return known;
        }

        double constant = 0;
        pending.Push((root, 1));
        while (pending.TryPop(out var term))
        {
            if (forms[term.Node] is { } form)
            {
                constant += term.Weight * form.Constant;
                for (int k = 0; k < form.Atoms.Length; k++)
                {
                    AddAtom(form.Atoms[k], term.Weight * form.Weights[k]);
                }
            }
            else if (graph.IsLinearOperation(term.Node))
            {
                constant += Expand(graph.Nodes[term.Node], term.Weight);
            }
            else
            {
                AddAtom(term.Node, term.Weight);
            }
        }

        return forms[root] = Collect(constant);
    }

    /// <summary>Queues a linear node's arguments, and returns its constant part.</summary>
    private double Expand(Node node, double weight)
    {
        switch (node.Op)
        {
            case Op.Constant:
                return weight * node.Value;
            case Op.Add or Op.Subtract:
                pending.Push((node.First, weight));
                pending.Push((node.Second, node.Op == Op.Add ? weight : -weight));
                break;
            case Op.Multiply when graph.IsConstant(node.First, out double factor):
                pending.Push((node.Second, weight * factor));
                break;
            case Op.Multiply:
                pending.Push((node.First, weight * graph.Nodes[node.Second].Value));
                break;
            case Op.Divide:
                pending.Push((node.First, weight / graph.Nodes[node.Second].Value));
                break;
            default:
                pending.Push((node.First, node.Op == Op.Negate ? -weight : weight));
                break;
        }

        return 0;
    }

    private void AddAtom(int atom, double weight)
    {
        ExpansionLimit.Check(++totalTerms);
        if (positionOfAtom[atom] == 0)
        {
            atoms.Add(atom);
            weights.Add(0);
            positionOfAtom[atom] = atoms.Count;
        }

        weights[positionOfAtom[atom] - 1] += weight;
    }

    /// <summary>A variable that cancels is dropped. A nonlinear atom stays, because its domain still counts.</summary>
    private LinearForm Collect(double constant)
    {
        int kept = 0;
        for (int k = 0; k < atoms.Count; k++)
        {
            positionOfAtom[atoms[k]] = 0;
            if (weights[k] != 0 || graph.Nodes[atoms[k]].Op != Op.Variable)
            {
                (atoms[kept], weights[kept]) = (atoms[k], weights[k]);
                kept++;
            }
        }

        budget.Spend((double)kept * TableBudget.FormTermBytes);
        var form = new LinearForm(constant, [.. atoms.Slice(0, kept)], [.. weights.Slice(0, kept)]);
        atoms.Clear();
        weights.Clear();
        return form;
    }
}
