using System.Runtime.CompilerServices;

namespace Perp.Solver.Engine.Numerics.Dense;

// Triangular solves. Both read the panel once, block by block; only the triangle inside a diagonal block is scalar.
internal sealed unsafe partial class SimdKernels<T>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void SubstituteForward(Panel panel, double* x)
    {
        for (int top = 0; top < panel.Rows; top += 8)
        {
            T* entries = Block(panel, top);
            T s0 = default, s1 = default, s2 = default, s3 = default;
            nint j = 0, known = Math.Min(top, panel.Width);
            for (; j + 4 <= known; j += 4)
            {
                s0 = T.MultiplyAdd(entries[j], T.Broadcast(x[j]), s0);
                s1 = T.MultiplyAdd(entries[j + 1], T.Broadcast(x[j + 1]), s1);
                s2 = T.MultiplyAdd(entries[j + 2], T.Broadcast(x[j + 2]), s2);
                s3 = T.MultiplyAdd(entries[j + 3], T.Broadcast(x[j + 3]), s3);
            }

            for (; j < known; j++)
            {
                s0 = T.MultiplyAdd(entries[j], T.Broadcast(x[j]), s0);
            }

            double* block = x + top;
            if (top > 0)
            {
                *(T*)block -= s0 + s1 + (s2 + s3);
            }

            for (int c = 0; c < Math.Min(8, panel.Width - top); c++)
            {
                double* column = (double*)(entries + top + c);
                double value = block[c];
                for (nint i = c + 1; i < 8; i++)
                {
                    block[i] -= column[i] * value;
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void SubstituteBackward(Panel panel, double* x)
    {
        double* scratch = stackalloc double[8 * (Panel.MaxWidth + 1)];
        T* sums = Align(scratch);
        for (int j = 0; j < panel.Width; j++)
        {
            sums[j] = default;
        }

        // The rows below the diagonal blocks go first and downwards, which is the direction that prefetchers follow best.
        int below = Panel.Padded(panel.Width);
        for (int top = below; top < panel.Rows; top += 8)
        {
            AddColumns(Block(panel, top), *(T*)(x + top), panel.Width, sums);
        }

        for (int top = below - 8; top >= 0; top -= 8)
        {
            T* entries = Block(panel, top);
            double* block = x + top;
            for (int c = Math.Min(8, panel.Width - top) - 1; c >= 0; c--)
            {
                double* column = (double*)(entries + top + c);
                double value = block[c] - T.Sum(sums[top + c]);
                for (nint i = 7; i > c; i--)
                {
                    value -= column[i] * block[i];
                }

                block[c] = value;
            }

            AddColumns(entries, *(T*)block, top, sums);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddColumns(T* entries, T x, int count, T* sums)
    {
        for (nint j = 0; j < count; j++)
        {
            sums[j] = T.MultiplyAdd(entries[j], x, sums[j]);
        }
    }
}
