using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Problems.Expressions;

/// <summary>
/// Where every derivative of a tape goes, worked out once. Each slot v carries its sparse gradient ∇v, and the Hessian is
/// Σ over instructions φ(a, b) of adjoint × (φ_aa ∇a∇aᵀ + φ_ab (∇a∇bᵀ + ∇b∇aᵀ) + φ_bb ∇b∇bᵀ).
/// The target lists are in the order in which <see cref="TapeEvaluator"/> walks the tape.
/// </summary>
internal sealed class DerivativeLayout
{
    public DerivativeLayout(Tape tape, SparsePattern linearRows, SparsePattern quadratic)
    {
        (Supports, GradientTargets) = FindSupports(tape);

        var jacobian = new Coordinates();
        jacobian.Add(linearRows);
        for (int i = 0; i < linearRows.RowCount; i++)
        {
            foreach (int slot in tape.Outputs.Pattern.Row(i))
            {
                ExpansionLimit.Check(jacobian.Count);
                foreach (int j in Supports.Row(slot))
                {
                    jacobian.Add(i, j);
                }
            }
        }

        Jacobian = jacobian.ToPattern(linearRows.RowCount, tape.VariableCount, out int[] jacobianTargets);
        JacobianTargets = jacobianTargets;
        (Hessian, HessianTargets) = FindHessian(tape, quadratic);
    }

    /// <summary>The variables that each slot depends on.</summary>
    public SparsePattern Supports { get; }

    public int[] GradientTargets { get; }

    public SparsePattern Jacobian { get; }

    /// <summary>First for the entries of the linear rows, then for the tape's.</summary>
    public int[] JacobianTargets { get; }

    public SparsePattern? Hessian { get; }

    /// <summary>First for the entries of the quadratic matrix, then for the tape's.</summary>
    public int[] HessianTargets { get; }

    private static (SparsePattern, int[]) FindSupports(Tape tape)
    {
        int n = tape.VariableCount;
        List<int> starts = [.. Enumerable.Range(0, n + 1)], columns = [.. Enumerable.Range(0, n)], targets = [], union = [];
        int[] position = new int[n];
        for (int k = 0; k < tape.Instructions.Length; k++)
        {
            int first = columns.Count, firstTarget = targets.Count;
            foreach (int slot in tape.Arguments(k))
            {
                ExpansionLimit.Check(targets.Count);
                for (int e = starts[slot]; e < starts[slot + 1]; e++)
                {
                    int j = columns[e];
                    targets.Add(j);
                    if (position[j] < first)
                    {
                        position[j] = first;
                        union.Add(j);
                    }
                }
            }

            union.Sort();
            foreach (int j in union)
            {
                position[j] = columns.Count;
                columns.Add(j);
            }

            for (int t = firstTarget; t < targets.Count; t++)
            {
                targets[t] = position[targets[t]];
            }

            union.Clear();
            starts.Add(columns.Count);
        }

        return (new SparsePattern(n, [.. starts], [.. columns]), [.. targets]);
    }

    private (SparsePattern?, int[]) FindHessian(Tape tape, SparsePattern quadratic)
    {
        List<(int A, int B, bool Square)> blocks = [];
        for (int k = 0; k < tape.Instructions.Length; k++)
        {
            var (aa, ab, bb) = tape.Curvature(k);
            var arguments = tape.Arguments(k);
            if (aa)
            {
                blocks.Add((arguments[0], arguments[0], true));
            }

            if (ab)
            {
                blocks.Add((arguments[0], arguments[1], false));
            }

            if (bb)
            {
                blocks.Add((arguments[1], arguments[1], true));
            }
        }

        double terms = blocks.Sum(block => (double)Supports.Row(block.A).Length * Supports.Row(block.B).Length / (block.Square ? 2 : 1));
        if (terms > ExpansionLimit.HessianTerms)
        {
            return (null, []);
        }

        var hessian = new Coordinates();
        hessian.Add(quadratic);
        foreach (var (a, b, square) in blocks)
        {
            ReadOnlySpan<int> left = Supports.Row(a), right = Supports.Row(b);
            for (int i = 0; i < left.Length; i++)
            {
                foreach (int j in square ? right[..(i + 1)] : right)
                {
                    hessian.Add(Math.Max(left[i], j), Math.Min(left[i], j));
                }
            }
        }

        return (hessian.ToPattern(tape.VariableCount, tape.VariableCount, out int[] targets), targets);
    }
}
