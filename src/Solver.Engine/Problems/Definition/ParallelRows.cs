using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Problems.Definition;

/// <summary>The linear rows that have exactly the same coefficients but for their sign, as the two ends of a range have.</summary>
internal sealed class ParallelRows
{
    public ParallelRows(Problem problem, RowMatrix jacobian)
    {
        int count = problem.RowCount;
        (First, Next, Signs) = (Vectors.Build(count, i => i), Vectors.Build(count, i => i), Vectors.Filled(count, 1));
        Dictionary<long, int> seen = [];
        for (int i = 0; i < count; i++)
        {
            if (!problem.IsLinearRow(i) || jacobian.Pattern.Row(i).Length < 2 || seen.TryAdd(Hash(jacobian, i), i))
            {
                continue;
            }

            int first = seen[Hash(jacobian, i)];
            double sign = jacobian.RowValues(i)[0] == jacobian.RowValues(first)[0] ? 1 : -1;
            if (AreEqual(jacobian, i, first, sign))
            {
                (First[i], Signs[i], Next[i], Next[first]) = (first, sign, Next[first], i);
            }
        }
    }

    /// <summary>The first row of each row's group.</summary>
    public int[] First { get; }

    /// <summary>Each group as a ring.</summary>
    public int[] Next { get; }

    /// <summary>A row's coefficients are this times those of the first.</summary>
    public double[] Signs { get; }

    private static long Hash(RowMatrix jacobian, int row)
    {
        var columns = jacobian.Pattern.Row(row);
        var values = jacobian.RowValues(row);
        long hash = 0;
        for (int e = 0; e < columns.Length; e++)
        {
            long bits = BitConverter.DoubleToInt64Bits(values[0] < 0 ? -values[e] : values[e]);
            hash = unchecked(((hash ^ (hash >>> 29)) * 0x2545F4914F6CDD1D) + bits + (bits >>> 31) + columns[e]);
        }

        return hash;
    }

    private static bool AreEqual(RowMatrix jacobian, int row, int other, double sign)
    {
        bool areEqual = jacobian.Pattern.Row(row).SequenceEqual(jacobian.Pattern.Row(other));
        for (int e = 0; areEqual && e < jacobian.RowValues(row).Length; e++)
        {
            areEqual = jacobian.RowValues(row)[e] == sign * jacobian.RowValues(other)[e];
        }

        return areEqual;
    }
}
