using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Numerics.Sparse;

namespace Perp.Solver.Engine.Perturbation.Systems;

/// <summary>
/// One factorisation of [H Jᵀ; J 0] over the free variables and the held rows. It is an LU without regularisation, so a singular matrix
/// shows as one. Vectors have an entry for each slot: a variable's change, or a row's multiplier's. They are 0 outside the system.
/// </summary>
internal sealed class BranchSystem
{
    /// <summary>In a matrix scaled by sizes, a curvature below this share of the objective's scale is no guide for a step.</summary>
    private const double NoCurvature = 1e-12;

    /// <summary>The shift δ with which inertia is counted. Pivots are off by ε/δ, which must stay well below δ if one is truly 0.</summary>
    private const double InertiaShift = 2e-7;

    /// <summary>The LU takes this share of a column for 0, so a null vector is known no better than to this share of its length.</summary>
    private const double NullAccuracy = 1e-11;

    private readonly int slotCount, freeCount;
    private readonly int[] slots;
    private readonly double[] scales, work;
    private readonly RowMatrix lower;
    private readonly SymmetricLu lu;
    private readonly Resources resources;

    private BranchSystem(ConditionMatrix matrix, Func<int, bool> isHeld, Func<int[], double[]>? scalesOf, Resources resources)
    {
        int n = matrix.VariableCount;
        (slotCount, this.resources) = (matrix.SlotCount, resources);
        slots = Vectors.Where(slotCount, k => isHeld(k) == k >= n);
        freeCount = slots.AsSpan().IndexOfAnyInRange(n, int.MaxValue) is >= 0 and var firstRow ? firstRow : slots.Length;
        (lower, work) = (Assemble(matrix), new double[slots.Length]);
        scales = scalesOf?.Invoke(slots) ?? SystemScales.ByEntries(lower, freeCount);
        Scale(scalesOf is null ? 0 : NoCurvature);
        IsDefined = Vectors.AllFinite(lower.Values) && Vectors.AllFinite(scales);
        lu = new SymmetricLu(IsDefined ? lower : RowMatrix.Zero(0, 0), resources);
        DependentSlots = Array.ConvertAll(lu.RowsWithoutPivot.ToArray(), k => slots[k]);
    }

    /// <summary>False if a derivative is missing, and then nothing else may be asked.</summary>
    public bool IsDefined { get; }

    public bool IsRegular => DependentSlots.Length == 0;

    /// <summary>The slots whose equations are combinations of the others, to first order. Solves pass over them.</summary>
    public int[] DependentSlots { get; }

    /// <summary>The free variables and the held rows.</summary>
    public ReadOnlySpan<int> Slots => slots;

    /// <summary>Scaled by the given sizes of the variables, which is quick and serves for a step.</summary>
    public static BranchSystem InSizes(BranchEquations equations, double[] sizes, Resources resources)
    {
        var matrix = equations.Matrix();
        return new(matrix, equations.IsHeld, slots => SystemScales.BySizes(matrix, equations.Gradient, slots, sizes), resources);
    }

    /// <summary>Scaled by its own entries, so that its rank does not depend on units.</summary>
    public static BranchSystem Balanced(ConditionMatrix matrix, Func<int, bool> isHeld, Resources resources) =>
        new(matrix, isHeld, null, resources);

    /// <summary>The step that cancels the errors to first order, but for those of <see cref="DependentSlots"/>.</summary>
    public double[] Solve(double[] errors)
    {
        double[] solution = Wanted(errors);
        lu.Solve(solution);
        return Spread(solution);
    }

    /// <summary>The same, with a step of iterative refinement.</summary>
    public double[] SolveRefined(double[] errors)
    {
        double[] wanted = Wanted(errors), solution = [.. wanted];
        lu.Solve(solution);
        double[] correction = Residual(wanted, solution);
        lu.Solve(correction);
        Vectors.AddScaled(1, correction, solution);
        return Spread(solution);
    }

    /// <summary>The largest scaled entry of a step.</summary>
    public double Length(double[] step)
    {
        double length = 0;
        for (int k = 0; k < slots.Length; k++)
        {
            length = double.MaxNative(length, Math.Abs(step[slots[k]]) / scales[k]);
        }

        return length;
    }

    /// <summary>The scaled size of an error in one equation of the system.</summary>
    public double SizeOf(int slot, double error) => Math.Abs(error) * scales[Array.BinarySearch(slots, slot)];

    /// <summary>Adds to each equation of the system the error that has this scaled size.</summary>
    public void AddToEach(double size, double[] errors)
    {
        for (int k = 0; k < slots.Length; k++)
        {
            errors[slots[k]] += size / scales[k];
        }
    }

    /// <summary>A direction that the matrix does not see, in general position among them, and of length 1.</summary>
    public double[] NullVector()
    {
        var (random, direction) = (new Random(0), new double[slots.Length]);
        foreach (int k in lu.RowsWithoutPivot)
        {
            direction[k] = 1 + random.NextDouble();
        }

        return CompleteNullVector(direction);
    }

    /// <summary>A null vector whose product with the errors is positive, which shows that no step cancels them.</summary>
    /// <param name="left">What <see cref="Solve"/> leaves of the errors in some of the <see cref="DependentSlots"/>, and else 0.</param>
    public double[] NullVectorAlong(double[] left) => CompleteNullVector(Vectors.Build(slots.Length, k => scales[k] * left[slots[k]]));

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

    /// <summary>The lower triangle, with every diagonal entry.</summary>
    private RowMatrix Assemble(ConditionMatrix whole)
    {
        int[] placeOf = Vectors.Build(whole.Jacobian.ColumnCount, _ => -1), starts = new int[slots.Length + 1];
        List<int> columns = [];
        List<double> values = [];
        for (int k = 0; k < slots.Length; k++)
        {
            var (matrix, row) = k < freeCount ? (whole.Hessian, slots[k]) : (whole.Jacobian, slots[k] - whole.VariableCount);
            for (int e = matrix.Pattern.RowStarts[row]; e < matrix.Pattern.RowStarts[row + 1]; e++)
            {
                if (placeOf[matrix.Pattern.Columns[e]] is >= 0 and var place && matrix.Values[e] != 0)
                {
                    columns.Add(place);
                    values.Add(matrix.Values[e]);
                }
            }

            columns.Add(k);
            values.Add(k < freeCount ? matrix.RowValues(row)[^1] : 0);
            starts[k + 1] = columns.Count;
            if (k < freeCount)
            {
                placeOf[row] = k;
            }
        }

        return new RowMatrix(new SparsePattern(slots.Length, starts, [.. columns]), [.. values]);
    }

    private void Scale(double noCurvature)
    {
        for (int k = 0; k < slots.Length; k++)
        {
            for (int e = lower.Pattern.RowStarts[k]; e < lower.Pattern.RowStarts[k + 1]; e++)
            {
                double value = scales[k] * lower.Values[e] * scales[lower.Pattern.Columns[e]];
                lower.Values[e] = k < freeCount && Math.Abs(value) <= noCurvature ? 0 : value;
            }
        }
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

    /// <summary>The entries at the rows without a pivot are given.</summary>
    private double[] CompleteNullVector(double[] direction)
    {
        double[] rest = Residual(new double[slots.Length], direction);
        lu.SolveTransposed(rest);
        Vectors.AddScaled(1, rest, direction);
        double largest = Vectors.MaxAbs(direction);
        return Spread(Array.ConvertAll(direction, entry => Math.Abs(entry) > NullAccuracy * largest ? entry / largest : 0));
    }

    private double[] Residual(double[] wanted, double[] solution)
    {
        double[] residual = new double[wanted.Length];
        lower.MultiplySymmetric(solution, residual);
        Vectors.Combine(-1, residual, wanted, residual);
        return residual;
    }

    private double[] Wanted(double[] errors)
    {
        for (int k = 0; k < slots.Length; k++)
        {
            work[k] = -scales[k] * errors[slots[k]];
        }

        return work;
    }

    private double[] Spread(double[] scaled)
    {
        double[] spread = new double[slotCount];
        for (int k = 0; k < slots.Length; k++)
        {
            spread[slots[k]] = scales[k] * scaled[k];
        }

        return spread;
    }
}
