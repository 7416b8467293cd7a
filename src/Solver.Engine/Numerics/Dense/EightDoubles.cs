using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Perp.Solver.Engine.Numerics.Dense;

/// <summary>Eight doubles, one column of a panel's block, in as many registers as the machine needs for them.</summary>
internal interface IEightDoubles<T>
    where T : unmanaged, IEightDoubles<T>
{
    /// <summary>How many blocks by four columns fit in the registers: 1 or 3.</summary>
    static abstract int BlocksPerTile { get; }

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T Broadcast(double value);

    /// <summary>a b + c, fused where the machine can.</summary>
    static abstract T MultiplyAdd(T a, T b, T c);

    static abstract double Sum(T a);
}

/// <summary>AVX-512.</summary>
internal readonly struct EightDoublesIn512(Vector512<double> v) : IEightDoubles<EightDoublesIn512>
{
    private readonly Vector512<double> v = v;

    public static int BlocksPerTile => 3;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static EightDoublesIn512 operator +(EightDoublesIn512 a, EightDoublesIn512 b) => new(a.v + b.v);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static EightDoublesIn512 operator -(EightDoublesIn512 a, EightDoublesIn512 b) => new(a.v - b.v);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static EightDoublesIn512 operator *(EightDoublesIn512 a, EightDoublesIn512 b) => new(a.v * b.v);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static EightDoublesIn512 Broadcast(double value) => new(Vector512.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static EightDoublesIn512 MultiplyAdd(EightDoublesIn512 a, EightDoublesIn512 b, EightDoublesIn512 c) =>
        new(Vector512.MultiplyAddEstimate(a.v, b.v, c.v));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Sum(EightDoublesIn512 a) => Vector512.Sum(a.v);
}

/// <summary>AVX2.</summary>
internal readonly struct EightDoublesIn256(Vector256<double> v0, Vector256<double> v1) : IEightDoubles<EightDoublesIn256>
{
    private readonly Vector256<double> v0 = v0, v1 = v1;

    public static int BlocksPerTile => 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static EightDoublesIn256 operator +(EightDoublesIn256 a, EightDoublesIn256 b) => new(a.v0 + b.v0, a.v1 + b.v1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static EightDoublesIn256 operator -(EightDoublesIn256 a, EightDoublesIn256 b) => new(a.v0 - b.v0, a.v1 - b.v1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static EightDoublesIn256 operator *(EightDoublesIn256 a, EightDoublesIn256 b) => new(a.v0 * b.v0, a.v1 * b.v1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static EightDoublesIn256 Broadcast(double value)
    {
        var all = Vector256.Create(value);
        return new(all, all);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static EightDoublesIn256 MultiplyAdd(EightDoublesIn256 a, EightDoublesIn256 b, EightDoublesIn256 c) => new(
        Vector256.MultiplyAddEstimate(a.v0, b.v0, c.v0),
        Vector256.MultiplyAddEstimate(a.v1, b.v1, c.v1));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Sum(EightDoublesIn256 a) => Vector256.Sum(a.v0 + a.v1);
}

/// <summary>Arm's Neon, and SSE.</summary>
internal readonly struct EightDoublesIn128(Vector128<double> v0, Vector128<double> v1, Vector128<double> v2, Vector128<double> v3)
    : IEightDoubles<EightDoublesIn128>
{
    private readonly Vector128<double> v0 = v0, v1 = v1, v2 = v2, v3 = v3;

    public static int BlocksPerTile => 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static EightDoublesIn128 operator +(EightDoublesIn128 a, EightDoublesIn128 b) =>
        new(a.v0 + b.v0, a.v1 + b.v1, a.v2 + b.v2, a.v3 + b.v3);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static EightDoublesIn128 operator -(EightDoublesIn128 a, EightDoublesIn128 b) =>
        new(a.v0 - b.v0, a.v1 - b.v1, a.v2 - b.v2, a.v3 - b.v3);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static EightDoublesIn128 operator *(EightDoublesIn128 a, EightDoublesIn128 b) =>
        new(a.v0 * b.v0, a.v1 * b.v1, a.v2 * b.v2, a.v3 * b.v3);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static EightDoublesIn128 Broadcast(double value)
    {
        var all = Vector128.Create(value);
        return new(all, all, all, all);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static EightDoublesIn128 MultiplyAdd(EightDoublesIn128 a, EightDoublesIn128 b, EightDoublesIn128 c) => new(
        Vector128.MultiplyAddEstimate(a.v0, b.v0, c.v0),
        Vector128.MultiplyAddEstimate(a.v1, b.v1, c.v1),
        Vector128.MultiplyAddEstimate(a.v2, b.v2, c.v2),
        Vector128.MultiplyAddEstimate(a.v3, b.v3, c.v3));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Sum(EightDoublesIn128 a) => Vector128.Sum(a.v0 + a.v1 + a.v2 + a.v3);
}
