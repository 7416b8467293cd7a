using System.Runtime.InteropServices;

namespace Perp.Solver.Engine.Numerics.Matrices;

/// <summary>The entries of a matrix under construction, in any order. Repeated ones add up.</summary>
internal sealed class Coordinates
{
    public List<int> Rows { get; } = [];

    public List<int> Columns { get; } = [];

    public List<double> Values { get; } = [];

    public int Count => Rows.Count;

    public void Add(int row, int column, double value = 0)
    {
        Rows.Add(row);
        Columns.Add(column);
        Values.Add(value);
    }

    /// <summary>Adds the places of a pattern, in its order.</summary>
    public void Add(SparsePattern pattern)
    {
        for (int i = 0; i < pattern.RowCount; i++)
        {
            foreach (int j in pattern.Row(i))
            {
                Add(i, j);
            }
        }
    }

    public RowMatrix ToMatrix(int rowCount, int columnCount) => RowMatrix.FromCoordinates(
        rowCount, columnCount, CollectionsMarshal.AsSpan(Rows), CollectionsMarshal.AsSpan(Columns), CollectionsMarshal.AsSpan(Values));

    /// <summary>The pattern, and the entry of it that each coordinate falls on.</summary>
    public SparsePattern ToPattern(int rowCount, int columnCount, out int[] entries) =>
        SparsePattern.FromCoordinates(
            rowCount, columnCount, CollectionsMarshal.AsSpan(Rows), CollectionsMarshal.AsSpan(Columns), out entries);
}
