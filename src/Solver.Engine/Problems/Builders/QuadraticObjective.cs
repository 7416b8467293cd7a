using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Functions;

namespace Perp.Solver.Engine.Problems.Builders;

/// <summary>
/// What ½ xᵀQx + cᵀx + constant means, in a document as in the library. A triangle is a whole matrix to some solvers and half of a
/// symmetric one to others, and the two have different optima, so the user must say which it is.
/// </summary>
internal sealed class QuadraticObjective
{
    private readonly RowMatrix lower;
    private readonly double[] linear;
    private readonly double constant;

    /// <param name="quadratic">As it was given.</param>
    /// <param name="triangle">Whether that is one triangle of a symmetric matrix; null if the user has not said.</param>
    /// <param name="triangleName">How the user spells that setting.</param>
    /// <param name="linear">c.</param>
    /// <param name="constant">The constant term.</param>
    /// <param name="maximize">The functions then hold the objective's negative.</param>
    public QuadraticObjective(RowMatrix quadratic, bool? triangle, string triangleName, double[] linear, double constant, bool maximize)
    {
        double sign = maximize ? -1 : 1;
        (this.linear, this.constant) = (Array.ConvertAll(linear, slope => sign * slope), sign * constant);
        lower = quadratic.SymmetricPart(out bool isSymmetric);
        if (maximize || triangle == true)
        {
            // The symmetric part has halved each entry that came without its mirror image.
            Scale(lower, sign, triangle == true ? 2 * sign : sign);
        }

        var (above, below) = FirstOnEachSide(quadratic);
        Fault = (triangle, above, below) switch
        {
            (true, not null, not null) =>
                $"{triangleName} is true, but the matrix has entries on both sides of its diagonal, such as {above} and {below}. "
                + $"Give one triangle, or leave {triangleName} out for the whole matrix.",
            (null, not null, null) or (null, null, not null) =>
                $"The matrix has entries only {(above is null ? "below" : "above")} its diagonal, such as {above ?? below}, which can mean "
                + $"two objectives. Set {triangleName} to true if it is one triangle of a symmetric matrix, as OSQP and Clarabel take it, "
                + "or to false if it is meant as it stands, for (Q + Q')/2.",
            _ => null,
        };
        Warning = isSymmetric || triangle is not null || Fault is not null
            ? null
            : $"The quadratic matrix is not symmetric, so (Q + Q')/2 was used. If that is meant, set {triangleName} to false.";
    }

    /// <summary>Why the matrix cannot be taken, or null.</summary>
    public string? Fault { get; }

    public string? Warning { get; }

    /// <summary>All functions of a QPCC, with its rows in the order that a problem expects. An absent offset is empty.</summary>
    public CompiledFunctions WithRows(RowMatrix g, double[] gOffset, RowMatrix h, double[] hOffset, RowMatrix constraints)
    {
        var rows = RowMatrix.Stack(linear.Length, g, h, constraints);
        double[] offsets = new double[rows.RowCount];
        gOffset.CopyTo(offsets, 0);
        hOffset.CopyTo(offsets, g.RowCount);
        return new(constant, linear, lower, rows, offsets);
    }

    private static void Scale(RowMatrix matrix, double onDiagonal, double offDiagonal)
    {
        for (int i = 0; i < matrix.RowCount; i++)
        {
            for (int k = matrix.Pattern.RowStarts[i]; k < matrix.Pattern.RowStarts[i + 1]; k++)
            {
                matrix.Values[k] *= matrix.Pattern.Columns[k] == i ? onDiagonal : offDiagonal;
            }
        }
    }

    /// <summary>The places in words. A 0 that is stored is no entry.</summary>
    private static (string? Above, string? Below) FirstOnEachSide(RowMatrix matrix)
    {
        string? above = null, below = null;
        for (int i = 0; i < matrix.RowCount && (above is null || below is null); i++)
        {
            for (int k = matrix.Pattern.RowStarts[i]; k < matrix.Pattern.RowStarts[i + 1]; k++)
            {
                int j = matrix.Pattern.Columns[k];
                if (j != i && matrix.Values[k] != 0)
                {
                    ref string? side = ref j > i ? ref above : ref below;
                    side ??= $"[{i}][{j}]";
                }
            }
        }

        return (above, below);
    }
}
