using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Perturbation.Systems;

/// <summary>The factors by which a <see cref="BranchSystem"/> is scaled on both sides.</summary>
internal static class SystemScales
{
    /// <summary>
    /// Sweeps take out the differences between neighbours at once, and smooth ones slowly. Those do no harm to a pivot, so a large
    /// matrix gets the least number, and a smaller one as many as visit this many entries.
    /// </summary>
    private const int LeastSweeps = 4, MostSweeps = 300, VisitedEntries = 100_000;

    /// <summary>Sweeps end when no exponent moves by this many binary digits.</summary>
    private const double Accuracy = 0.02;

    /// <summary>
    /// Each variable by its size and each row to a largest entry of 1, with the objective divided by the larger of its slope and its
    /// curvature.
    /// </summary>
    public static double[] BySizes(ConditionMatrix whole, double[] gradient, int[] slots, double[] sizes)
    {
        int n = whole.VariableCount;
        double Largest(RowMatrix matrix, int row)
        {
            double largest = 0;
            for (int e = matrix.Pattern.RowStarts[row]; e < matrix.Pattern.RowStarts[row + 1]; e++)
            {
                largest = Math.Max(largest, Math.Abs(matrix.Values[e]) * sizes[matrix.Pattern.Columns[e]]);
            }

            return largest;
        }

        double objective = 0;
        foreach (int j in slots)
        {
            objective = j < n ? Math.Max(objective, sizes[j] * Math.Max(Math.Abs(gradient[j]), Largest(whole.Hessian, j))) : objective;
        }

        double root = objective > 0 ? 1 / Math.Sqrt(objective) : 1;
        return Array.ConvertAll(
            slots, k => k < n ? root * sizes[k] : 1 / (root * (Largest(whole.Jacobian, k - n) is not 0 and var own ? own : 1)));
    }

    /// <summary>
    /// Powers of two 2ᶻ with the least Σ (log₂|aᵢⱼ| + zᵢ + zⱼ)², by Gauss and Seidel's sweeps. A change of units shifts z and leaves
    /// the scaled matrix as it is. From there a <see cref="PivotMatching"/> undoes what outliers have done to the fit.
    /// </summary>
    /// <param name="lower">A lower triangle.</param>
    /// <param name="freeCount">The rows of its Hessian, which come first.</param>
    public static double[] ByEntries(RowMatrix lower, int freeCount)
    {
        var logs = new RowMatrix(lower.Pattern, Array.ConvertAll(lower.Values, value => Math.Log2(Math.Abs(value))));
        double[] z = new double[lower.RowCount];
        var upper = logs.Transposed();
        int sweeps = Math.Clamp(VisitedEntries / (1 + lower.Values.Length), LeastSweeps, MostSweeps);
        while (sweeps-- > 0 && Sweep(logs, upper, z) + FitObjective(logs, freeCount, z) > Accuracy)
        {
        }

        LevelLargest(logs, z);
        Vectors.AddScaled(1, PivotMatching.Exponents(DigitsBelowOne(logs, z)), z);
        return Array.ConvertAll(z, exponent => Math.ScaleB(1, (int)Math.Round(exponent)));
    }

    /// <summary>Fits each exponent to the others, and returns the largest change. An entry of 0 has no logarithm and no say.</summary>
    private static double Sweep(RowMatrix lower, RowMatrix upper, double[] z)
    {
        double largest = 0;
        for (int i = 0; i < z.Length; i++)
        {
            var (left, right) = (Misfit(lower, i, z), Misfit(upper, i, z));
            double change = left.Count + right.Count == 0 ? 0 : (left.Sum + right.Sum) / (left.Count + right.Count);
            z[i] -= change;
            largest = Math.Max(largest, Math.Abs(change));
        }

        return largest;
    }

    /// <summary>The unit of the objective scales the Hessian alone. Sweeps are slow to find it where that has few entries.</summary>
    private static double FitObjective(RowMatrix lower, int freeCount, double[] z)
    {
        double sum = 0, count = 0;
        for (int i = 0; i < freeCount; i++)
        {
            var own = Misfit(lower, i, z);
            (sum, count) = (sum + own.Sum, count + own.Count);
        }

        double change = count == 0 ? 0 : sum / (2 * count);
        for (int i = 0; i < z.Length; i++)
        {
            z[i] += i < freeCount ? -change : change;
        }

        return Math.Abs(change);
    }

    private static (double Sum, int Count) Misfit(RowMatrix logs, int row, double[] z)
    {
        var (sum, count) = (0.0, 0);
        for (int e = logs.Pattern.RowStarts[row]; e < logs.Pattern.RowStarts[row + 1]; e++)
        {
            if (double.IsFinite(logs.Values[e]))
            {
                (sum, count) = (sum + logs.Values[e] + z[row] + z[logs.Pattern.Columns[e]], count + 1);
            }
        }

        return (sum, count);
    }

    /// <summary>Whole numbers, so that the matching is exact and finds many entries equally good.</summary>
    private static RowMatrix DigitsBelowOne(RowMatrix logs, double[] z)
    {
        double[] digits = new double[logs.Values.Length];
        for (int i = 0; i < z.Length; i++)
        {
            for (int e = logs.Pattern.RowStarts[i]; e < logs.Pattern.RowStarts[i + 1]; e++)
            {
                double below = -(logs.Values[e] + z[i] + z[logs.Pattern.Columns[e]]);
                digits[e] = double.IsFinite(below) ? Math.Floor(Math.Max(0, below)) : double.PositiveInfinity;
            }
        }

        return new(logs.Pattern, digits);
    }

    /// <summary>Divides each row and column by the root of its largest entry, after which none is above 1.</summary>
    private static void LevelLargest(RowMatrix logs, double[] z)
    {
        double[] largest = Vectors.Filled(z.Length, double.NegativeInfinity);
        for (int i = 0; i < z.Length; i++)
        {
            for (int e = logs.Pattern.RowStarts[i]; e < logs.Pattern.RowStarts[i + 1]; e++)
            {
                int j = logs.Pattern.Columns[e];
                double scaled = logs.Values[e] + z[i] + z[j];
                (largest[i], largest[j]) = (scaled > largest[i] ? scaled : largest[i], scaled > largest[j] ? scaled : largest[j]);
            }
        }

        for (int i = 0; i < z.Length; i++)
        {
            z[i] -= double.IsFinite(largest[i]) ? largest[i] / 2 : 0;
        }
    }
}
