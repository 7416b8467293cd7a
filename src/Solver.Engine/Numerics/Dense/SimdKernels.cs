using System.Runtime.CompilerServices;

namespace Perp.Solver.Engine.Numerics.Dense;

/// <summary>
/// The kernels on vector registers. Rows are taken in strips of up to three blocks. A strip times D stays in the first-level cache,
/// and meets four rows of L at a time in a tile of registers. The methods skip tiered compilation, whose first tier is 20 times slower.
/// </summary>
[SkipLocalsInit]
internal sealed unsafe partial class SimdKernels<T> : PanelKernels
    where T : unmanaged, IEightDoubles<T>
{
    /// <summary>A strip holds block b of column k at [3k + b], and a tile likewise.</summary>
    private const int StripBlocks = 3;

    private const int TileLength = 4 * StripBlocks, ScratchDoubles = 8 * ((StripBlocks * Panel.MaxWidth) + TileLength + 1);

    /// <summary>A number of blocks that the compiler knows, so that it drops the code for the others.</summary>
    private interface IBlocks
    {
        static abstract int Count { get; }
    }

    public static SimdKernels<T> Instance { get; } = new();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void SubtractProduct(Panel source, double* d, Interval rows, Interval columns, Panel target)
    {
        double* scratch = stackalloc double[ScratchDoubles];
        T* tile = Align(scratch), strip = tile + TileLength;
        for (int top = rows.Start; top < rows.End; top += 8 * StripBlocks)
        {
            int blocks = Math.Min(StripBlocks, Panel.Blocks(rows.End - top)), end = Math.Min(columns.End, top + (8 * blocks));
            Scale(source, d, top, blocks, strip);
            for (int j = columns.Start; j < end; j += 4)
            {
                Multiply(strip, blocks, source, j, source.Width, tile);
                T* entry = Block(target, top - columns.Start) + (j - columns.Start);
                int count = Math.Min(4, end - j);
                for (int b = 0; b < blocks; b++, entry += target.Width)
                {
                    for (int c = 0; c < count; c++)
                    {
                        entry[c] -= tile[(StripBlocks * c) + b];
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void ScatterProduct(Panel source, double* d, Interval rows, Interval columns, Panel target, int* indices, int* places)
    {
        const int Height = 8 * StripBlocks;
        double* scratch = stackalloc double[ScratchDoubles];
        int* offsets = stackalloc int[Height];
        T* tile = Align(scratch), strip = tile + TileLength;
        for (int top = rows.Start & ~7; top < rows.End; top += Height)
        {
            int first = Math.Max(0, rows.Start - top), last = Math.Min(Height, rows.End - top);
            int blocks = Panel.Blocks(last), end = Math.Min(columns.End, top + last);
            for (int i = first; i < last; i++)
            {
                offsets[i] = Panel.Offset(places[indices[top + i]], 0, target.Width);
            }

            Scale(source, d, top, blocks, strip);
            for (int j = columns.Start & ~3; j < end; j += 4)
            {
                Multiply(strip, blocks, source, j, source.Width, tile);
                if (j >= columns.Start && j + 4 <= end)
                {
                    double* t0 = target.Data + (8 * places[indices[j]]), t1 = target.Data + (8 * places[indices[j + 1]]);
                    double* t2 = target.Data + (8 * places[indices[j + 2]]), t3 = target.Data + (8 * places[indices[j + 3]]);
                    for (nint i = Math.Max(first, j - top); i < last; i++)
                    {
                        nint offset = offsets[i];
                        double* product = (double*)tile + i;
                        t0[offset] -= product[0];
                        t1[offset] -= product[Height];
                        t2[offset] -= product[2 * Height];
                        t3[offset] -= product[3 * Height];
                    }

                    continue;
                }

                for (int c = Math.Max(j, columns.Start); c < Math.Min(j + 4, end); c++)
                {
                    double* column = target.Data + (8 * places[indices[c]]), product = (double*)tile + (Height * (c - j));
                    for (nint i = Math.Max(first, c - top); i < last; i++)
                    {
                        column[offsets[i]] -= product[i];
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool FactorRows(Panel panel, Interval rows, double* d, ref PivotRule rule)
    {
        double* scratch = stackalloc double[ScratchDoubles];
        T* tile = Align(scratch), strip = tile + TileLength;
        for (int top = rows.Start; top < rows.End; top += 8 * StripBlocks)
        {
            int blocks = Math.Min(StripBlocks, Panel.Blocks(rows.End - top)), end = Math.Min(panel.Width, top + (8 * blocks));
            T* entries = Block(panel, top);
            for (int j = 0; j < end; j++)
            {
                // Column j of L D is that of A, less the columns before its group of four (the tile) and those within it.
                int group = j & ~3;
                if (j == group)
                {
                    Multiply(strip, blocks, panel, j, j, tile);
                }

                double* row = panel.Data + Panel.Offset(j, 0, panel.Width);
                for (int b = 0; b < blocks; b++)
                {
                    T sum = tile[(StripBlocks * (j - group)) + b];
                    for (int k = group; k < j; k++)
                    {
                        sum = T.MultiplyAdd(strip[(StripBlocks * k) + b], T.Broadcast(row[8 * k]), sum);
                    }

                    strip[(StripBlocks * j) + b] = entries[(b * panel.Width) + j] - sum;
                }

                if (j >= top)
                {
                    d[j] = ((double*)(strip + (StripBlocks * j)))[j - top];
                    if (!rule.Accept(ref d[j], j))
                    {
                        return false;
                    }
                }

                T inverse = T.Broadcast(1 / d[j]);
                for (int b = 0; b < blocks; b++)
                {
                    entries[(b * panel.Width) + j] = strip[(StripBlocks * j) + b] * inverse;
                }
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T* Align(double* scratch) => (T*)(((nint)scratch + 63) & ~63);

    /// <summary>The block that starts at a row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T* Block(Panel panel, int top) => (T*)(panel.Data + (top * panel.Width));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Scale(Panel source, double* d, int top, int blocks, T* strip)
    {
        T* entries = Block(source, top);
        for (int b = 0; b < blocks; b++, entries += source.Width)
        {
            T* scaled = strip + b;
            for (nint k = 0; k < source.Width; k++, scaled += StripBlocks)
            {
                *scaled = entries[k] * T.Broadcast(d[k]);
            }
        }
    }

    /// <summary>tile = the strip times the transpose of a panel's four rows from j, over the first columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Multiply(T* strip, int blocks, Panel panel, int j, int depth, T* tile)
    {
        double* rows = panel.Data + Panel.Offset(j, 0, panel.Width);
        if (T.BlocksPerTile == 1 || blocks == 1)
        {
            for (int b = 0; b < blocks; b++)
            {
                Multiply<One>(strip + b, rows, depth, tile + b);
            }
        }
        else if (blocks == 2)
        {
            Multiply<Two>(strip, rows, depth, tile);
        }
        else
        {
            Multiply<Three>(strip, rows, depth, tile);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Multiply<TBlocks>(T* strip, double* rows, int depth, T* tile)
        where TBlocks : struct, IBlocks
    {
        T a0 = default, a1 = default, a2 = default, b0 = default, b1 = default, b2 = default;
        T c0 = default, c1 = default, c2 = default, d0 = default, d1 = default, d2 = default;
        for (double* end = rows + (8 * depth); rows < end; rows += 8, strip += StripBlocks)
        {
            T x0 = strip[0], x1 = TBlocks.Count > 1 ? strip[1] : default, x2 = TBlocks.Count > 2 ? strip[2] : default;
            Accumulate<TBlocks>(x0, x1, x2, T.Broadcast(rows[0]), ref a0, ref a1, ref a2);
            Accumulate<TBlocks>(x0, x1, x2, T.Broadcast(rows[1]), ref b0, ref b1, ref b2);
            Accumulate<TBlocks>(x0, x1, x2, T.Broadcast(rows[2]), ref c0, ref c1, ref c2);
            Accumulate<TBlocks>(x0, x1, x2, T.Broadcast(rows[3]), ref d0, ref d1, ref d2);
        }

        Store<TBlocks>(tile, 1, a0, a1, a2);
        Store<TBlocks>(tile + StripBlocks, 1, b0, b1, b2);
        Store<TBlocks>(tile + (2 * StripBlocks), 1, c0, c1, c2);
        Store<TBlocks>(tile + (3 * StripBlocks), 1, d0, d1, d2);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate<TBlocks>(T x0, T x1, T x2, T factor, ref T sum0, ref T sum1, ref T sum2)
        where TBlocks : struct, IBlocks
    {
        sum0 = T.MultiplyAdd(x0, factor, sum0);
        if (TBlocks.Count > 1)
        {
            sum1 = T.MultiplyAdd(x1, factor, sum1);
        }

        if (TBlocks.Count > 2)
        {
            sum2 = T.MultiplyAdd(x2, factor, sum2);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store<TBlocks>(T* place, nint stride, T x0, T x1, T x2)
        where TBlocks : struct, IBlocks
    {
        place[0] = x0;
        if (TBlocks.Count > 1)
        {
            place[stride] = x1;
        }

        if (TBlocks.Count > 2)
        {
            place[2 * stride] = x2;
        }
    }

    private readonly struct One : IBlocks
    {
        public static int Count => 1;
    }

    private readonly struct Two : IBlocks
    {
        public static int Count => 2;
    }

    private readonly struct Three : IBlocks
    {
        public static int Count => 3;
    }
}
