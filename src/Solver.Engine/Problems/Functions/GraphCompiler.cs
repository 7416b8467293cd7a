using System.Runtime.InteropServices;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Expressions;

namespace Perp.Solver.Engine.Problems.Functions;

/// <summary>Splits a graph's outputs into matrices for what is linear or quadratic, and a tape for the rest.</summary>
internal sealed class GraphCompiler
{
    private readonly ExpressionGraph graph;
    private readonly int variableCount;
    private readonly TableBudget budget;
    private readonly LinearForms forms;
    private readonly Coordinates quadratic = new(), linearRows = new(), nonlinearAtoms = new();
    private readonly double[] linear;
    private double constant;

    private GraphCompiler(ExpressionGraph graph, int variableCount, int[] outputs, TableBudget budget)
    {
        this.graph = graph;
        this.variableCount = variableCount;
        this.budget = budget;
        forms = new LinearForms(graph, outputs, budget);
        linear = new double[variableCount];
    }

    public static CompiledFunctions Compile(ExpressionGraph graph, int variableCount, int objective, int[] rows, TableBudget budget)
    {
        var compiler = new GraphCompiler(graph, variableCount, [.. rows, objective], budget);
        double[] offsets = Vectors.Build(rows.Length, row => compiler.SplitRow(rows[row], row));
        compiler.SplitObjective(objective, rows.Length);
        return new CompiledFunctions(
            compiler.constant,
            compiler.linear,
            compiler.quadratic.ToMatrix(variableCount, variableCount),
            compiler.linearRows.ToMatrix(rows.Length, variableCount),
            offsets,
            compiler.nonlinearAtoms.Count == 0 ? null : compiler.RecordTape(rows.Length + 1),
            budget);
    }

    private double SplitRow(int node, int row)
    {
        var form = forms.Of(node);
        budget.Spend((double)form.Atoms.Length * TableBudget.MatrixTermBytes);
        for (int k = 0; k < form.Atoms.Length; k++)
        {
            var atom = graph.Nodes[form.Atoms[k]];
            if (atom.Op == Op.Variable)
            {
                linearRows.Add(row, atom.First, form.Weights[k]);
            }
            else
            {
                nonlinearAtoms.Add(row, form.Atoms[k], form.Weights[k]);
            }
        }

        return form.Constant;
    }

    private void SplitObjective(int node, int output)
    {
        var form = forms.Of(node);
        constant = form.Constant;
        for (int j = 0; j < variableCount; j++)
        {
            quadratic.Add(j, j, 0);
        }

        for (int k = 0; k < form.Atoms.Length; k++)
        {
            var atom = graph.Nodes[form.Atoms[k]];
            if (atom.Op == Op.Variable)
            {
                linear[atom.First] += form.Weights[k];
            }
            else if (!TryAddProduct(atom, form.Weights[k]))
            {
                nonlinearAtoms.Add(output, form.Atoms[k], form.Weights[k]);
            }
        }
    }

    /// <summary>Multiplies out the product or the square of affine forms.</summary>
    private bool TryAddProduct(Node atom, double weight)
    {
        bool square = atom.Op == Op.Power && graph.IsConstant(atom.Second, out double exponent) && exponent == 2;
        if (!square && atom.Op != Op.Multiply)
        {
            return false;
        }

        LinearForm a = forms.Of(atom.First), b = square ? a : forms.Of(atom.Second);
        if (!forms.IsAffine(a) || !forms.IsAffine(b)
            || quadratic.Count + ((long)a.Atoms.Length * b.Atoms.Length) > ExpansionLimit.HessianTerms)
        {
            return false;
        }

        budget.Spend((double)a.Atoms.Length * b.Atoms.Length * TableBudget.MatrixTermBytes);
        var nodes = graph.Nodes;
        constant += weight * a.Constant * b.Constant;
        for (int l = 0; l < b.Atoms.Length; l++)
        {
            linear[nodes[b.Atoms[l]].First] += weight * a.Constant * b.Weights[l];
        }

        for (int k = 0; k < a.Atoms.Length; k++)
        {
            int i = nodes[a.Atoms[k]].First;
            linear[i] += weight * a.Weights[k] * b.Constant;
            for (int l = 0; l < b.Atoms.Length; l++)
            {
                int j = nodes[b.Atoms[l]].First;
                quadratic.Add(Math.Max(i, j), Math.Min(i, j), (i == j ? 2 : 1) * weight * a.Weights[k] * b.Weights[l]);
            }
        }

        return true;
    }

    private Tape RecordTape(int outputCount)
    {
        var nodes = graph.Nodes;
        bool[] needed = FindNeededNodes();
        int[] slotOf = new int[nodes.Length];
        List<Instruction> instructions = [];
        List<int> edgeStarts = [0], edgeSlots = [];
        List<double> edgeWeights = [];
        for (int k = 0; k < nodes.Length; k++)
        {
            if (nodes[k].Op == Op.Variable)
            {
                slotOf[k] = nodes[k].First;
            }
            else if (needed[k])
            {
                slotOf[k] = variableCount + instructions.Count;
                var (instruction, arguments, weights) = Translate(k);
                instructions.Add(instruction);
                edgeSlots.AddRange(Array.ConvertAll(arguments, argument => slotOf[argument]).AsSpan());
                edgeWeights.AddRange(weights ?? new double[arguments.Length]);
                edgeStarts.Add(edgeSlots.Count);
            }
        }

        foreach (ref int atom in CollectionsMarshal.AsSpan(nonlinearAtoms.Columns))
        {
            atom = slotOf[atom];
        }

        var outputs = nonlinearAtoms.ToMatrix(outputCount, variableCount + instructions.Count);
        return new Tape(variableCount, [.. instructions], [.. edgeStarts], [.. edgeSlots], [.. edgeWeights], outputs);
    }

    private bool[] FindNeededNodes()
    {
        bool[] needed = new bool[graph.Count];
        foreach (int atom in nonlinearAtoms.Columns)
        {
            needed[atom] = true;
        }

        for (int k = needed.Length - 1; k >= 0; k--)
        {
            if (needed[k] && graph.Nodes[k].Op != Op.Variable)
            {
                foreach (int argument in Translate(k).Arguments)
                {
                    needed[argument] = true;
                }
            }
        }

        return needed;
    }

    private (Instruction Instruction, int[] Arguments, double[]? Weights) Translate(int index)
    {
        var node = graph.Nodes[index];
        if (graph.IsLinearOperation(index))
        {
            var form = forms.Of(index);
            return (new Instruction(Op.Add, form.Constant), form.Atoms, form.Weights);
        }

        if (node.Op == Op.Power && graph.IsConstant(node.Second, out double exponent))
        {
            return (new Instruction(Op.Power, exponent), [node.First], null);
        }

        int[] arguments = node.Third >= 0 ? [node.First, node.Second, node.Third]
            : node.Second >= 0 ? [node.First, node.Second]
            : [node.First];
        return (new Instruction(node.Op, 0), arguments, null);
    }
}
