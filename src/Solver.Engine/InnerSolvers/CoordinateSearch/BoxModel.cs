using Perp.Solver.Engine.Numerics.Matrices;
using static Perp.Solver.Engine.InnerSolvers.CoordinateSearch.CoordinateSearchSettings;

namespace Perp.Solver.Engine.InnerSolvers.CoordinateSearch;

/// <summary>What moves as one: a pair with the entry of Q that joins its variables, or a lone variable, whose Second is -1.</summary>
internal readonly record struct Unit(int First, int Second, double Coupling);

/// <summary>A variable's bounds and its diagonal entry of Q, side by side because every proposal reads all three.</summary>
internal readonly record struct Axis(double Lower, double Upper, double Curvature);

/// <summary>A <see cref="BoxProblem"/> arranged for moves. All chains of the search share it.</summary>
internal sealed class BoxModel
{
    public BoxModel(BoxProblem problem)
    {
        int n = problem.Linear.Length, pairs = problem.First.Length;
        var lower = problem.Quadratic;
        (Linear, Rows, Axes, Units, UnitOf) = (problem.Linear, BothTriangles(lower), new Axis[n], new Unit[n - pairs], new int[n]);
        Array.Fill(UnitOf, -1);
        for (int k = 0; k < pairs; k++)
        {
            int a = problem.First[k], b = problem.Second[k], entry = lower.Pattern.IndexOf(Math.Max(a, b), Math.Min(a, b));
            (Units[k], UnitOf[a], UnitOf[b]) = (new Unit(a, b, entry < 0 ? 0 : lower.Values[entry]), k, k);
        }

        for (int i = 0, count = pairs; i < n; i++)
        {
            Axes[i] = new Axis(problem.Lower[i], problem.Upper[i], lower.RowValues(i)[^1]);
            if (UnitOf[i] < 0)
            {
                (Units[count], UnitOf[i]) = (new Unit(i, -1, 0), count);
                count++;
            }
        }
    }

    public int Size => Axes.Length;

    public double[] Linear { get; }

    /// <summary>The whole of Q.</summary>
    public RowMatrix Rows { get; }

    public Axis[] Axes { get; }

    public Unit[] Units { get; }

    public int[] UnitOf { get; }

    /// <summary>The work of moving every variable once.</summary>
    public long SweepWork => Rows.Values.Length + ((long)MoveWork * Size) + ((long)VisitWork * Units.Length);

    /// <summary>
    /// A feasible point near x: clipped to the bounds, and with the side of each pair that is closer to its bound put on it.
    /// </summary>
    public double[] Project(double[] x)
    {
        double[] point = new double[Size];
        for (int i = 0; i < Size; i++)
        {
            point[i] = Math.Clamp(double.IsFinite(x[i]) ? x[i] : 0, Axes[i].Lower, Axes[i].Upper);
        }

        foreach (var (a, b, _) in Units)
        {
            if (b >= 0)
            {
                int closer = point[a] - Axes[a].Lower < point[b] - Axes[b].Lower ? a : b;
                point[closer] = Axes[closer].Lower;
            }
        }

        return point;
    }

    private static RowMatrix BothTriangles(RowMatrix lower)
    {
        int n = lower.RowCount;
        int[] starts = new int[n + 1], next = new int[n];
        for (int i = 0; i < n; i++)
        {
            foreach (int j in lower.Pattern.Row(i)[..^1])
            {
                next[j]++;
            }
        }

        for (int i = 0; i < n; i++)
        {
            int ownEnd = starts[i] + lower.Pattern.Row(i).Length;
            (starts[i + 1], next[i]) = (ownEnd + next[i], ownEnd);
        }

        int[] columns = new int[starts[n]];
        double[] values = new double[starts[n]];
        for (int i = 0; i < n; i++)
        {
            var row = lower.Pattern.Row(i);
            var rowValues = lower.RowValues(i);
            row.CopyTo(columns.AsSpan(starts[i]));
            rowValues.CopyTo(values.AsSpan(starts[i]));
            for (int k = 0; k < row.Length - 1; k++)
            {
                int place = next[row[k]]++;
                (columns[place], values[place]) = (i, rowValues[k]);
            }
        }

        return new RowMatrix(new SparsePattern(n, starts, columns), values);
    }
}
