using System.Runtime.CompilerServices;

namespace Perp.Solver.Engine.Numerics.Sparse;

/// <summary>A dense vector with a list of its entries that are not 0, so that work on it is in proportion to their number.</summary>
internal sealed class IndexedVector(int size)
{
    /// <summary>Stands for a listed entry that has cancelled, so that no entry is listed twice.</summary>
    private const double Cancelled = 1e-100;

    private readonly int[] indices = new int[size];

    public double[] Values { get; } = new double[size];

    public int Count { get; private set; }

    public ReadOnlySpan<int> Indices => indices.AsSpan(0, Count);

    public void Clear()
    {
        foreach (int i in Indices)
        {
            Values[i] = 0;
        }

        Count = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int index, double value) => Set(index, Values[index] + value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int index, double value)
    {
        if (Values[index] == 0)
        {
            indices[Count++] = index;
        }

        Values[index] = value == 0 ? Cancelled : value;
    }

    /// <summary>Adds a multiple of a sparse vector.</summary>
    public void Add(double weight, ReadOnlySpan<int> places, ReadOnlySpan<double> entries)
    {
        var (values, list, count) = (Values, indices, Count);
        for (int e = 0; e < places.Length; e++)
        {
            int i = places[e];
            double old = values[i], sum = old + (weight * entries[e]);
            if (old == 0)
            {
                list[count++] = i;
            }

            values[i] = sum == 0 ? Cancelled : sum;
        }

        Count = count;
    }

    public double SquaredNorm()
    {
        double sum = 0;
        foreach (int i in Indices)
        {
            sum += Values[i] * Values[i];
        }

        return sum;
    }
}
