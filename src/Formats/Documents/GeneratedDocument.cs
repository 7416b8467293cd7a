using MathNet.Numerics.LinearAlgebra;
using Perp.Formats.Text;
using Perp.Solver.Engine.Generators;

namespace Perp.Formats.Documents;

/// <summary>A member of a random family as a document in the matrix form.</summary>
internal static class GeneratedDocument
{
    /// <summary>The name ends in the planted objective, where the family has one.</summary>
    public static Document From(GeneratedProblem generated)
    {
        var model = generated.Model;
        var form = new QpccForm
        {
            Maximize = model.Maximize,
            Quadratic = ToEntry(model.Quadratic),
            Triangle = model.Triangle,
            Linear = [.. model.Linear ?? []],
            Lower = [.. model.Lower ?? []],
            Upper = [.. model.Upper ?? []],
            Start = [.. model.Start ?? []],
            Constraints = new RowBlock { Matrix = ToEntry(model.Constraints), Upper = [.. model.ConstraintUpper ?? []] },
            G = new RowBlock { Matrix = ToEntry(model.G) },
            H = new RowBlock { Matrix = ToEntry(model.H), Offset = [.. model.HOffset ?? []] },
        };
        string planted = generated.Planted is { } point ? $" planted={Numbers.Format(point.Objective)}" : "";
        return new Document { Name = generated.Name + planted, Qpcc = form };
    }

    private static MatrixEntry? ToEntry(Matrix<double>? matrix)
    {
        if (matrix is null or { Storage.IsDense: true })
        {
            return matrix is null ? null : new DenseMatrix(matrix.RowCount, matrix.ColumnCount, matrix.ToRowMajorArray());
        }

        List<(int Row, int Column, double Value)> entries = [.. matrix.EnumerateIndexed(Zeros.AllowSkip)];
        int[] rows = [.. entries.Select(entry => entry.Row)], columns = [.. entries.Select(entry => entry.Column)];
        return new CoordinateMatrix(matrix.RowCount, matrix.ColumnCount, rows, columns, [.. entries.Select(entry => entry.Value)]);
    }
}
