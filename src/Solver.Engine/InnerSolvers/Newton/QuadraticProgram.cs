using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Sets;
using static Perp.Solver.Engine.InnerSolvers.Newton.NewtonSettings;

namespace Perp.Solver.Engine.InnerSolvers.Newton;

/// <summary>
/// The objective ½ xᵀQx + linearᵀx and the slots v = [x; rows x + offsets]. The limits on v belong to the solver.
/// Q is a lower triangle with every diagonal entry. Solvers expect rows of about unit length and an objective of about unit size.
/// </summary>
internal sealed record QuadraticProgram(RowMatrix Hessian, double[] Linear, RowMatrix Rows, double[] Offsets, SlotPairs Pairs)
{
    public int VariableCount => Linear.Length;

    public int SlotCount => Linear.Length + Offsets.Length;

    /// <summary>The work of one product with each matrix. Dense rows run on SIMD.</summary>
    public double ProductWork =>
        (Entries * (Entries > LongRowLength * SlotCount ? LongRowEntryWork : 1)) + (ProductWorkPerSlot * SlotCount);

    private double Entries => Hessian.Values.Length + Rows.Values.Length;

    /// <summary>The program with Q = I and room for a linear term: a projection onto the limits.</summary>
    public static QuadraticProgram Projection(RowMatrix rows)
    {
        int n = rows.ColumnCount;
        var identity =
            new RowMatrix(new SparsePattern(n, Vectors.Build(n + 1, i => i), Vectors.Build(n, i => i)), Vectors.Filled(n, 1));
        return new QuadraticProgram(identity, new double[n], rows, new double[rows.RowCount], SlotPairs.None);
    }

    /// <summary>target += weight × the slot's gradient.</summary>
    public void AddSlot(int slot, double weight, Span<double> target)
    {
        if (slot < VariableCount)
        {
            target[slot] += weight;
        }
        else
        {
            Rows.AddRow(slot - VariableCount, weight, target);
        }
    }

    /// <summary>How each slot changes along a direction.</summary>
    public void SlotChanges(ReadOnlySpan<double> direction, Span<double> changes)
    {
        direction.CopyTo(changes);
        Rows.Multiply(direction, changes[VariableCount..]);
    }
}
