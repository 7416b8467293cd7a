using Perp.Formats.Documents;
using Perp.Formats.Text;

namespace Perp.Formats.Builders;

/// <summary>The sizes that the fields of a matrix form agree on. Finding them allocates nothing in proportion to them.</summary>
internal sealed record QpccSizes(int Variables, int Constraints, int Pairs)
{
    /// <summary>Also settles whether each flat matrix is a row or a column, in the form itself.</summary>
    public static QpccSizes Find(QpccForm form, ReadLimits limits, Faults faults)
    {
        Size variables = new("variable", faults), constraints = new("constraint", faults), pairs = new("pair", faults);
        (RowBlock Block, string Path, Size Rows)[] blocks =
            [(form.Constraints, "qpcc.constraints", constraints), (form.G, "qpcc.g", pairs), (form.H, "qpcc.h", pairs)];

        if (form.Quadratic is { } quadratic)
        {
            variables.Agree(quadratic.Columns, "qpcc.quadratic", "column");
            if (quadratic.Rows != quadratic.Columns)
            {
                faults.Add("qpcc.quadratic", $"The matrix must be square, but it is {quadratic.Rows} by {quadratic.Columns}.");
            }
        }

        variables.Agree("qpcc", ("linear", form.Linear), ("lower", form.Lower), ("upper", form.Upper), ("start", form.Start));
        foreach (var (block, path, rows) in blocks)
        {
            if (block.Matrix is { } matrix and not DenseMatrix { IsFlat: true })
            {
                variables.Agree(matrix.Columns, $"{path}.matrix", "column");
                rows.Agree(matrix.Rows, $"{path}.matrix", "row");
            }

            rows.Agree(path, ("offset", block.Offset), ("lower", block.Lower), ("upper", block.Upper));
        }

        foreach (var (block, path, rows) in blocks)
        {
            if (block.Matrix is DenseMatrix { IsFlat: true } flat)
            {
                bool isColumn = variables.Count == 1 || (variables.Count is null && rows.Count == flat.Columns);
                block.Matrix = new DenseMatrix(isColumn ? flat.Columns : 1, isColumn ? 1 : flat.Columns, flat.Values);
                variables.Agree(block.Matrix.Columns, $"{path}.matrix", "column");
                rows.Agree(block.Matrix.Rows, $"{path}.matrix", "row");
            }
        }

        limits.Variables.Check(variables.Count ?? 0, variables.Source);
        limits.Rows.Check(constraints.Count ?? 0, constraints.Source);
        limits.Rows.Check((long)(constraints.Count ?? 0) + (pairs.Count ?? 0), pairs.Source);
        if (variables.Count is null or 0)
        {
            faults.Add("qpcc", "A problem needs at least one variable, but no field has any.");
        }

        if (pairs.Count > 0 && (form.G.IsEmpty || form.H.IsEmpty))
        {
            faults.Add(form.G.IsEmpty ? "qpcc.g" : "qpcc.h", "Pairs need both sides, 'g' and 'h'.");
        }

        if (constraints.Count > 0 && form.Constraints.Matrix is null)
        {
            faults.Add("qpcc.constraints", "The constraints have limits but no 'matrix'.");
        }

        faults.ThrowIfAny();
        return new QpccSizes(variables.Count ?? 0, constraints.Count ?? 0, pairs.Count ?? 0);
    }

    /// <summary>A count that the first field to give it sets, and that each later one must repeat.</summary>
    private sealed class Size(string noun, Faults faults)
    {
        public int? Count { get; private set; }

        public string Source { get; private set; } = "qpcc";

        public void Agree(string path, params ReadOnlySpan<(string Field, double[] Values)> vectors)
        {
            foreach (var (field, values) in vectors)
            {
                if (values.Length > 0)
                {
                    Agree(values.Length, $"{path}.{field}", "value");
                }
            }
        }

        public void Agree(int count, string path, string unit)
        {
            if (Count is not int agreed)
            {
                (Count, Source) = (count, path);
            }
            else if (count != agreed)
            {
                faults.Add(path, $"This has {Plain.Count(count, unit)}, but by {Source} the problem has {Plain.Count(agreed, noun)}.");
            }
        }
    }
}
