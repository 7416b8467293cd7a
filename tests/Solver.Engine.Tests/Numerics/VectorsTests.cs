using System.Numerics.Tensors;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Tests.Numerics;

public class VectorsTests
{
    [Fact]
    public void Every_length_agrees_with_the_tensor_primitives()
    {
        var random = new Random(1);
        for (int length = 1; length < 70; length++)
        {
            double[] x = Vectors.Build(length, _ => random.NextDouble() - 0.6), y = Vectors.Build(length, _ => random.NextDouble());
            double[] combined = new double[length], scaled = new double[length];

            Vectors.Combine(3, x, y, combined);
            Vectors.Scale(-2, x, scaled);

            Assert.Equal(TensorPrimitives.Dot<double>(x, y), Vectors.Dot(x, y), 1e-13);
            Assert.Equal(TensorPrimitives.SumOfMagnitudes<double>(x), Vectors.SumAbs(x), 1e-13);
            Assert.Equal(Math.Abs(TensorPrimitives.MaxMagnitude<double>(x)), Vectors.MaxAbs(x));
            Assert.Equal(x.Zip(y, (a, b) => (3 * a) + b), combined);
            Assert.Equal(x.Select(a => -2 * a), scaled);
            (x[random.Next(length)], y[0]) = (double.NaN, double.NegativeInfinity);
            Assert.Equal((double.NaN, double.PositiveInfinity), (Vectors.MaxAbs(x), Vectors.MaxAbs(y)));
        }
    }

    [Fact]
    public void Sorting_agrees_with_a_stable_sort()
    {
        var random = new Random(4);
        for (int n = 0; n < 70; n++)
        {
            (int Place, double Key)[] items = [.. Enumerable.Range(0, n).Select(k => (k, (double)random.Next(-5, 5)))];
            Assert.Equal(items.OrderBy(item => item.Key), Vectors.Sorted(items, item => item.Key));
        }
    }
}
