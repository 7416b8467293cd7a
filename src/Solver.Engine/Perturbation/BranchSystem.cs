using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Numerics.Sparse;

namespace Perp.Solver.Engine.Perturbation;

/// <summary>
/// One factorisation of [H Jᵀ; J 0] over the free variables and the held rows of <see cref="BranchEquations"/>. It is an LU without
/// regularisation, so a singular matrix shows as one. Vectors have an entry for each slot: a variable's change, or a row's multiplier's.
/// </summary>
internal sealed class BranchSystem
{
    /// <summary>A curvature below this share of the objective's scale is what rounding has left of a 0.</summary>
    private const double NoCurvature = 1e-12;

    /// <summary>The shift of the scaled matrix when its inertia is counted: √ε keeps both it and the pivots' rounding small.</summary>
    private const double InertiaShift = 1.5e-8;

    private readonly int n, freeCount;
    private readonly int[] slots;
    private readonly double[] scales;
    private readonly RowMatrix lower;
    private readonly SymmetricLu lu;
    private readonly Resources resources;

    /// <param name="equations">Evaluated at the point.</param>
    /// <param name="hessian">That of the Lagrangian.</param>
    /// <param name="sizes">The size of each variable, in which it is measured.</param>
    /// <param name="resources">The limits on time and memory.</param>
    public BranchSystem(BranchEquations equations, RowMatrix hessian, double[] sizes, Resources resources)
    {
        (n, this.resources) = (equations.VariableCount, resources);
        slots = Vectors.Where(equations.Targets.Length, k => equations.IsHeld(k) == k >= n);
        freeCount = slots.AsSpan().IndexOfAnyInRange(n, int.MaxValue) is >= 0 and var firstRow ? firstRow : slots.Length;
        scales = Scales(equations, hessian, sizes);
        lower = Assemble(equations, hessian);
        IsDefined = Vectors.AllFinite(lower.Values) && Vectors.AllFinite(scales);
        lu = new SymmetricLu(IsDefined ? lower : RowMatrix.Zero(0, 0), resources);
    }

    /// <summary>False if a derivative is missing, and then nothing else may be asked.</summary>
    public bool IsDefined { get; }

    public bool IsRegular => lu.ColumnsWithoutPivot.IsEmpty;

    /// <summary>The step that cancels the errors to first order, as far as one does.</summary>
    /// <param name="errors">One for each slot.</param>
    /// <param name="size">The largest error, as a share of its equation's scale.</param>
    /// <param name="left">The largest that the step leaves, likewise. It is more than rounding only if the matrix is singular.</param>
    public double[] Solve(double[] errors, out double size, out double left)
    {
        double[] wanted = Vectors.Build(slots.Length, k => -scales[k] * errors[slots[k]] * scales[^1]);
        double[] solution = [.. wanted];
        lu.Solve(solution);
        double[] correction = Residual(wanted, solution);
        lu.Solve(correction);
        Vectors.AddScaled(1, correction, solution);
        (size, left) = (Vectors.MaxAbs(wanted), Vectors.MaxAbs(Residual(wanted, solution)));
        return Spread(solution, errors.Length, 1 / scales[^1]);
    }

    /// <summary>
    /// A direction that the matrix does not see, in general position among them, with the largest scaled entry 1.
    /// </summary>
    /// <param name="slotCount">The length of a vector.</param>
    /// <param name="variableShare">The largest scaled entry among its variables.</param>
    public double[] NullVector(int slotCount, out double variableShare)
    {
        var (random, direction) = (new Random(0), new double[slots.Length]);
        foreach (int column in lu.ColumnsWithoutPivot)
        {
            direction[column] = 1 + random.NextDouble();
        }

        double[] rest = Residual(new double[slots.Length], direction);
        lu.Solve(rest);
        Vectors.AddScaled(1, rest, direction);
        double largest = Vectors.MaxAbs(direction);
        variableShare = Vectors.MaxAbs(direction.AsSpan(0, freeCount)) / largest;
        return Spread(direction, slotCount, scales[^1] / largest);
    }

    /// <summary>Whether the Lagrangian curves nowhere down along the held rows, so that a stationary point is no saddle.</summary>
    public bool IsConvexAlongRows()
    {
        if ((IsRegular && 2 * freeCount == slots.Length) || IsDiagonallyDominant())
        {
            return true;
        }

        var system = new QuasiDefiniteSystem(lower.Pattern, freeCount, resources);
        lower.Values.CopyTo(system.Matrix.Values, 0);
        Array.Fill(system.Regularisation, InertiaShift);
        return system.Factor();
    }

    /// <summary>
    /// The matrix is scaled on both sides by these: each variable by its size and each row to a largest entry of 1, with the objective
    /// divided by the larger of its slope and its curvature. The last entry is the root of that divisor's reciprocal.
    /// </summary>
    private double[] Scales(BranchEquations equations, RowMatrix hessian, double[] sizes)
    {
        double Largest(RowMatrix matrix, int row)
        {
            double largest = 0;
            for (int e = matrix.Pattern.RowStarts[row]; e < matrix.Pattern.RowStarts[row + 1]; e++)
            {
                int j = matrix.Pattern.Columns[e];
                largest = j < n ? Math.Max(largest, Math.Abs(matrix.Values[e]) * sizes[j]) : largest;
            }

            return largest;
        }

        double objective = 0;
        foreach (int j in slots.AsSpan(0, freeCount))
        {
            objective = Math.Max(objective, sizes[j] * Math.Max(Math.Abs(equations.Gradient[j]), Largest(hessian, j)));
        }

        double root = objective > 0 ? 1 / Math.Sqrt(objective) : 1;
        return Vectors.Build(slots.Length + 1, k =>
            k == slots.Length ? root
            : k < freeCount ? root * sizes[slots[k]]
            : 1 / (root * (Largest(equations.Jacobian, slots[k] - n) is not 0 and var own ? own : 1)));
    }

    /// <summary>The scaled matrix's lower triangle, with every diagonal entry.</summary>
    private RowMatrix Assemble(BranchEquations equations, RowMatrix hessian)
    {
        int[] placeOf = Vectors.Build(equations.Point.Length, _ => -1), starts = new int[slots.Length + 1];
        List<int> columns = [];
        List<double> values = [];
        for (int k = 0; k < slots.Length; k++)
        {
            var (matrix, row) = k < freeCount ? (hessian, slots[k]) : (equations.Jacobian, slots[k] - n);
            double diagonal = k < freeCount ? scales[k] * matrix.RowValues(row)[^1] * scales[k] : 0;
            for (int e = matrix.Pattern.RowStarts[row]; e < matrix.Pattern.RowStarts[row + 1]; e++)
            {
                int place = placeOf[matrix.Pattern.Columns[e]];
                double value = place < 0 ? 0 : scales[k] * matrix.Values[e] * scales[place];
                if (!(Math.Abs(value) <= (k < freeCount ? NoCurvature : 0)))
                {
                    columns.Add(place);
                    values.Add(value);
                }
            }

            columns.Add(k);
            values.Add(Math.Abs(diagonal) <= NoCurvature ? 0 : diagonal);
            starts[k + 1] = columns.Count;
            if (k < freeCount)
            {
                placeOf[row] = k;
            }
        }

        return new RowMatrix(new SparsePattern(slots.Length, starts, [.. columns]), [.. values]);
    }

    private bool IsDiagonallyDominant()
    {
        double[] margins = new double[freeCount];
        for (int k = 0; k < freeCount; k++)
        {
            for (int e = lower.Pattern.RowStarts[k]; e < lower.Pattern.RowStarts[k + 1]; e++)
            {
                int column = lower.Pattern.Columns[e];
                double value = lower.Values[e] / (scales[k] * scales[column]);
                margins[k] += column == k ? value : -Math.Abs(value);
                margins[column] -= column == k ? 0 : Math.Abs(value);
            }
        }

        return Vectors.Min(margins, 0) >= 0;
    }

    private double[] Residual(double[] wanted, double[] solution)
    {
        double[] residual = new double[wanted.Length];
        lower.MultiplySymmetric(solution, residual);
        Vectors.Combine(-1, residual, wanted, residual);
        return residual;
    }

    private double[] Spread(double[] scaled, int slotCount, double factor)
    {
        double[] spread = new double[slotCount];
        for (int k = 0; k < slots.Length; k++)
        {
            spread[slots[k]] = factor * scales[k] * scaled[k];
        }

        return spread;
    }
}
