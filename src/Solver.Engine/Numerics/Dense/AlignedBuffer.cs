using System.Runtime.CompilerServices;

namespace Perp.Solver.Engine.Numerics.Dense;

/// <summary>Zeroed doubles that start on a cache line, unless they are so few that a cheap allocation matters more.</summary>
internal readonly struct AlignedBuffer
{
    private const int ShortestAligned = 512;

    private readonly double[] array;
    private readonly int offset, length;

    public unsafe AlignedBuffer(long length)
    {
        this.length = checked((int)length);
        array = length < ShortestAligned ? new double[length + 1] : GC.AllocateArray<double>(checked(this.length + 8), pinned: true);
        offset = length < ShortestAligned ? 0 : (int)(-(nint)Unsafe.AsPointer(ref array[0]) & 63) / sizeof(double);
    }

    public Span<double> Span => array.AsSpan(offset, length);

    public ref double GetPinnableReference() => ref array[offset];
}
