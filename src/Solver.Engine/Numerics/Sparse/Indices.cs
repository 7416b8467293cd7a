namespace Perp.Solver.Engine.Numerics.Sparse;

/// <summary>Permutations and compressed lists.</summary>
internal static class Indices
{
    public static int[] Filled(int length, int value)
    {
        int[] result = new int[length];
        Array.Fill(result, value);
        return result;
    }

    public static int[] Inverse(int[] permutation)
    {
        int[] inverse = new int[permutation.Length];
        for (int k = 0; k < permutation.Length; k++)
        {
            inverse[permutation[k]] = k;
        }

        return inverse;
    }

    /// <summary>Turns the length of list k, held at k + 1, into the start of each list.</summary>
    public static void Accumulate(int[] starts)
    {
        for (int k = 1; k < starts.Length; k++)
        {
            starts[k] = checked(starts[k] + starts[k - 1]);
        }
    }

    /// <summary>The positions 0, 1, … grouped by their keys, in their own order within a group.</summary>
    public static int[] GroupBy(ReadOnlySpan<int> keys, int keyCount, out int[] starts)
    {
        starts = new int[keyCount + 1];
        foreach (int key in keys)
        {
            starts[key + 1]++;
        }

        Accumulate(starts);
        int[] next = (int[])starts.Clone(), grouped = new int[keys.Length];
        for (int k = 0; k < keys.Length; k++)
        {
            grouped[next[keys[k]]++] = k;
        }

        return grouped;
    }
}
