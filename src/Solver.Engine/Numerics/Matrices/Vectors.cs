using System.Numerics.Tensors;

namespace Perp.Solver.Engine.Numerics.Matrices;

/// <summary>
/// Vector operations. Long vectors go to <see cref="TensorPrimitives"/>. Short ones take a plain loop, which is as fast and, unlike
/// generic SIMD code, is compiled ahead of time: that is most of what a small solve costs in a fresh process.
/// </summary>
internal static class Vectors
{
    private const int Short = 16;

    /// <summary>The ∞-norm; NaN if an entry is.</summary>
    public static double MaxAbs(ReadOnlySpan<double> x)
    {
        if (x.Length >= Short)
        {
            return Math.Abs(TensorPrimitives.MaxMagnitude(x));
        }

        double largest = 0;
        foreach (double value in x)
        {
            largest = Math.Max(largest, Math.Abs(value));
        }

        return largest;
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
        if (x.Length >= Short)
        {
            return TensorPrimitives.SumOfMagnitudes(x);
        }

        double sum = 0;
        foreach (double value in x)
        {
            sum += Math.Abs(value);
        }

        return sum;
    }

    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        if (x.Length >= Short)
        {
            return TensorPrimitives.Dot(x, y);
        }

        double sum = 0;
        for (int i = 0; i < x.Length; i++)
        {
            sum += x[i] * y[i];
        }

        return sum;
    }

    public static double Norm(ReadOnlySpan<double> x) => Math.Sqrt(Dot(x, x));

    public static bool AllFinite(ReadOnlySpan<double> x) => double.IsFinite(MaxAbs(x));

    /// <summary>target += weight × x.</summary>
    public static void AddScaled(double weight, ReadOnlySpan<double> x, Span<double> target) => Combine(weight, x, target, target);

    /// <summary>result = weight × x + y.</summary>
    public static void Combine(double weight, ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> result)
    {
        if (x.Length >= Short)
        {
            TensorPrimitives.MultiplyAdd(x, weight, y, result);
            return;
        }

        for (int i = 0; i < x.Length; i++)
        {
            result[i] = (weight * x[i]) + y[i];
        }
    }

    /// <summary>result = factor × x.</summary>
    public static void Scale(double factor, ReadOnlySpan<double> x, Span<double> result)
    {
        if (x.Length >= Short)
        {
            TensorPrimitives.Multiply(x, factor, result);
            return;
        }

        for (int i = 0; i < x.Length; i++)
        {
            result[i] = factor * x[i];
        }
    }

    /// <summary>For second derivatives such as that of x^1.5 at 0, where the slope exists and the curvature does not.</summary>
    /// <summary>target[places[k]] = values[k].</summary>
    public static void Scatter(ReadOnlySpan<double> values, ReadOnlySpan<int> places, Span<double> target)
    {
        for (int k = 0; k < values.Length; k++)
        {
            target[places[k]] = values[k];
        }
    }

    public static void ZeroNonFinite(Span<double> values)
    {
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
}
