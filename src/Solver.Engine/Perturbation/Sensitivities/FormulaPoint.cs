using Perp.Solver.Engine.Problems.Expressions;
using Perp.Solver.Engine.Problems.Functions;

namespace Perp.Solver.Engine.Perturbation.Sensitivities;

/// <summary>
/// The formulas at a point, with the size of the terms in each node: how far its value moves, to first order, when each number and
/// variable in it is off by its own size. Rounding is a share of that, however much of it cancels.
/// </summary>
internal sealed class FormulaPoint
{
    private readonly ExpressionFunctions formulas;

    /// <param name="formulas">In the variables, the parameters and then any callbacks' values.</param>
    /// <param name="point">A value for each of those.</param>
    /// <param name="sizes">For the first of them, a size that counts if it is more than the value's.</param>
    public FormulaPoint(ExpressionFunctions formulas, double[] point, ReadOnlySpan<double> sizes)
    {
        (this.formulas, Values, Terms) = (formulas, new double[formulas.Graph.Count], new double[formulas.Graph.Count]);
        formulas.Graph.Evaluate(point, Values);
        var nodes = formulas.Graph.Nodes;
        for (int k = 0; k < nodes.Length; k++)
        {
            var (op, first, second, _, _) = nodes[k];
            double carried = op switch
            {
                Op.Variable => first < sizes.Length ? sizes[first] : 0,
                Op.Add or Op.Subtract => Terms[first] + Terms[second],
                Op.Multiply => Product(Values[second], Terms[first]) + Product(Values[first], Terms[second]),
                Op.If => Terms[Chosen(k)],
                _ when IsDifferentiated(op) && PartialsOf(k) is var partials =>
                    Product(partials.A, Terms[first]) + (second < 0 ? 0 : Product(partials.B, Terms[second])),
                _ => 0,
            };
            Terms[k] = Math.Max(carried, Product(Values[k], 1));
        }
    }

    public double[] Values { get; }

    public double[] Terms { get; }

    /// <summary>The argument whose value an if has.</summary>
    public int Chosen(int node) => formulas.Graph.Nodes[node] is var choice && Values[choice.First] != 0 ? choice.Second : choice.Third;

    /// <summary>The size of the terms of the Lagrangian's derivative by each variable and parameter, in one backward sweep.</summary>
    public double[] SlopeTerms(double[] multipliers)
    {
        var nodes = formulas.Graph.Nodes;
        double[] adjoints = new double[nodes.Length], terms = new double[nodes.Length], result = new double[formulas.VariableCount];
        void Pass(int from, int to, double partial, double doubt)
        {
            adjoints[to] += double.IsFinite(partial) ? adjoints[from] * partial : 0;
            terms[to] += Product(partial, terms[from]) + Product(adjoints[from], doubt);
        }

        adjoints[formulas.ObjectiveNode] = terms[formulas.ObjectiveNode] = 1;
        foreach (var (i, row) in formulas.RowNodes.Index())
        {
            (adjoints[row], terms[row]) = (adjoints[row] + multipliers[i], terms[row] + Math.Abs(multipliers[i]));
        }

        for (int k = nodes.Length - 1; k >= 0; k--)
        {
            var (op, first, second, _, _) = nodes[k];
            if (op == Op.Variable)
            {
                result[first] = terms[k];
            }
            else if (op is Op.Add or Op.Subtract)
            {
                (adjoints[first], terms[first]) = (adjoints[first] + adjoints[k], terms[first] + terms[k]);
                adjoints[second] += op == Op.Add ? adjoints[k] : -adjoints[k];
                terms[second] += terms[k];
            }
            else if (op == Op.If)
            {
                Pass(k, Chosen(k), 1, 0);
            }
            else if (terms[k] != 0 && IsDifferentiated(op))
            {
                var (partials, a, b) = (PartialsOf(k), Terms[first], second < 0 ? 0 : Terms[second]);
                Pass(k, first, partials.A, Product(partials.AA, a) + Product(partials.AB, b));
                Pass(k, second < 0 ? first : second, partials.B, Product(partials.AB, a) + Product(partials.BB, b));
            }
        }

        return result;
    }

    private static bool IsDifferentiated(Op op) => op is > Op.Variable and < Op.Less and not Op.Not;

    /// <summary>What does not exist has no size.</summary>
    private static double Product(double a, double b) => Math.Abs(a * b) is var product && double.IsFinite(product) ? product : 0;

    private Partials PartialsOf(int node)
    {
        var (op, first, second, _, _) = formulas.Graph.Nodes[node];
        return op switch
        {
            Op.Negate => new(-1),
            Op.Power when formulas.Graph.IsConstant(second, out double exponent) => Operations.DifferentiateByBase(Values[first], exponent),
            _ => Operations.Differentiate(op, Values[first], second < 0 ? 0 : Values[second], Values[node]),
        };
    }
}
