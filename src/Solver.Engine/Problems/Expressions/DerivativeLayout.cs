using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Problems.Expressions;

internal enum SecondPartial : byte
{
    AA,
    AB,
    BB,
}

/// <summary>One term of the Hessian: a second partial of an instruction, times the gradients of two slots.</summary>
internal readonly record struct CurvedBlock(int Instruction, SecondPartial Partial, int A, int B);

/// <summary>
/// Where every derivative of a tape goes, worked out once. Each slot v carries its sparse gradient ∇v, and the Hessian is
/// Σ over instructions φ(a, b) of adjoint × (φ_aa ∇a∇aᵀ + φ_ab (∇a∇bᵀ + ∇b∇aᵀ) + φ_bb ∇b∇bᵀ).
/// The target lists are in the order in which <see cref="TapeEvaluator"/> walks the tape.
/// </summary>
internal sealed class DerivativeLayout
{
    private readonly Lazy<(SparsePattern? Pattern, int[] Targets)> hessian;

    public DerivativeLayout(Tape tape, SparsePattern linearRows, SparsePattern quadratic, TableBudget budget)
    {
        (Supports, GradientTargets) = FindSupports(tape, budget);

        long jacobianTerms = linearRows.Count;
        for (int i = 0; i < linearRows.RowCount; i++)
        {
            foreach (int slot in tape.Outputs.Pattern.Row(i))
            {
                ExpansionLimit.Check(jacobianTerms);
                jacobianTerms += Supports.Row(slot).Length;
            }
        }

        budget.Spend((double)jacobianTerms * TableBudget.MatrixTermBytes);
        var jacobian = new Coordinates();
        jacobian.Add(linearRows);
        for (int i = 0; i < linearRows.RowCount; i++)
        {
            foreach (int slot in tape.Outputs.Pattern.Row(i))
            {
                foreach (int j in Supports.Row(slot))
                {
                    jacobian.Add(i, j);
                }
            }
        }

        Jacobian = jacobian.ToPattern(linearRows.RowCount, tape.VariableCount, out int[] jacobianTargets);
        JacobianTargets = jacobianTargets;

        CurvedBlocks = FindCurvedBlocks(tape);
        double terms = 0;
        foreach (var (_, partial, a, b) in CurvedBlocks)
        {
            terms += (double)Supports.Row(a).Length * Supports.Row(b).Length / (partial == SecondPartial.AB ? 1 : 2);
        }

        HessianBytes = (terms + quadratic.Count) * TableBudget.MatrixTermBytes;
        hessian = new(() => terms > ExpansionLimit.HessianTerms ? (null, []) : FindHessian(tape, quadratic, budget));
    }

    /// <summary>The variables that each slot depends on.</summary>
    public SparsePattern Supports { get; }

    public int[] GradientTargets { get; }

    public CurvedBlock[] CurvedBlocks { get; }

    public SparsePattern Jacobian { get; }

    /// <summary>First for the entries of the linear rows, then for the tape's.</summary>
    public int[] JacobianTargets { get; }

    /// <summary>What the Hessian's tables would take. They are built only when a method asks for them.</summary>
    public double HessianBytes { get; }

    public SparsePattern? Hessian => hessian.Value.Pattern;

    /// <summary>First for the entries of the quadratic matrix, then for the tape's.</summary>
    public int[] HessianTargets => hessian.Value.Targets;

    private static (SparsePattern, int[]) FindSupports(Tape tape, TableBudget budget)
    {
        int n = tape.VariableCount;
        List<int> starts = [.. Vectors.Build(n + 1, j => j)], columns = [.. Vectors.Build(n, j => j)], targets = [], union = [];
        int[] position = new int[n];
        for (int k = 0; k < tape.Instructions.Length; k++)
        {
            int first = columns.Count, firstTarget = targets.Count;
            foreach (int slot in tape.Arguments(k))
            {
                ExpansionLimit.Check(targets.Count);
                budget.Spend((double)(starts[slot + 1] - starts[slot]) * TableBudget.GradientTermBytes);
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

    private static CurvedBlock[] FindCurvedBlocks(Tape tape)
    {
        List<CurvedBlock> blocks = [];
        for (int k = 0; k < tape.Instructions.Length; k++)
        {
            var (aa, ab, bb) = tape.Curvature(k);
            var arguments = tape.Arguments(k);
            if (aa)
            {
                blocks.Add(new(k, SecondPartial.AA, arguments[0], arguments[0]));
            }

            if (ab)
            {
                blocks.Add(new(k, SecondPartial.AB, arguments[0], arguments[1]));
            }

            if (bb)
            {
                blocks.Add(new(k, SecondPartial.BB, arguments[1], arguments[1]));
            }
        }

        return [.. blocks];
    }

    private (SparsePattern?, int[]) FindHessian(Tape tape, SparsePattern quadratic, TableBudget budget)
    {
        budget.Spend(HessianBytes);
        var terms = new Coordinates();
        terms.Add(quadratic);
        foreach (var (_, partial, a, b) in CurvedBlocks)
        {
            ReadOnlySpan<int> left = Supports.Row(a), right = Supports.Row(b);
            for (int i = 0; i < left.Length; i++)
            {
                foreach (int j in partial == SecondPartial.AB ? right : right[..(i + 1)])
                {
                    terms.Add(Math.Max(left[i], j), Math.Min(left[i], j));
                }
            }
        }

        return (terms.ToPattern(tape.VariableCount, tape.VariableCount, out int[] targets), targets);
    }
}
