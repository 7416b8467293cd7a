using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Expressions;

namespace Perp.Solver.Engine.Perturbation.Sensitivities;

/// <summary>
/// The kinks, switches and edges of a domain that a solution lies on, to within its rounding. One counts for the parameters that reach
/// it, and for all of them if a variable does that is not fixed.
/// </summary>
internal sealed class RoughSpots
{
    private readonly ParametricModel model;
    private readonly FormulaPoint point;
    private readonly Need[] needs;
    private readonly bool[] varies;

    private RoughSpots(ParametricModel model, ExactSolution solution)
    {
        int n = model.VariableCount;
        var graph = model.Formulas.Graph;
        (this.model, needs, varies) = (model, new Need[graph.Count], new bool[graph.Count]);
        point = model.FormulasAt(solution.Equations.Point, Vectors.Build(n, j => solution.DoubtOf(j) / Rounding.Share));
        for (int k = 0; k < varies.Length; k++)
        {
            var (op, first, second, third, _) = graph.Nodes[k];
            varies[k] = op == Op.Variable
                ? first < n ? !solution.Limits.IsFixed(first) : first >= n + model.ParameterCount
                : (first >= 0 && varies[first]) || (second >= 0 && varies[second]) || (third >= 0 && varies[third]);
        }

        Ask(model.Formulas.ObjectiveNode, Need.Derivative);
        foreach (var (i, node) in model.Formulas.RowNodes.Index())
        {
            Ask(node, solution.ActiveSides[n + i] != 0 ? Need.Derivative : Need.Continuity);
        }

        foreach (var end in model.MovingLimits)
        {
            int slot = model.SlotOf(end);
            bool isActive = solution.Limits.IsFixed(slot) || solution.ActiveSides[slot] == (end.IsUpper ? 1 : -1);
            Ask(end.Node, isActive ? Need.Derivative : Need.Continuity);
        }
    }

    /// <summary>What is asked of a node. The last is asked of all below a rough spot, and no parameter can give it.</summary>
    private enum Need : byte
    {
        Nothing,
        Continuity,
        Derivative,
        Constancy,
    }

    /// <summary>For each parameter, whether a rough spot is in its way.</summary>
    public static bool[] Find(ParametricModel model, ExactSolution solution)
    {
        var graph = model.Formulas.Graph;
        foreach (var node in graph.Nodes)
        {
            bool isRoot = node.Op == Op.Power && !(graph.IsConstant(node.Second, out double exponent) && double.IsInteger(exponent));
            if (isRoot || node.Op is Op.Sqrt or Op.Abs or >= Op.Atan2)
            {
                return new RoughSpots(model, solution).Sweep();
            }
        }

        return new bool[model.ParameterCount];
    }

    private bool[] Sweep()
    {
        bool[] isRough = new bool[model.ParameterCount];
        var nodes = model.Formulas.Graph.Nodes;
        for (int k = nodes.Length - 1; k >= 0; k--)
        {
            var (op, first, second, third, _) = nodes[k];
            var need = needs[k] is Need.Continuity or Need.Derivative && IsRough(k) ? Need.Constancy : needs[k];
            if (need == Need.Constancy && varies[k])
            {
                return Array.ConvertAll(isRough, _ => true);
            }

            if (op == Op.Variable && need == Need.Constancy && first >= model.VariableCount)
            {
                isRough[first - model.VariableCount] = true;
            }
            else if (op != Op.Variable && need != Need.Nothing)
            {
                // Of an argument whose value is not passed on, only that it does not jump is asked, and nothing of an if's other side.
                Need Of(int argument) => need == Need.Constancy ? need
                    : op == Op.If && argument != first && argument != point.Chosen(k) ? Need.Nothing
                    : op is >= Op.Less and < Op.If ? Need.Continuity
                    : op is Op.Min or Op.Max && point.Values[argument] != point.Values[k] ? Need.Continuity
                    : need;
                foreach (int argument in (ReadOnlySpan<int>)[first, second, third])
                {
                    Ask(argument, argument < 0 ? Need.Nothing : Of(argument));
                }
            }
        }

        return isRough;
    }

    private void Ask(int node, Need need)
    {
        if (need != Need.Nothing && need > needs[node])
        {
            needs[node] = need;
        }
    }

    /// <summary>A root in the variables is left to the derivatives: it is smooth enough wherever a limit keeps its argument at 0.</summary>
    private bool IsRough(int node)
    {
        var (op, a, b, _, _) = model.Formulas.Graph.Nodes[node];
        bool IsZero(int argument) => Math.Abs(point.Values[argument]) <= Rounding.Share * point.Terms[argument];
        bool AreEqual() => Math.Abs(point.Values[a] - point.Values[b]) <= Rounding.Share * (point.Terms[a] + point.Terms[b]);
        return op switch
        {
            Op.Abs => needs[node] == Need.Derivative && IsZero(a),
            Op.Min or Op.Max => needs[node] == Need.Derivative && AreEqual(),
            Op.Less or Op.LessOrEqual or Op.Equal => AreEqual(),
            Op.Atan2 => IsZero(a) && point.Values[b] <= 0,
            Op.Sqrt => !varies[node] && IsZero(a),
            Op.Power => !varies[node] && IsZero(a) && !double.IsInteger(point.Values[b]),
            _ => false,
        };
    }
}
