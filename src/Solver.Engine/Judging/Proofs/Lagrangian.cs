using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Judging.Proofs;

/// <summary>
/// The gradient c + Qx + Aᵀy of a QPCC's Lagrangian, with the size of each column's terms, and the means to make columns cancel to their
/// rounding. Without an objective, c and Q are left out.
/// </summary>
internal sealed class Lagrangian(Linearisation data, RowMatrix? q, int[] termCounts, StopSignal stop)
{
    /// <summary>A correction that leaves less than this share of a figure shows that the figure was noise, and it becomes 0.</summary>
    private const double NoiseShare = 1e-3;

    /// <summary>A correction ends when the columns cancel to this share of their terms, or its own gradient has fallen by that.</summary>
    private const double Cancelled = 1e-16, Reduction = 1e-11;

    /// <summary>
    /// Conjugate gradients need a step for each unknown in exact arithmetic, and a few in floating point. More would cost seconds.
    /// </summary>
    private const int MostSteps = 2000;

    /// <summary>About the relative accuracy of a solver's multipliers.</summary>
    private const double FaintShare = 1e-9;

    /// <summary>Beyond a few entries a row is counted as this many times cheaper.</summary>
    private const int ShortRow = 16, LaneGain = 4;

    private readonly int n = data.Gradient.Length;
    private readonly int[] rows = new int[data.Offsets.Length];
    private int rowCount;

    public bool HasObjective { get; set; }

    public double[] X { get; } = new double[data.Gradient.Length];

    public double[] Y { get; } = new double[data.Offsets.Length];

    public double[] Slopes { get; } = new double[data.Gradient.Length];

    /// <summary>The sum of the magnitudes of each column's terms.</summary>
    public double[] Terms { get; } = new double[data.Gradient.Length];

    /// <summary>The rows that had a multiplier at the last evaluation.</summary>
    public ReadOnlySpan<int> Rows => rows.AsSpan(0, rowCount);

    /// <summary>The entries that it has read.</summary>
    public long Work { get; private set; }

    private RowMatrix? Q => HasObjective ? q : null;

    /// <summary>A bound on each slope's rounding, which grows with the number of its terms.</summary>
    public double Rounding(int j) => (termCounts[j] + 8) * ProofData.Epsilon * Terms[j];

    public void Evaluate()
    {
        Array.Clear(Slopes);
        data.Gradient.AsSpan(0, HasObjective ? n : 0).CopyTo(Slopes);
        Vectors.Abs(Slopes, Terms);
        (rowCount, Work) = (0, Work + n + Y.Length);
        for (int i = 0; i < Y.Length; i++)
        {
            if (Y[i] != 0)
            {
                rows[rowCount++] = i;
                data.Jacobian.AddTerms(i, data.Jacobian.Pattern.Row(i).Length, Y[i], Slopes, Terms);
                Count(data.Jacobian, i);
            }
        }

        for (int i = 0; Q is { } curvature && i < n; i++)
        {
            (Slopes[i], Terms[i]) = (Slopes[i] + curvature.Dot(i, X), Terms[i] + curvature.AbsoluteDot(i, X));
            curvature.AddTerms(i, curvature.Pattern.Row(i).Length - 1, X[i], Slopes, Terms);
            Count(curvature, i);
        }
    }

    /// <summary>
    /// Changes each multiplier, and each variable under Q, by the least share of itself that makes the chosen columns cancel. In shares
    /// the equations do not depend on any unit, and no sign changes. They are solved by conjugate gradients on the normal equations.
    /// </summary>
    public void Cancel(bool[] chosen)
    {
        var entries = new Coordinates();
        ForEachTerm((column, source, term) =>
        {
            if (chosen[column])
            {
                entries.Add(column, source, term / Terms[column]);
            }
        });
        var matrix = entries.ToMatrix(n, n + Y.Length);
        double[] shares = LeastSquares(matrix, Vectors.Build(n, j => chosen[j] && Terms[j] > 0 ? -Slopes[j] / Terms[j] : 0));
        for (int k = 0; k < shares.Length; k++)
        {
            ref double figure = ref k < n ? ref X[k] : ref Y[k - n];
            figure = 1 + shares[k] > NoiseShare ? figure + (shares[k] * figure) : 0;
        }
    }

    /// <summary>Sets to 0 each multiplier that hardly shows in any column, where no correction could get a grip on it.</summary>
    public void DropFaintMultipliers()
    {
        bool[] shows = new bool[n + Y.Length];
        ForEachTerm((column, source, term) => shows[source] |= Math.Abs(term) > FaintShare * Terms[column]);
        for (int i = 0; i < Y.Length; i++)
        {
            Y[i] = shows[n + i] ? Y[i] : 0;
        }

        Evaluate();
    }

    private double[] LeastSquares(RowMatrix matrix, double[] residual)
    {
        double[] solution = new double[matrix.ColumnCount], gradient = new double[solution.Length], direction = new double[solution.Length];
        double[] product = new double[residual.Length];
        double first = 0, previous = 1;
        for (int step = 0; step < MostSteps; step++)
        {
            stop.ThrowIfStopped();
            Work += matrix.Values.Length + solution.Length;
            Array.Clear(gradient);
            matrix.AddTransposed(residual, gradient);
            double norm = Vectors.Dot(gradient, gradient);
            first = step == 0 ? norm : first;
            if (!(norm > Reduction * Reduction * first) || Vectors.MaxAbs(residual) <= Cancelled)
            {
                break;
            }

            Vectors.Combine(norm / previous, direction, gradient, direction);
            matrix.Multiply(direction, product);
            double length = norm / Vectors.Dot(product, product);
            Vectors.AddScaled(length, direction, solution);
            Vectors.AddScaled(-length, product, residual);
            previous = norm;
        }

        return solution;
    }

    private void Count(RowMatrix matrix, int row) =>
        Work += Math.Min(matrix.Pattern.Row(row).Length, ShortRow + (matrix.Pattern.Row(row).Length / LaneGain));

    /// <summary>Visits each nonzero term with its column and its source: a variable, or n plus a row.</summary>
    private void ForEachTerm(Action<int, int, double> visit)
    {
        var (starts, columns) = (data.Jacobian.Pattern.RowStarts, data.Jacobian.Pattern.Columns);
        Work += data.Jacobian.Values.Length + (Q?.Values.Length ?? 0);
        foreach (int i in Rows)
        {
            for (int e = starts[i]; e < starts[i + 1]; e++)
            {
                Visit(columns[e], n + i, Y[i] * data.Jacobian.Values[e]);
            }
        }

        for (int i = 0; Q is { } curvature && i < n; i++)
        {
            for (int e = curvature.Pattern.RowStarts[i]; e < curvature.Pattern.RowStarts[i + 1]; e++)
            {
                int j = curvature.Pattern.Columns[e];
                Visit(i, j, curvature.Values[e] * X[j]);
                Visit(j, i, i == j ? 0 : curvature.Values[e] * X[i]);
            }
        }

        void Visit(int column, int source, double term)
        {
            if (term != 0)
            {
                visit(column, source, term);
            }
        }
    }
}
