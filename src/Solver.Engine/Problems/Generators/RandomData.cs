using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Random;

namespace Perp.Solver.Engine.Generators;

/// <summary>Seeded vectors and matrices.</summary>
internal sealed class RandomData(long seed)
{
    private readonly MersenneTwister source = new((int)(seed ^ (seed >> 32 << 7)), threadSafe: false);

    /// <summary>Rows that pick the variables from <paramref name="first"/> on.</summary>
    public static Matrix<double> Selection(int rows, int first, int columns) =>
        Matrix<double>.Build.SparseOfIndexed(rows, columns, Enumerable.Range(0, rows).Select(i => (i, first + i, 1.0)));

    public double Uniform(double low, double high) => low + ((high - low) * source.NextDouble());

    public double[] Uniform(int count, double low, double high) => [.. Enumerable.Range(0, count).Select(_ => Uniform(low, high))];

    public double Gaussian() => Normal.Sample(source, 0, 1);

    /// <summary>An integer from low to high, both included.</summary>
    public int Between(int low, int high) => low + (int)Uniform(0, high - low + 1);

    /// <summary>Entries with the triangular distribution on (-1, 1).</summary>
    public Matrix<double> Triangular(int rows, int columns) => Matrix<double>.Build.Dense(
        rows, columns, [.. Enumerable.Range(0, rows * columns).Select(_ => source.NextDouble() - source.NextDouble())]);

    /// <summary>The Q of a Gaussian matrix.</summary>
    public Matrix<double> Orthogonal(int size) => Matrix<double>.Build.Random(size, size, new Normal(0, 1, source)).QR().Q;

    /// <summary>A diagonal matrix with uniform entries, whose smallest one and whose condition number are as given.</summary>
    public Matrix<double> Spectrum(int size, double smallest, double condition)
    {
        double[] values = Uniform(size, smallest, smallest * condition);
        (values[^1], values[0]) = (smallest * condition, smallest);
        return Matrix<double>.Build.DiagonalOfDiagonalArray(values);
    }
}
