namespace Perp.Solver.Engine.Numerics.Sparse;

/// <summary>A growing list of sparse vectors, one after the other in two arrays that are kept from one use to the next.</summary>
internal sealed class SparseVectors
{
    private int[] starts = new int[16], indices = new int[64];
    private double[] values = new double[64];

    public int Count { get; private set; }

    public int Entries { get; private set; }

    public void Clear() => (Count, Entries) = (0, 0);

    public void Truncate(int count) => (Count, Entries) = (count, starts[count]);

    /// <summary>Becomes a copy of other vectors with each index i replaced by <paramref name="renumbered"/>[i].</summary>
    public void CopyFrom(SparseVectors other, int[] renumbered)
    {
        Reserve(other.Count, other.Entries);
        Array.Copy(other.starts, starts, Count + 1);
        Array.Copy(other.values, values, Entries);
        for (int e = 0; e < Entries; e++)
        {
            indices[e] = renumbered[other.indices[e]];
        }
    }

    /// <summary>Becomes the transpose of other vectors, whose indices are below <paramref name="count"/>.</summary>
    public void TransposeFrom(SparseVectors other, int count)
    {
        Reserve(count, other.Entries);
        Array.Clear(starts, 0, count + 2);
        foreach (int i in other.indices.AsSpan(0, Entries))
        {
            starts[i + 2]++;
        }

        for (int i = 0; i < count; i++)
        {
            starts[i + 2] += starts[i + 1];
        }

        for (int k = 0, e = 0; k < other.Count; k++)
        {
            for (int end = other.starts[k + 1]; e < end; e++)
            {
                int place = starts[other.indices[e] + 1]++;
                (indices[place], values[place]) = (k, other.values[e]);
            }
        }
    }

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

    private void Reserve(int count, int entries)
    {
        (Count, Entries) = (count, entries);
        starts = starts.Length < count + 2 ? new int[2 * (count + 1)] : starts;
        (indices, values) = indices.Length < entries ? (new int[2 * entries], new double[2 * entries]) : (indices, values);
    }
}
