using System.Numerics;

namespace Perp.Solver.Engine.Numerics.Sparse;

/// <summary>
/// The replaced columns of a factored matrix, in product form: each is the identity with one column changed. The last ones can be taken
/// back, which makes a look ahead cheap.
/// </summary>
internal sealed class ProductUpdates(int size)
{
    /// <summary>An entry of an update below this is rounding, where columns have about unit size.</summary>
    private const double Negligible = 1e-14;

    /// <summary>Updates are marked in 64 groups of this many; the last group takes all the rest.</summary>
    private const int GroupSize = 2, LastGroup = 63;

    private readonly SparseVectors vectors = new();
    private readonly List<(int Column, double Pivot)> replaced = [];

    /// <summary>For each index, the groups that may have an entry there.</summary>
    private readonly ulong[] groupsAt = new ulong[size];

    public int Count => replaced.Count;

    public int Entries => vectors.Entries;

    /// <summary>Keeps only the first updates.</summary>
    public void Truncate(int count)
    {
        int keptGroups = (count + GroupSize - 1) / GroupSize;
        ulong kept = keptGroups > LastGroup ? ulong.MaxValue : (1UL << keptGroups) - 1;
        for (int k = count; k < Count; k++)
        {
            groupsAt[replaced[k].Column] &= kept;
            foreach (int i in vectors.Indices(k))
            {
                groupsAt[i] &= kept;
            }
        }

        replaced.RemoveRange(count, Count - count);
        vectors.Truncate(count);
    }

    /// <summary>Replaces a column by the one whose solve gave <paramref name="solved"/>, which is 0 outside the listed indices.</summary>
    public void Add(int column, double[] solved, ReadOnlySpan<int> indices)
    {
        ulong group = 1UL << Math.Min(LastGroup, Count / GroupSize);
        groupsAt[column] |= group;
        foreach (int i in indices)
        {
            if (i != column && Math.Abs(solved[i]) > Negligible)
            {
                vectors.Add(i, solved[i]);
                groupsAt[i] |= group;
            }
        }

        vectors.Close();
        replaced.Add((column, solved[column]));
    }

    public void Apply(double[] x)
    {
        for (int k = 0; k < replaced.Count; k++)
        {
            var (column, pivot) = replaced[k];
            if (x[column] != 0)
            {
                vectors.AddTo(k, -(x[column] /= pivot), x);
            }
        }
    }

    public void ApplyTransposed(double[] x)
    {
        for (int k = replaced.Count - 1; k >= 0; k--)
        {
            var (column, pivot) = replaced[k];
            x[column] = (x[column] - vectors.Dot(k, x)) / pivot;
        }
    }

    /// <summary>Returns the number of entries that it touched.</summary>
    public int Apply(IndexedVector x)
    {
        int touched = replaced.Count;
        double[] values = x.Values;
        for (int k = 0; k < replaced.Count; k++)
        {
            var (column, pivot) = replaced[k];
            if (Math.Abs(values[column]) > Negligible)
            {
                x.Add(-(values[column] /= pivot), vectors.Indices(k), vectors.Values(k));
                touched += vectors.Indices(k).Length;
            }
        }

        return touched;
    }

    /// <summary>Only the updates that share an index with x can change it. Returns the number of entries that it touched.</summary>
    public int ApplyTransposed(IndexedVector x)
    {
        ulong pending = 0;
        int touched = 0;
        foreach (int i in x.Indices)
        {
            pending |= groupsAt[i];
        }

        while (pending != 0)
        {
            int group = BitOperations.Log2(pending), first = group * GroupSize;
            for (int k = (group == LastGroup ? Count : Math.Min(Count, first + GroupSize)) - 1; k >= first; k--)
            {
                var (column, pivot) = replaced[k];
                double value = (x.Values[column] - vectors.Dot(k, x.Values)) / pivot;
                touched += vectors.Indices(k).Length + 1;
                if (x.Values[column] != 0 || Math.Abs(value) > Negligible)
                {
                    x.Set(column, value);
                    pending |= groupsAt[column];
                }
            }

            pending &= (1UL << group) - 1;
        }

        return touched;
    }
}
