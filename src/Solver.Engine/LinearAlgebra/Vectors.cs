using System.Numerics.Tensors;

namespace Perp.Solver.Engine.LinearAlgebra;

/// <summary>Vector operations that also take empty spans.</summary>
internal static class Vectors
{
    /// <summary>The ∞-norm; NaN if an entry is.</summary>
    public static double MaxAbs(ReadOnlySpan<double> x) => x.IsEmpty ? 0 : Math.Abs(TensorPrimitives.MaxMagnitude(x));

    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y) => TensorPrimitives.Dot(x, y);

    public static bool AllFinite(ReadOnlySpan<double> x) => double.IsFinite(MaxAbs(x));

    /// <summary>target += weight × x.</summary>
    public static void AddScaled(double weight, ReadOnlySpan<double> x, Span<double> target) => TensorPrimitives.MultiplyAdd(x, weight, target, target);

    public static void Scale(double factor, ReadOnlySpan<double> x, Span<double> result) => TensorPrimitives.Multiply(x, factor, result);

    /// <summary>For second derivatives such as that of x^1.5 at 0, where the slope exists and the curvature does not.</summary>
    public static void ZeroNonFinite(Span<double> values)
    {
        foreach (ref double value in values)
        {
            value = double.IsFinite(value) ? value : 0;
        }
    }

    public static double[] Filled(int length, double value)
    {
        double[] result = new double[length];
        Array.Fill(result, value);
        return result;
    }
}
