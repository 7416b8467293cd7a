using System.Runtime.CompilerServices;

namespace Perp.Solver.Engine.Numerics.Dense;

// Factor updates. A tile of the factor stays in registers while every vector passes through it.
internal sealed unsafe partial class SimdKernels<T>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Rotate(Panel panel, Interval rows, Interval columns, Panel vectors, ReadOnlySpan<int> active, Rotation* rotations)
    {
        int top = rows.Start;
        for (; T.BlocksPerTile == StripBlocks && Panel.Blocks(rows.End - top) >= StripBlocks; top += 8 * StripBlocks)
        {
            Rotate<Three>(panel, top, columns, vectors, active, rotations);
        }

        for (; top < rows.End; top += 8)
        {
            Rotate<One>(panel, top, columns, vectors, active, rotations);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Rotate<TBlocks>(
        Panel panel, int top, Interval columns, Panel vectors, ReadOnlySpan<int> active, Rotation* rotations)
        where TBlocks : struct, IBlocks
    {
        nint stride = panel.Width, vectorStride = vectors.Width, count = active.Length;
        T* l = Block(panel, top) + columns.Start, end = l + columns.Length, firstVector = Block(vectors, top);
        for (Rotation* rotation = rotations + (columns.Start * count); l < end; l += 4, rotation += 3 * count)
        {
            Load<TBlocks>(l, stride, out T a0, out T a1, out T a2);
            Load<TBlocks>(l + 1, stride, out T b0, out T b1, out T b2);
            Load<TBlocks>(l + 2, stride, out T c0, out T c1, out T c2);
            Load<TBlocks>(l + 3, stride, out T d0, out T d1, out T d2);
            foreach (int vector in active)
            {
                T* w = firstVector + vector;
                Load<TBlocks>(w, vectorStride, out T w0, out T w1, out T w2);
                Apply<TBlocks>(rotation, ref a0, ref a1, ref a2, ref w0, ref w1, ref w2);
                Apply<TBlocks>(rotation + count, ref b0, ref b1, ref b2, ref w0, ref w1, ref w2);
                Apply<TBlocks>(rotation + (2 * count), ref c0, ref c1, ref c2, ref w0, ref w1, ref w2);
                Apply<TBlocks>(rotation + (3 * count), ref d0, ref d1, ref d2, ref w0, ref w1, ref w2);
                Store<TBlocks>(w, vectorStride, w0, w1, w2);
                rotation++;
            }

            Store<TBlocks>(l, stride, a0, a1, a2);
            Store<TBlocks>(l + 1, stride, b0, b1, b2);
            Store<TBlocks>(l + 2, stride, c0, c1, c2);
            Store<TBlocks>(l + 3, stride, d0, d1, d2);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Apply<TBlocks>(Rotation* rotation, ref T l0, ref T l1, ref T l2, ref T w0, ref T w1, ref T w2)
        where TBlocks : struct, IBlocks
    {
        T minusP = T.Broadcast(rotation->MinusP), beta = T.Broadcast(rotation->Beta);
        if (BitConverter.DoubleToInt64Bits(rotation->Gamma) == 0)
        {
            Accumulate<TBlocks>(l0, l1, l2, minusP, ref w0, ref w1, ref w2);
            Accumulate<TBlocks>(w0, w1, w2, beta, ref l0, ref l1, ref l2);
            return;
        }

        T gamma = T.Broadcast(rotation->Gamma), new0 = l0 * gamma, new1 = l1 * gamma, new2 = l2 * gamma;
        Accumulate<TBlocks>(w0, w1, w2, beta, ref new0, ref new1, ref new2);
        Accumulate<TBlocks>(l0, l1, l2, minusP, ref w0, ref w1, ref w2);
        l0 = new0;
        l1 = new1;
        l2 = new2;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Load<TBlocks>(T* place, nint stride, out T x0, out T x1, out T x2)
        where TBlocks : struct, IBlocks
    {
        x0 = place[0];
        x1 = TBlocks.Count > 1 ? place[stride] : default;
        x2 = TBlocks.Count > 2 ? place[2 * stride] : default;
    }
}
