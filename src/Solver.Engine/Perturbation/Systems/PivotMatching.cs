using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Perturbation.Systems;

/// <summary>
/// Gives each row of a symmetric matrix a column of its own, so that the product of those entries is greatest, by shortest augmenting
/// paths. The dual variables of this assignment scale those entries to about 1 and no other to more.
/// No unit changes the assignment, and an entry that is tiny or huge has a say only if it must be a pivot.
/// </summary>
internal sealed class PivotMatching
{
    /// <summary>Paths are sought until they have visited each entry so often, beyond a fixed number. Any earlier end scales too.</summary>
    private const int VisitsPerEntry = 2, FreeVisits = 200_000;

    private readonly RowMatrix[] triangles;
    private readonly double[] ofRows, ofColumns, distances;
    private readonly int[] rowOf, columnOf, reachedFrom;
    private readonly PriorityQueue<int, double> queue = new();
    private readonly List<int> reached = [];
    private long visitsLeft;

    private PivotMatching(RowMatrix costs)
    {
        int size = costs.RowCount;
        (triangles, visitsLeft) = ([costs, costs.Transposed()], FreeVisits + ((long)VisitsPerEntry * costs.Values.Length));
        (ofRows, ofColumns, distances) = (new double[size], new double[size], Vectors.Filled(size, double.PositiveInfinity));
        (rowOf, columnOf, reachedFrom) = (Vectors.Build(size, _ => -1), Vectors.Build(size, _ => -1), new int[size]);
    }

    /// <summary>The binary exponents that scale the matrix on both sides.</summary>
    /// <param name="costs">A lower triangle of the binary digits by which each entry is below 1.</param>
    public static double[] Exponents(RowMatrix costs)
    {
        var matching = new PivotMatching(costs);

        // The constraints come last, and have the fewest columns to choose from.
        for (int row = costs.RowCount - 1; row >= 0; row--)
        {
            matching.TakeFreeColumn(row);
        }

        for (int row = costs.RowCount - 1; row >= 0 && matching.visitsLeft > 0; row--)
        {
            matching.Augment(row);
        }

        return Vectors.Build(costs.RowCount, k => (matching.ofRows[k] + matching.ofColumns[k]) / 2);
    }

    /// <summary>One that costs nothing: the mirror image of an entry that is taken, the diagonal, or any other.</summary>
    private void TakeFreeColumn(int row)
    {
        if (rowOf[row] is >= 0 and var mirror && rowOf[mirror] < 0)
        {
            (rowOf[mirror], columnOf[row]) = (row, mirror);
            return;
        }

        var costs = triangles[0];
        for (int e = costs.Pattern.RowStarts[row + 1] - 1; e >= costs.Pattern.RowStarts[row] && columnOf[row] < 0; e--)
        {
            if (costs.Values[e] == 0 && costs.Pattern.Columns[e] is var column && rowOf[column] < 0)
            {
                (rowOf[column], columnOf[row]) = (row, column);
            }
        }
    }

    /// <summary>Dijkstra's method from a row without a column to a column without a row, if there is a path.</summary>
    private void Augment(int start)
    {
        if (columnOf[start] >= 0)
        {
            return;
        }

        int end = Reach(start, 0);
        while (end < 0 && visitsLeft > 0 && queue.TryDequeue(out int column, out double distance))
        {
            end = distance > distances[column] ? -1 : rowOf[column] < 0 ? column : Reach(rowOf[column], distance);
        }

        double length = end < 0 ? 0 : distances[end];
        ofRows[start] += length;
        foreach (int column in reached)
        {
            if (distances[column] < length)
            {
                ofColumns[column] -= length - distances[column];
                ofRows[rowOf[column]] += length - distances[column];
            }

            distances[column] = double.PositiveInfinity;
        }

        while (end >= 0)
        {
            int row = rowOf[end] = reachedFrom[end];
            (end, columnOf[row]) = (columnOf[row], end);
        }

        reached.Clear();
        queue.Clear();
    }

    /// <summary>Offers a row's columns to the search. Returns a free one that is no further than the row, or -1.</summary>
    private int Reach(int row, double distance)
    {
        foreach (var costs in triangles)
        {
            for (int e = costs.Pattern.RowStarts[row]; e < costs.Pattern.RowStarts[row + 1]; e++, visitsLeft--)
            {
                int column = costs.Pattern.Columns[e];
                double through = distance + costs.Values[e] - ofRows[row] - ofColumns[column];
                if (through < distances[column])
                {
                    reached.Add(column);
                    (distances[column], reachedFrom[column]) = (through, row);
                    if (through == distance && rowOf[column] < 0)
                    {
                        return column;
                    }

                    queue.Enqueue(column, through);
                }
            }
        }

        return -1;
    }
}
