using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Expressions;
using Perp.Solver.Engine.Problems.Functions;

namespace Perp.Solver.Engine.Problems.Builders;

/// <summary>
/// Where the chain rule's terms go. With P = ∂(x, u)/∂x, the Jacobian is J P and the Hessian is Pᵀ H P + Σ (∂L/∂uₖ) ∇²φₖ.
/// The target lists are in the order in which <see cref="CallbackEvaluator"/> forms the terms.
/// </summary>
internal sealed class ChainRule
{
    public ChainRule(IEvaluator outer, int n, IReadOnlyList<CallbackExpr> callbacks)
    {
        OuterJacobian = outer.JacobianPattern;
        Columns = [.. Enumerable.Range(0, n), .. callbacks.SelectMany(callback => callback.Indices)];
        Starts = [.. Enumerable.Range(0, n + 1), .. new int[callbacks.Count]];
        for (int k = 0; k < callbacks.Count; k++)
        {
            Starts[n + k + 1] = Starts[n + k] + callbacks[k].Indices.Length;
        }

        var jacobian = new Coordinates();
        for (int i = 0; i < OuterJacobian.RowCount; i++)
        {
            foreach (int a in OuterJacobian.Row(i))
            {
                foreach (int j in ColumnsOf(a))
                {
                    jacobian.Add(i, j);
                }
            }
        }

        Jacobian = jacobian.ToPattern(OuterJacobian.RowCount, n, out int[] targets);
        JacobianTargets = targets;
        if (outer.HessianPattern is { } pattern && callbacks.All(callback => callback.Hessian is not null))
        {
            (Hessian, HessianTargets) = FindHessian(pattern, n);
        }
    }

    /// <summary>P by compressed rows, with a callback's columns in the user's order.</summary>
    public int[] Starts { get; }

    public int[] Columns { get; }

    public SparsePattern OuterJacobian { get; }

    public SparsePattern Jacobian { get; }

    public int[] JacobianTargets { get; }

    public SparsePattern? Hessian { get; }

    public int[] HessianTargets { get; } = [];

    private ReadOnlySpan<int> ColumnsOf(int row) => Columns.AsSpan(Starts[row]..Starts[row + 1]);

    private (SparsePattern?, int[]) FindHessian(SparsePattern outer, int n)
    {
        var hessian = new Coordinates();
        for (int a = 0; a < outer.RowCount; a++)
        {
            foreach (int b in outer.Row(a))
            {
                ReadOnlySpan<int> left = ColumnsOf(a), right = ColumnsOf(b);
                if (hessian.Count + ((long)left.Length * right.Length) > ExpansionLimit.HessianTerms)
                {
                    return (null, []);
                }

                for (int i = 0; i < left.Length; i++)
                {
                    foreach (int j in a == b ? right[..(i + 1)] : right)
                    {
                        hessian.Add(Math.Max(left[i], j), Math.Min(left[i], j));
                    }
                }
            }
        }

        return (hessian.ToPattern(n, n, out int[] targets), targets);
    }
}
