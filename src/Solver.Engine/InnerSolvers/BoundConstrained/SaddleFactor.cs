namespace Perp.Solver.Engine.InnerSolvers.BoundConstrained;

/// <summary>
/// LDLᵀ of a small symmetric matrix of even size whose first half of pivots is negative and whose second half is positive.
/// Both middle matrices of L-BFGS-B are such in exact arithmetic, so no pivoting is needed.
/// </summary>
internal sealed class SaddleFactor(int capacity)
{
    private readonly double[] entries = new double[capacity * capacity], scaled = new double[capacity];
    private int size;

    /// <summary>The lower triangle, to be filled before <see cref="Factor"/>.</summary>
    public ref double this[int row, int column] => ref entries[(row * capacity) + column];

    /// <summary>False if a pivot has the wrong sign.</summary>
    public bool Factor(int order)
    {
        size = order;
        for (int i = 0; i < size; i++)
        {
            var row = entries.AsSpan(i * capacity, i + 1);
            for (int j = 0; j <= i; j++)
            {
                var earlier = entries.AsSpan(j * capacity, j);
                double sum = row[j];
                for (int k = 0; k < earlier.Length; k++)
                {
                    sum -= scaled[k] * earlier[k];
                }

                scaled[j] = sum;
                row[j] = j < i ? sum / this[j, j] : sum;
            }

            if (!double.IsFinite(row[i]) || (2 * i < size ? row[i] >= 0 : row[i] <= 0))
            {
                return false;
            }
        }

        return true;
    }

    public void Solve(Span<double> vector)
    {
        for (int i = 1; i < size; i++)
        {
            var row = entries.AsSpan(i * capacity, i);
            double sum = vector[i];
            for (int k = 0; k < row.Length; k++)
            {
                sum -= row[k] * vector[k];
            }

            vector[i] = sum;
        }

        for (int i = 0; i < size; i++)
        {
            vector[i] /= this[i, i];
        }

        for (int i = size - 1; i > 0; i--)
        {
            var row = entries.AsSpan(i * capacity, i);
            double known = vector[i];
            for (int k = 0; k < row.Length; k++)
            {
                vector[k] -= row[k] * known;
            }
        }
    }
}
