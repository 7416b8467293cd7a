using Perp.Formats.Documents;
using Perp.Formats.Text;

namespace Perp.Formats.Json;

/// <summary>
/// Lists, vectors and matrices in JSON. MATLAB's jsonencode drops the brackets around one element and writes [] for nothing,
/// and NumPy may hold a vector as one row or one column: all of these are read for what they are.
/// </summary>
internal sealed class JsonValues(JsonScanner json, ReadLimits limits)
{
    private static readonly string[] CoordinateKeys = ["shape", "row", "col", "data"];

    /// <summary>One buffer serves all vectors and matrices, so that it grows only once.</summary>
    private double[] buffer = new double[64];
    private int count;
    private long matrixEntries;

    /// <summary>False for an empty array, which stands for an absent object.</summary>
    public bool OpenObject(string expected)
    {
        if (json.TryOpen('{'))
        {
            return true;
        }

        return json.TryOpen('[') && !json.NextItem() ? false : throw json.Expected(expected);
    }

    public List<T> List<T>(Quota quota, Func<T> readItem)
    {
        if (!json.TryOpen('['))
        {
            return [readItem()];
        }

        List<T> items = [];
        while (json.NextItem())
        {
            json.Check(quota, items.Count + 1);
            items.Add(readItem());
        }

        return items;
    }

    public double? Scalar()
    {
        if (!json.TryOpen('['))
        {
            return json.ReadNumber();
        }

        if (!json.NextItem())
        {
            return null;
        }

        double value = json.ReadNumber();
        return json.NextItem() ? throw json.Fault("Expected one number, but found an array of several.") : value;
    }

    public bool? Truth()
    {
        if (json.TryOpen('['))
        {
            return json.NextItem() ? throw json.Fault("Expected true or false, but found an array.") : null;
        }

        string word = json.ReadScalar("true or false");
        return Spelling.Truth(word) ?? throw json.Fault($"Expected true or false, but found {Plain.Quote(word)}.");
    }

    /// <summary>Text, which may be written as a bare number: the h of <c>{ "g": "x", "h": 1 }</c>, or a year as a name.</summary>
    public string? Text()
    {
        if (json.TryOpen('['))
        {
            return json.NextItem() ? throw json.Fault("Expected a string, but found an array.") : null;
        }

        return json.Peek() is '-' or (>= '0' and <= '9') ? Numbers.Format(json.ReadNumber()) : json.ReadString();
    }

    /// <summary>A null entry takes the default, if there is one.</summary>
    public double[] Vector(Quota quota, double? whenNull)
    {
        var (rows, columns, _) = ReadTable(quota, 0, whenNull);
        return rows > 1 && columns > 1 ? throw json.Fault("Expected a vector, but found a matrix.") : buffer[..count];
    }

    public int[] Indices(Quota quota)
    {
        double[] values = Vector(quota, null);
        int[] indices = new int[values.Length];
        for (int k = 0; k < values.Length; k++)
        {
            indices[k] = ToIndex(values[k]) ?? throw new DocumentException($"{json.Path}[{k}]", NotAnIndex(values[k]));
        }

        return indices;
    }

    public MatrixEntry? Matrix()
    {
        if (json.TryOpen('{'))
        {
            return Coordinates();
        }

        var (rows, columns, isFlat) = ReadTable(limits.Nonzeros, matrixEntries, null);
        matrixEntries += count;
        return count == 0 ? null : new DenseMatrix(rows, columns, buffer.AsSpan(0, count).ToArray(), isFlat);
    }

    private static int? ToIndex(double value) => value >= 0 && value <= int.MaxValue && double.IsInteger(value) ? (int)value : null;

    private static string NotAnIndex(double value) =>
        $"The index {Numbers.Format(value)} is out of range: it must be a whole number, counted from 0.";

    private CoordinateMatrix Coordinates()
    {
        double[] shape = [], data = [];
        int[] row = [], col = [];
        while (json.NextKey(CoordinateKeys) is { } key)
        {
            switch (key)
            {
                case "shape": shape = Vector(limits.Nonzeros, null); break;
                case "row": row = Indices(limits.Nonzeros); break;
                case "col": col = Indices(limits.Nonzeros); break;
                default: data = Vector(limits.Nonzeros, null); break;
            }
        }

        json.Check(limits.Nonzeros, matrixEntries += data.Length);
        if (shape is not [>= 0, >= 0] || !double.IsInteger(shape[0]) || !double.IsInteger(shape[1]))
        {
            throw new DocumentException($"{json.Path}.shape", MatrixEntry.ShapeRule);
        }

        // A size beyond an int is cut to one that is still past every limit.
        return new CoordinateMatrix((int)Math.Min(shape[0], int.MaxValue), (int)Math.Min(shape[1], int.MaxValue), row, col, data);
    }

    /// <summary>Reads a number, a list of numbers or a list of rows into the buffer.</summary>
    private (int Rows, int Columns, bool IsFlat) ReadTable(Quota quota, long used, double? whenNull)
    {
        count = 0;
        if (!json.TryOpen('['))
        {
            buffer[count++] = json.ReadNumber();
            return (1, 1, true);
        }

        bool more = json.NextItem();
        if (!more || json.Peek() != '[')
        {
            ReadRow(more, quota, used, whenNull);
            return (1, count, true);
        }

        int rows = 0, columns = 0;
        for (; more; more = json.NextItem(), rows++)
        {
            int before = count;
            ReadRow(json.TryOpen('[') ? json.NextItem() : throw json.Expected("a row in brackets"), quota, used, whenNull);
            columns = rows == 0 ? count : columns;
            if (count - before != columns)
            {
                throw new DocumentException(
                    json.Path, $"The rows are ragged: this one has {Plain.Count(count - before, "value")}, and the first {columns}.");
            }
        }

        return (rows, columns, false);
    }

    private void ReadRow(bool more, Quota quota, long used, double? whenNull)
    {
        long most = (long)quota.Most - used;
        for (; more; more = json.NextItem())
        {
            double value = whenNull is double fallback && json.TryNull() ? fallback : json.ReadNumber();
            if (count >= most)
            {
                throw json.Fault(quota.Message, quota.Name);
            }

            if (count == buffer.Length)
            {
                Array.Resize(ref buffer, (int)Math.Min(2L * count, most));
            }

            buffer[count++] = value;
        }
    }
}
