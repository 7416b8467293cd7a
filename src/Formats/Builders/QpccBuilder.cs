using Perp.Formats.Documents;
using Perp.Solver.Engine;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Builders;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Formats.Builders;

/// <summary>Turns the matrix form into the engine's problem.</summary>
internal static class QpccBuilder
{
    public static Problem Build(QpccForm form, ReadLimits limits, bool relaxIntegrality)
    {
        var faults = new Faults();
        var (n, m, p) = QpccSizes.Find(form, limits, faults);
        CheckValues(form, faults);
        var variables = Intervals(form.Lower, form.Upper, n, double.NegativeInfinity, "qpcc", faults);
        var constraints = Intervals(form.Constraints.Lower, form.Constraints.Upper, m, double.NegativeInfinity, "qpcc.constraints", faults);
        var pairs = Intervals(form.G.Lower, form.G.Upper, p, 0, "qpcc.g", faults);
        faults.ThrowIfAny();
        var sets = SetBuilder.Build(form.Sets, "qpcc.sets", variables, null, faults);
        var discrete = DiscreteBuilder.Build(form, variables, faults);

        var quadratic = ToRows(form.Quadratic, n, n, "qpcc.quadratic", faults);
        var g = ToRows(form.G.Matrix, p, n, "qpcc.g.matrix", faults);
        var h = ToRows(form.H.Matrix, p, n, "qpcc.h.matrix", faults);
        var rows = ToRows(form.Constraints.Matrix, m, n, "qpcc.constraints.matrix", faults);
        faults.ThrowIfAny();
        var objective =
            new QuadraticObjective(quadratic, form.Triangle, "'triangle'", OrZeros(form.Linear, n), form.Constant, form.Maximize);
        List<string> warnings = objective.Warning is { } warning ? [warning] : [];
        if (objective.Fault is { } fault)
        {
            limits.Doubt(new DocumentError("qpcc.quadratic", fault), warnings);
        }

        discrete = relaxIntegrality ? DiscreteBuilder.Relax(discrete, warnings) : discrete;
        var functions = objective.WithRows(g, form.G.Offset, h, form.H.Offset, rows);
        return new Problem(functions, variables, OrZeros(form.Start, n), constraints, pairs, form.Maximize, sets, warnings, discrete);
    }

    private static double[] OrZeros(double[] values, int count) => values.Length > 0 ? values : new double[count];

    private static void CheckValues(QpccForm form, Faults faults)
    {
        if (!double.IsFinite(form.Constant))
        {
            faults.Add("qpcc.constant", Faults.NotFinite(form.Constant));
        }

        faults.RequireFinite(form.Linear, "qpcc.linear");
        faults.RequireFinite(form.Start, "qpcc.start");
        faults.RequireFinite(form.G.Offset, "qpcc.g.offset");
        faults.RequireFinite(form.H.Offset, "qpcc.h.offset");
        CheckMatrix(form.Quadratic, "qpcc.quadratic", faults);
        CheckMatrix(form.Constraints.Matrix, "qpcc.constraints.matrix", faults);
        CheckMatrix(form.G.Matrix, "qpcc.g.matrix", faults);
        CheckMatrix(form.H.Matrix, "qpcc.h.matrix", faults);
    }

    private static void CheckMatrix(MatrixEntry? matrix, string path, Faults faults)
    {
        if (matrix is DenseMatrix dense && Faults.IndexOfNotFinite(dense.Values.Span) is >= 0 and int k)
        {
            faults.Add($"{path}[{k / dense.Columns}][{k % dense.Columns}]", Faults.NotFinite(dense.Values.Span[k]));
        }

        if (matrix is CoordinateMatrix(int rows, int columns, int[] row, int[] col, double[] data))
        {
            if (row.Length != data.Length || col.Length != data.Length)
            {
                faults.Add(
                    path,
                    $"'row', 'col' and 'data' must have one length, but they have {row.Length}, {col.Length} and {data.Length} values.");
            }

            CheckIndices(row, rows, $"{path}.row", faults);
            CheckIndices(col, columns, $"{path}.col", faults);
            faults.RequireFinite(data, $"{path}.data");
        }
    }

    private static void CheckIndices(int[] indices, int count, string path, Faults faults)
    {
        for (int k = 0; k < indices.Length; k++)
        {
            if ((uint)indices[k] >= count)
            {
                faults.Add(
                    $"{path}[{k}]",
                    $"The index {indices[k]} is out of range: indices count from 0, and the shape gives a size of {count}.");
                return;
            }
        }
    }

    private static Limits Intervals(double[] lower, double[] upper, int count, double defaultLower, string path, Faults faults) =>
        InputChecks.Intervals(lower, upper, count, defaultLower, (i, least, most) =>
        {
            (least, most) = (InputChecks.Bound(least), InputChecks.Bound(most));
            bool blamesUpper = lower.Length == 0 || !(most > double.NegativeInfinity);
            faults.Add($"{path}.{(blamesUpper ? "upper" : "lower")}[{i}]", Faults.OfInterval(least, most)!);
        });

    private static RowMatrix ToRows(MatrixEntry? matrix, int rows, int columns, string path, Faults faults)
    {
        if (matrix is not CoordinateMatrix coordinates)
        {
            return matrix is DenseMatrix dense ? RowMatrix.FromDense(rows, columns, dense.Values.Span) : RowMatrix.Zero(rows, columns);
        }

        var summed = RowMatrix.FromCoordinates(rows, columns, coordinates.Row, coordinates.Col, coordinates.Data);
        if (Faults.IndexOfNotFinite(summed.Values) >= 0)
        {
            faults.Add(path, "Repeated entries add up to an infinity.");
        }

        return summed;
    }
}
