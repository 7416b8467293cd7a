using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Perturbation.Systems;

/// <summary>
/// The derivative of (∇L, rows) by the variables, the multipliers and the parameters, over all slots, whether they are held or not.
/// It belongs to one thread.
/// </summary>
/// <param name="Hessian">The lower triangle of the Lagrangian's, in the variables and then any parameters.</param>
/// <param name="Jacobian">That of the rows, in the same columns.</param>
/// <param name="VariableCount">The columns that are no parameters.</param>
internal sealed record ConditionMatrix(RowMatrix Hessian, RowMatrix Jacobian, int VariableCount)
{
    private RowMatrix? byColumn;
    private double[]? move, slopes;

    public int SlotCount => VariableCount + Jacobian.RowCount;

    /// <summary>Other figures in the same patterns.</summary>
    public ConditionMatrix Map(Converter<double, double> change) => new(
        new(Hessian.Pattern, Array.ConvertAll(Hessian.Values, change)),
        new(Jacobian.Pattern, Array.ConvertAll(Jacobian.Values, change)),
        VariableCount);

    /// <summary>What a step of the variables and multipliers adds to each slot's equation, and after those to each ∂L/∂p.</summary>
    public double[] Apply(double[] step)
    {
        int n = VariableCount, width = Jacobian.ColumnCount;
        double[] result = GC.AllocateUninitializedArray<double>(width + Jacobian.RowCount);
        (move, slopes) = (move ?? new double[width], slopes ?? new double[width]);
        step.AsSpan(0, n).CopyTo(move);
        Hessian.MultiplySymmetric(move, slopes);
        Jacobian.AddTransposed(step.AsSpan(n, Jacobian.RowCount), slopes);
        Jacobian.Multiply(move, result.AsSpan(n, Jacobian.RowCount));
        slopes.AsSpan(0, n).CopyTo(result);
        slopes.AsSpan(n).CopyTo(result.AsSpan(SlotCount));
        return result;
    }

    /// <summary>Adds the derivative of each slot's equation by a parameter. The entries must not change after the first call.</summary>
    public void AddColumn(int parameter, double[] target)
    {
        int row = VariableCount + parameter;
        for (int e = Hessian.Pattern.RowStarts[row]; Hessian.Pattern.Columns[e] < VariableCount; e++)
        {
            target[Hessian.Pattern.Columns[e]] += Hessian.Values[e];
        }

        (byColumn ??= Jacobian.Transposed()).AddRow(row, 1, target.AsSpan(VariableCount));
    }
}
