using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace Perp.Solver.Engine.Numerics.Matrices;

/// <summary>
/// Vector operations. They are as fast as those of System.Numerics.Tensors once those are hot, and unlike them can be compiled ahead of
/// time: in a fresh process, generic SIMD code runs unoptimised for longer than a solve of hundreds of variables takes. So does
/// LINQ over numbers, at about a millisecond for each query, which is why the path of every solve uses the helpers here.
/// </summary>
internal static class Vectors
{
    /// <summary>The ∞-norm; NaN if an entry is. Without their signs, doubles are ordered like the integers with the same bits.</summary>
    public static double MaxAbs(ReadOnlySpan<double> x)
    {
        var bits = MemoryMarshal.Cast<double, long>(x);
        var blocks = MemoryMarshal.Cast<long, Vector<long>>(bits);
        var (lanes, magnitude) = (Vector<long>.Zero, new Vector<long>(long.MaxValue));
        foreach (var block in blocks)
        {
            lanes = Vector.Max(lanes, block & magnitude);
        }

        long largest = 0;
        for (int k = 0; blocks.Length > 0 && k < Vector<long>.Count; k++)
        {
            largest = Math.Max(largest, lanes[k]);
        }

        foreach (long entry in bits[(blocks.Length * Vector<long>.Count)..])
        {
            largest = Math.Max(largest, entry & long.MaxValue);
        }

        return BitConverter.Int64BitsToDouble(largest);
    }

    /// <summary>The least of the entries and <paramref name="ceiling"/>.</summary>
    public static double Min(ReadOnlySpan<double> x, double ceiling)
    {
        foreach (double value in x)
        {
            ceiling = Math.Min(ceiling, value);
        }

        return ceiling;
    }

    public static double SumAbs(ReadOnlySpan<double> x)
    {
        var lanes = Vector<double>.Zero;
        foreach (var block in Blocks(x))
        {
            lanes += Vector.Abs(block);
        }

        double sum = Vector.Sum(lanes);
        foreach (double value in x[Whole(x)..])
        {
            sum += Math.Abs(value);
        }

        return sum;
    }

    /// <summary>Four sums run side by side, since each addition waits for the one before.</summary>
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        var left = Blocks(x);
        var right = Blocks(y)[..left.Length];
        Vector<double> a = default, b = default, c = default, d = default;
        int k = 0;
        for (; k + 4 <= left.Length; k += 4)
        {
            var four = left.Slice(k, 4);
            var others = right.Slice(k, 4);
            (a, b) = (MultiplyAdd(four[0], others[0], a), MultiplyAdd(four[1], others[1], b));
            (c, d) = (MultiplyAdd(four[2], others[2], c), MultiplyAdd(four[3], others[3], d));
        }

        for (; k < left.Length; k++)
        {
            a = MultiplyAdd(left[k], right[k], a);
        }

        double sum = Vector.Sum(a + b + (c + d));
        for (int i = Whole(x); i < x.Length; i++)
        {
            sum += x[i] * y[i];
        }

        return sum;
    }

    public static double Norm(ReadOnlySpan<double> x) => Math.Sqrt(Dot(x, x));

    public static double GeometricMean(double[] x) => Math.Exp(Sum(x.Length, k => Math.Log(x[k])) / x.Length);

    public static bool AllFinite(ReadOnlySpan<double> x) => double.IsFinite(MaxAbs(x));

    /// <summary>target += weight × x.</summary>
    public static void AddScaled(double weight, ReadOnlySpan<double> x, Span<double> target) => Combine(weight, x, target, target);

    /// <summary>result = weight × x + y.</summary>
    public static void Combine(double weight, ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> result)
    {
        var scaled = Blocks(x);
        var added = Blocks(y)[..scaled.Length];
        var sums = MemoryMarshal.Cast<double, Vector<double>>(result)[..scaled.Length];
        var weights = new Vector<double>(weight);
        for (int k = 0; k < scaled.Length; k++)
        {
            sums[k] = (weights * scaled[k]) + added[k];
        }

        for (int i = Whole(x); i < x.Length; i++)
        {
            result[i] = (weight * x[i]) + y[i];
        }
    }

    /// <summary>result = factor × x.</summary>
    public static void Scale(double factor, ReadOnlySpan<double> x, Span<double> result)
    {
        var blocks = Blocks(x);
        var products = MemoryMarshal.Cast<double, Vector<double>>(result)[..blocks.Length];
        for (int k = 0; k < blocks.Length; k++)
        {
            products[k] = factor * blocks[k];
        }

        for (int i = Whole(x); i < x.Length; i++)
        {
            result[i] = factor * x[i];
        }
    }

    /// <summary>result = |x|, entry by entry.</summary>
    public static void Abs(ReadOnlySpan<double> x, Span<double> result)
    {
        for (int i = 0; i < x.Length; i++)
        {
            result[i] = Math.Abs(x[i]);
        }
    }

    /// <summary>target[places[k]] = values[k].</summary>
    public static void Scatter(ReadOnlySpan<double> values, ReadOnlySpan<int> places, Span<double> target)
    {
        for (int k = 0; k < values.Length; k++)
        {
            target[places[k]] = values[k];
        }
    }

    /// <summary>For second derivatives such as that of x^1.5 at 0, where the slope exists and the curvature does not.</summary>
    public static void ZeroNonFinite(Span<double> values)
    {
        if (AllFinite(values))
        {
            return;
        }

        foreach (ref double value in values)
        {
            value = double.IsFinite(value) ? value : 0;
        }
    }

    public static double[] Filled(int length, double value) => Build(length, _ => value);

    public static T[] Build<T>(int length, Func<int, T> entry)
    {
        var result = new T[length];
        for (int i = 0; i < length; i++)
        {
            result[i] = entry(i);
        }

        return result;
    }

    /// <summary>The indices below <paramref name="count"/> that pass a test.</summary>
    public static int[] Where(int count, Func<int, bool> passes)
    {
        int[] indices = new int[count];
        int found = 0;
        for (int i = 0; i < count; i++)
        {
            indices[found] = i;
            found += passes(i) ? 1 : 0;
        }

        return indices[..found];
    }

    public static bool All(int count, Func<int, bool> passes)
    {
        int i = 0;
        while (i < count && passes(i))
        {
            i++;
        }

        return i == count;
    }

    public static double Sum(int count, Func<int, double> term)
    {
        double sum = 0;
        for (int i = 0; i < count; i++)
        {
            sum += term(i);
        }

        return sum;
    }

    /// <summary>The items by rising key, and in their own order where keys tie: a merge sort.</summary>
    public static T[] Sorted<T>(T[] items, Func<T, double> keyOf)
    {
        int n = items.Length;
        double[] keys = Build(n, i => keyOf(items[i]));
        int[] order = Build(n, i => i), merged = new int[n];
        for (int width = 1; width < n; width *= 2, (order, merged) = (merged, order))
        {
            for (int first = 0; first < n; first += 2 * width)
            {
                int middle = Math.Min(first + width, n), end = Math.Min(middle + width, n);
                for (int k = first, left = first, right = middle; k < end; k++)
                {
                    bool takesRight = left == middle || (right < end && keys[order[right]] < keys[order[left]]);
                    merged[k] = order[takesRight ? right++ : left++];
                }
            }
        }

        return Build(n, k => items[order[k]]);
    }

    /// <summary>Vector.MultiplyAddEstimate does the same, but ahead of time it is compiled to a call for each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> MultiplyAdd(Vector<double> a, Vector<double> b, Vector<double> c) =>
        Fma.IsSupported || AdvSimd.Arm64.IsSupported ? Vector.FusedMultiplyAdd(a, b, c) : (a * b) + c;

    private static ReadOnlySpan<Vector<double>> Blocks(ReadOnlySpan<double> x) => MemoryMarshal.Cast<double, Vector<double>>(x);

    /// <summary>The entries that fill whole blocks.</summary>
    private static int Whole(ReadOnlySpan<double> x) => x.Length & -Vector<double>.Count;
}
