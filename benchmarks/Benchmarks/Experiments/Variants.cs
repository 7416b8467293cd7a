using Perp.Solver.Engine;
using Perp.Solver.Engine.Problems.Expressions;
using Perp.Solver.Engine.Problems.Functions;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Benchmarks.Experiments;

/// <summary>A problem as another user might have written it, or with slightly different data. All but the last need expressions.</summary>
internal static class Variants
{
    public static Problem ScaleObjective(Problem problem, double factor)
    {
        var (graph, objective, rows) = Copy(problem);
        int scaled = graph.Binary(Op.Multiply, graph.Constant(factor), objective);
        return With(problem, new ExpressionFunctions(graph, problem.VariableCount, scaled, rows));
    }

    /// <summary>Multiplies one constraint, chosen at random, and its limits. A problem without any is returned as it is.</summary>
    public static Problem ScaleConstraint(Problem problem, double factor, Random random)
    {
        if (problem.ConstraintCount == 0)
        {
            return problem;
        }

        var (graph, objective, rows) = Copy(problem);
        int chosen = random.Next(problem.ConstraintCount), row = problem.FirstConstraintRow + chosen;
        rows[row] = graph.Binary(Op.Multiply, graph.Constant(factor), rows[row]);
        var limits = Scaled(problem.Constraints, i => i == chosen ? factor : 1);
        return With(problem, new ExpressionFunctions(graph, problem.VariableCount, objective, rows), limits);
    }

    public static Problem Shuffle(Problem problem, Random random)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(problem.Sets.Count, 0);
        int[] order = [.. Enumerable.Range(0, problem.VariableCount)];
        random.Shuffle(order);
        var (graph, objective, rows) = Copy(problem, variable: old => Array.IndexOf(order, old));
        double[] Reordered(double[] values) => Array.ConvertAll(order, old => values[old]);
        return new Problem(
            new ExpressionFunctions(graph, order.Length, objective, rows),
            new Limits(Reordered(problem.Variables.Lower), Reordered(problem.Variables.Upper)),
            Reordered(problem.Start), problem.Constraints, problem.Pairs, problem.Maximize);
    }

    /// <summary>
    /// Changes each datum by up to a share of itself: the constraints' limits, and every number in the expressions but the exponents,
    /// or in matrix form the linear term and the offsets.
    /// </summary>
    public static Problem Perturb(Problem problem, double share, Random random)
    {
        double Change(double value) => value * (1 + (share * ((2 * random.NextDouble()) - 1)));
        var limits = Scaled(problem.Constraints, _ => Change(1));
        if (problem.Functions is CompiledFunctions matrices)
        {
            double[] linear = Array.ConvertAll(matrices.Linear, Change), offsets = Array.ConvertAll(matrices.Offsets, Change);
            return With(problem, new CompiledFunctions(matrices.Constant, linear, matrices.Quadratic, matrices.Rows, offsets), limits);
        }

        var (graph, objective, rows) = Copy(problem, number: Change);
        return With(problem, new ExpressionFunctions(graph, problem.VariableCount, objective, rows), limits);
    }

    private static Problem With(Problem problem, IProblemFunctions functions, Limits? constraints = null) =>
        new(functions, problem.Variables, problem.Start, constraints ?? problem.Constraints, problem.Pairs, problem.Maximize, problem.Sets);

    private static Limits Scaled(Limits limits, Func<int, double> factorOf)
    {
        double[] factors = [.. Enumerable.Range(0, limits.Count).Select(factorOf)];
        double[] Times(double[] values) => [.. values.Zip(factors, (value, factor) => value * factor)];
        return limits with { Lower = Times(limits.Lower), Upper = Times(limits.Upper) };
    }

    private static (ExpressionGraph Graph, int Objective, int[] Rows) Copy(
        Problem problem, Func<int, int>? variable = null, Func<double, double>? number = null)
    {
        var written = problem.WithNumbers().Functions as ExpressionFunctions
            ?? throw new InvalidDataException("This experiment needs problems written as expressions.");
        var graph = new ExpressionGraph();
        int[] copies = new int[written.Graph.Count];
        for (int k = 0; k < copies.Length; k++)
        {
            var node = written.Graph.Nodes[k];
            copies[k] = node.Op switch
            {
                Op.Constant => graph.Constant(number?.Invoke(node.Value) ?? node.Value),
                Op.Variable => graph.Variable(variable?.Invoke(node.First) ?? node.First),
                Op.If => graph.If(copies[node.First], copies[node.Second], copies[node.Third]),
                Op.Power when written.Graph.IsConstant(node.Second, out double exponent) =>
                    graph.Binary(Op.Power, copies[node.First], graph.Constant(exponent)),
                _ when node.Second < 0 => graph.Unary(node.Op, copies[node.First]),
                _ => graph.Binary(node.Op, copies[node.First], copies[node.Second]),
            };
        }

        return (graph, copies[written.ObjectiveNode], Array.ConvertAll(written.RowNodes, row => copies[row]));
    }
}
