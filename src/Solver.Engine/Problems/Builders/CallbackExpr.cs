using Perp.Solver.Engine.Numerics.Sparse;
using Perp.Solver.Engine.Problems.Expressions;

namespace Perp.Solver.Engine.Problems.Builders;

/// <summary>A user's function of some variables. To the graph it is one more variable, whose value the callback supplies.</summary>
internal sealed class CallbackExpr(
    DecisionVariable[] variables,
    Func<ReadOnlySpan<double>, double> value,
    Action<ReadOnlySpan<double>, Span<double>> gradient,
    Action<ReadOnlySpan<double>, Span<double>>? hessian) : Expr(Op.Variable, [.. variables])
{
    public int[] Indices { get; } = [.. variables.Select(variable => variable.Index)];

    public Func<ReadOnlySpan<double>, double> Value => value;

    public Action<ReadOnlySpan<double>, Span<double>> Gradient => gradient;

    public Action<ReadOnlySpan<double>, Span<double>>? Hessian => hessian;

    /// <summary>Picks the callback's arguments out of x.</summary>
    public ReadOnlySpan<double> Gather(ReadOnlySpan<double> x, Span<double> buffer)
    {
        for (int k = 0; k < Indices.Length; k++)
        {
            buffer[k] = x[Indices[k]];
        }

        return buffer[..Indices.Length];
    }
}
