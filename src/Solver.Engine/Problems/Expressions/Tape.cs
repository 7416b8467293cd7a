using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Problems.Expressions;

/// <summary>
/// One step of a tape. <see cref="Op.Add"/> is the constant plus a weighted sum of any number of arguments,
/// and an <see cref="Op.Power"/> with one argument has the constant as its exponent.
/// </summary>
internal readonly record struct Instruction(Op Op, double Constant);

/// <summary>
/// The nonlinear parts of a problem as straight-line code. Slots 0 to n - 1 are the variables, and instruction k fills slot n + k
/// from the slots on its edges. Row i of <c>Outputs</c> weighs the slots that add to row i; its last row is the objective's.
/// </summary>
internal sealed record Tape(
    int VariableCount, Instruction[] Instructions, int[] EdgeStarts, int[] EdgeSlots, double[] EdgeWeights, RowMatrix Outputs)
{
    public int SlotCount => VariableCount + Instructions.Length;

    public int ObjectiveOutput => Outputs.RowCount - 1;

    public ReadOnlySpan<int> Arguments(int instruction) =>
        EdgeSlots.AsSpan(EdgeStarts[instruction], EdgeStarts[instruction + 1] - EdgeStarts[instruction]);

    /// <summary>Which of the second partials φ_aa, φ_ab and φ_bb an instruction can have.</summary>
    public (bool AA, bool AB, bool BB) Curvature(int instruction) => Instructions[instruction].Op switch
    {
        Op.Add or Op.Abs or Op.Min or Op.Max or Op.Not or >= Op.Less => (false, false, false),
        Op.Multiply => (false, true, false),
        Op.Divide => (false, true, true),
        _ when Arguments(instruction).Length == 1 => (true, false, false),
        _ => (true, true, true),
    };
}
