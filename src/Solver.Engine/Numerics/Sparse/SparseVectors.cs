namespace Perp.Solver.Engine.Numerics.Sparse;

/// <summary>A growing list of sparse vectors, one after the other in two arrays that are kept from one use to the next.</summary>
internal sealed class SparseVectors
{
    private int[] starts = new int[16], indices = new int[64];
    private double[] values = new double[64];

    public int Count { get; private set; }

    public int Entries { get; private set; }

    public void Clear() => (Count, Entries) = (0, 0);

    /// <summary>Adds an entry to the vector that is not yet closed.</summary>
    public void Add(int index, double value)
    {
        if (Entries == indices.Length)
        {
            Array.Resize(ref indices, 2 * Entries);
            Array.Resize(ref values, 2 * Entries);
        }

        (indices[Entries], values[Entries]) = (index, value);
        Entries++;
    }

    public void Close()
    {
        if (++Count == starts.Length)
        {
            Array.Resize(ref starts, 2 * Count);
        }

        starts[Count] = Entries;
    }

    public ReadOnlySpan<int> Indices(int k) => indices.AsSpan(starts[k], starts[k + 1] - starts[k]);

    public ReadOnlySpan<double> Values(int k) => values.AsSpan(starts[k], starts[k + 1] - starts[k]);

    public double Dot(int k, double[] x)
    {
        double sum = 0;
        for (int e = starts[k], end = starts[k + 1]; e < end; e++)
        {
            sum += values[e] * x[indices[e]];
        }

        return sum;
    }

    /// <summary>target += weight × vector k.</summary>
    public void AddTo(int k, double weight, double[] target)
    {
        for (int e = starts[k], end = starts[k + 1]; e < end; e++)
        {
            target[indices[e]] += weight * values[e];
        }
    }
}
