using Perp.Solver.Engine.Numerics.Dense;
using Perp.Solver.Engine.Numerics.Execution;

namespace Perp.Solver.Engine.Numerics.Sparse;

/// <summary>Computes L row by row: row i of L D solves a triangular system with the rows above it.</summary>
internal sealed unsafe class SimplicialFactor(SimplicialLayout layout, double[] pivots, sbyte[] signs, StopSignal stop) : IFactor
{
    private const int RowsBetweenPolls = 4096;

    private readonly double[] entries = new double[layout.Rows.Length], inverses = new double[pivots.Length];

    /// <summary>The row in hand, scattered. It is all zero between rows.</summary>
    private readonly double[] row = new double[pivots.Length];

    public int Factor(ReadOnlySpan<double> values, double tiny, double replacement)
    {
        fixed (double* l = entries, y = row, inverse = inverses)
        fixed (int* rows = layout.Rows, starts = layout.ColumnStarts, columns = layout.RowColumns, places = layout.RowPlaces)
        fixed (sbyte* expected = signs)
        {
            var rule = new PivotRule(expected, tiny, replacement);
            int[] given = layout.Entries, givenColumns = layout.EntryColumns;
            for (int i = 0, e = 0, k = 0; i < pivots.Length; i++)
            {
                if ((i + 1) % RowsBetweenPolls == 0)
                {
                    stop.ThrowIfStopped();
                }

                for (int end = layout.EntryStarts[i + 1]; e < end; e++)
                {
                    y[givenColumns[given[e]]] = values[given[e]];
                }

                double pivot = y[i];
                y[i] = 0;
                for (int end = layout.RowStarts[i + 1]; k < end; k++)
                {
                    nint j = columns[k], place = places[k];
                    double scaled = y[j], entry = scaled * inverse[j];
                    y[j] = 0;
                    for (nint p = starts[j]; p < place; p++)
                    {
                        y[rows[p]] -= l[p] * scaled;
                    }

                    l[place] = entry;
                    pivot -= entry * scaled;
                }

                rule.Accept(ref pivot, i);
                (pivots[i], inverse[i]) = (pivot, 1 / pivot);
            }

            return rule.Replaced;
        }
    }

    public void Solve(double[] x)
    {
        fixed (double* l = entries, y = x)
        fixed (int* rows = layout.Rows, starts = layout.ColumnStarts)
        {
            for (int j = 0; j < pivots.Length; j++)
            {
                double value = y[j];
                for (nint p = starts[j], end = starts[j + 1]; p < end; p++)
                {
                    y[rows[p]] -= l[p] * value;
                }
            }

            for (int j = pivots.Length - 1; j >= 0; j--)
            {
                double value = y[j] * inverses[j];
                for (nint p = starts[j + 1] - 1, first = starts[j]; p >= first; p--)
                {
                    value -= l[p] * y[rows[p]];
                }

                y[j] = value;
            }
        }
    }
}
