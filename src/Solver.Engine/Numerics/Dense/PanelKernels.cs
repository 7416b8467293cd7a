using System.Runtime.Intrinsics;

namespace Perp.Solver.Engine.Numerics.Dense;

/// <summary>
/// The arithmetic of every LDLᵀ factorisation, dense or supernodal. An entry's sum runs in the same order however the rows are
/// divided among calls, which is why results do not depend on the number of threads. NaN spreads as in a plain loop.
/// </summary>
internal abstract unsafe class PanelKernels
{
    /// <summary>Up to this size plain loops are as fast, and a program that sees nothing larger never compiles the vector code.</summary>
    private const int LargestPlain = 8;

    public static PanelKernels For(int size) => size <= LargestPlain ? PlainKernels.Instance : Widest();

    /// <summary>
    /// target[i - c, j - c] -= Σₖ source[i, k] d[k] source[j, k] for i in rows and j in columns, j ≤ i, where c is the first of the
    /// columns. Both intervals start on a block, and the rows end on one or with the source.
    /// </summary>
    public abstract void SubtractProduct(Panel source, double* d, Interval rows, Interval columns, Panel target);

    /// <summary>The same product for any intervals, subtracted from target[places[indices[i]], places[indices[j]]].</summary>
    public abstract void ScatterProduct(Panel source, double* d, Interval rows, Interval columns, Panel target, int* indices, int* places);

    /// <summary>
    /// Overwrites whole blocks of rows with those of L, and d with their pivots. The diagonal rows above them must be done.
    /// False if the rule refuses a pivot.
    /// </summary>
    public abstract bool FactorRows(Panel panel, Interval rows, double* d, ref PivotRule rule);

    /// <summary>For each column j in turn, x[i] -= L[i, j] x[j] below it. x fills whole blocks.</summary>
    public abstract void SubstituteForward(Panel panel, double* x);

    /// <summary>For each column j from the last, x[j] -= Σ L[i, j] x[i] below it. x fills whole blocks, with zeros at the end.</summary>
    public abstract void SubstituteBackward(Panel panel, double* x);

    /// <summary>
    /// Applies rotations[j × active.Length + a] to column j and to column active[a] of the vectors, on whole blocks of rows.
    /// The columns start and end on a block.
    /// </summary>
    public abstract void Rotate(Panel panel, Interval rows, Interval columns, Panel vectors, ReadOnlySpan<int> active, Rotation* rotations);

    private static PanelKernels Widest() =>
        Vector512.IsHardwareAccelerated ? SimdKernels<EightDoublesIn512>.Instance
        : Vector256.IsHardwareAccelerated ? SimdKernels<EightDoublesIn256>.Instance
        : Vector128.IsHardwareAccelerated ? SimdKernels<EightDoublesIn128>.Instance
        : PlainKernels.Instance;
}
