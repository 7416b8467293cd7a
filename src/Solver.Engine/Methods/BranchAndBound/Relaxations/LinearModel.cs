using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Presolve;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Methods.BranchAndBound.Relaxations;

/// <summary>
/// A QPCC's relaxed rows and its costs, as the pivoting methods take them. A row in one variable is a bound, and parallel rows are one.
/// Every scale is a power of two, so its multipliers are exact for the user's data too. Threads share it.
/// </summary>
internal sealed class LinearModel
{
    private readonly int[] slotOf;
    private readonly double[] factors, offsets;
    private readonly double tolerance;

    public LinearModel(ProofData data, ImpliedLimits root, double[]? curvatures = null)
    {
        tolerance = data.Tolerance;
        var (problem, jacobian, n) = (data.Problem, data.Linear.Jacobian, data.Problem.VariableCount);
        UserRows = Vectors.Where(problem.RowCount, i => jacobian.Pattern.Row(i).Length > 1 && data.Parallel.First[i] == i);
        Rows = jacobian.SelectRows(UserRows, Vectors.Filled(UserRows.Length, 1));
        double[] units = [.. Equilibration.Of(problem).Units];
        RowScales = Equilibrate(Rows, units, j => problem.Variables.Lower[j] == problem.Variables.Upper[j]);
        double[] costs = Vectors.Build(n, j => data.Linear.Gradient[j] * units[j]);
        double[] sizes = curvatures is null ? costs : Vectors.Build(n, j => curvatures[j] * units[j] * units[j]);
        ObjectiveScale = InversePowerOfTwo(Vectors.SumAbs(sizes) / Math.Max(1, sizes.Count(size => size != 0)));
        Costs = Vectors.Build(n + UserRows.Length, k => k < n ? costs[k] * ObjectiveScale : 0);

        // A row without entries is its offset, which any slot gives with the factor 0.
        (slotOf, factors) = (Vectors.Build(n + problem.RowCount, k => k < n ? k : 0), [.. units, .. new double[problem.RowCount]]);
        offsets = [.. new double[n], .. data.Linear.Offsets];
        for (int i = 0, next = 0; i < problem.RowCount; i++)
        {
            int first = n + data.Parallel.First[i];
            (slotOf[n + i], factors[n + i]) = jacobian.Pattern.Row(i) switch
            {
                [] => (0, 0),
                [int j] => (j, jacobian.RowValues(i)[0] * units[j]),
                _ when first == n + i => (n + next, 1 / RowScales[next++]),
                _ => (slotOf[first], data.Parallel.Signs[i] * factors[first]),
            };
        }

        (Lower, Upper) = (Vectors.Filled(Costs.Length, double.NegativeInfinity), Vectors.Filled(Costs.Length, double.PositiveInfinity));
        for (int k = 0; k < slotOf.Length; k++)
        {
            Narrow(new BoundChange(k, IsUpper: false, k < n ? problem.Variables.Lower[k] : problem.RowLower[k - n]), Lower, Upper);
            Narrow(new BoundChange(k, IsUpper: true, k < n ? problem.Variables.Upper[k] : problem.RowUpper[k - n]), Lower, Upper);
        }

        foreach (var choice in root.Choices)
        {
            Narrow(choice, Lower, Upper);
        }

        RootChoices = root.Choices.Length;
    }

    public RowMatrix Rows { get; }

    /// <summary>The user's row behind each row, which is that times its scale.</summary>
    public int[] UserRows { get; }

    public double[] RowScales { get; }

    public double ObjectiveScale { get; }

    public double[] Costs { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <summary>So many choices are in the limits already.</summary>
    public int RootChoices { get; }

    /// <summary>By how much each of the user's slots changes when its slot here changes by 1.</summary>
    public ReadOnlySpan<double> Factors => factors;

    /// <summary>A scaled distance in the units of each of the user's slots. A constant row has the tolerance instead.</summary>
    public double[] Resolution(double scaled) => Array.ConvertAll(factors, factor => factor == 0 ? tolerance : scaled * Math.Abs(factor));

    /// <summary>The multipliers of the user's rows, from the slots' figures times a sign. Those below the noise become 0.</summary>
    public void ToUserMultipliers(double[] figures, int sign, double noise, double[] user)
    {
        for (int i = 0, slot = Rows.ColumnCount; i < UserRows.Length; i++, slot++)
        {
            user[UserRows[i]] = Math.Abs(figures[slot]) > noise ? sign * figures[slot] * RowScales[i] / ObjectiveScale : 0;
        }
    }

    /// <summary>A choice on this model's slots.</summary>
    public BoundChange Scaled(BoundChange choice) => new(
        slotOf[choice.Slot], choice.IsUpper == factors[choice.Slot] > 0, (choice.Value - offsets[choice.Slot]) / factors[choice.Slot]);

    /// <summary>
    /// The limits of a choice's slot once it is made. One that would cross the other stops at it: whether that is more than the tolerance
    /// allows is for the implied limits to say.
    /// </summary>
    public (int Slot, double Lower, double Upper) Narrowed(BoundChange choice, double[] lower, double[] upper)
    {
        var (slot, isUpper, limit) = Scaled(choice);
        if (factors[choice.Slot] == 0)
        {
            return (slot, lower[slot], upper[slot]);
        }

        limit = Math.Clamp(limit, lower[slot], upper[slot]);
        return isUpper ? (slot, lower[slot], limit) : (slot, limit, upper[slot]);
    }

    public void Narrow(BoundChange choice, double[] lower, double[] upper)
    {
        var (slot, newLower, newUpper) = Narrowed(choice, lower, upper);
        (lower[slot], upper[slot]) = (newLower, newUpper);
    }

    /// <summary>The first of the user's slots, for a point or else for a direction.</summary>
    public void ToUser(double[] values, Span<double> user, bool isPoint = true)
    {
        for (int k = 0; k < user.Length; k++)
        {
            user[k] = (factors[k] * values[slotOf[k]]) + (isPoint ? offsets[k] : 0);
        }
    }

    private static double InversePowerOfTwo(double size) =>
        size is > 0 and < double.PositiveInfinity ? Math.ScaleB(1, -Math.ILogB(size)) : 1;

    /// <summary>Brings the largest entry of each row, and then of each column, to between 1 and 2. Returns the rows' scales.</summary>
    private static double[] Equilibrate(RowMatrix rows, double[] units, Func<int, bool> isFixed)
    {
        var (starts, columns, values) = (rows.Pattern.RowStarts, rows.Pattern.Columns, rows.Values);
        double[] scales = new double[rows.RowCount], largest = new double[units.Length];
        for (int i = 0; i < scales.Length; i++)
        {
            double size = 0;
            for (int e = starts[i]; e < starts[i + 1]; e++)
            {
                size = Math.Max(size, isFixed(columns[e]) ? 0 : Math.Abs(values[e]) * units[columns[e]]);
            }

            scales[i] = InversePowerOfTwo(size);
            for (int e = starts[i]; e < starts[i + 1]; e++)
            {
                values[e] *= scales[i];
                largest[columns[e]] = Math.Max(largest[columns[e]], Math.Abs(values[e]) * units[columns[e]]);
            }
        }

        for (int j = 0; j < units.Length; j++)
        {
            units[j] *= InversePowerOfTwo(largest[j]);
        }

        for (int e = 0; e < values.Length; e++)
        {
            values[e] *= units[columns[e]];
        }

        return scales;
    }
}
