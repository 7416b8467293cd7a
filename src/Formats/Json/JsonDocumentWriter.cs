using Perp.Formats.Documents;
using Perp.Formats.Text;

namespace Perp.Formats.Json;

/// <summary>
/// Writes a problem document for people to read and edit, with each variable, constraint, pair, vector and matrix row on its own line.
/// </summary>
internal static class JsonDocumentWriter
{
    private const double None = double.PositiveInfinity;

    public static void Write(TextWriter writer, Document document)
    {
        var options =
            document.Options.Given.Select(given => (given.Option.Name, given.Option.Choices is null ? given.Value : Text(given.Value)));
        Write(writer, "", Fields(
            ("name", Text(document.Name)),
            ("mpcc", document.Mpcc is { } mpcc ? Mpcc(mpcc) : null),
            ("qpcc", document.Qpcc is { } qpcc ? Qpcc(qpcc) : null),
            ("options", document.Options.IsEmpty ? null : Inline([.. options]))));
        writer.Write('\n');
    }

    private static Block Mpcc(MpccForm form) => Fields(
        ("parameters", Items(form.Parameters, p => Inline(("name", Text(p.Name)), ("value", Number(p.Value))))),
        ("variables", Items(form.Variables, Variable)),
        ("definitions", Items(form.Definitions, d => Inline(("name", Text(d.Name)), ("expression", Text(d.Text))))),
        ("minimize", Text(form.Minimize)),
        ("maximize", Text(form.Maximize)),
        ("constraints", Items(
            form.Constraints, c => Text(c.Name) is { } name ? Inline(("name", name), ("relation", Text(c.Text))) : Text(c.Text))),
        ("complementarities", Items(form.Complementarities, p => Inline(
            ("name", Text(p.Name)), ("g", Text(p.G)), ("variable", Text(p.Variable)), ("h", Text(p.H)), ("lower", Number(p.Lower)),
            ("upper", Number(p.Upper))))),
        ("sets", Items(form.Sets, Set)),
        ("sos", Items(form.Sos, OrderedSet)));

    private static string? Variable(VariableEntry v) => v == new VariableEntry(v.Name) ? Text(v.Name) : Inline(
        ("name", Text(v.Name)), ("lower", Number(v.Lower)), ("upper", Number(v.Upper)), ("start", Number(v.Start)),
        ("integer", v.Integer ? "true" : null));

    private static Block Qpcc(QpccForm form) => Fields(
        ("maximize", form.Maximize ? "true" : null),
        ("quadratic", Matrix(form.Quadratic)),
        ("triangle", form.Triangle switch { true => "true", false => "false", null => null }),
        ("linear", Vector(form.Linear)),
        ("constant", form.Constant == 0 ? null : Number(form.Constant)),
        ("lower", Vector(form.Lower, -None)),
        ("upper", Vector(form.Upper, None)),
        ("start", Vector(form.Start)),
        ("constraints", Rows(form.Constraints, -None)),
        ("g", Rows(form.G, null)),
        ("h", Rows(form.H, null)),
        ("sets", Items(form.Sets, Set)),
        ("integer", form.Integer.Length == 0 ? null : List(form.Integer)),
        ("sos", Items(form.Sos, OrderedSet)));

    private static Block? Rows(RowBlock rows, double? absentLower) => rows.IsEmpty ? null : Fields(
        ("matrix", Matrix(rows.Matrix)),
        ("offset", Vector(rows.Offset)),
        ("lower", Vector(rows.Lower, absentLower)),
        ("upper", Vector(rows.Upper, None)));

    private static Block? Matrix(MatrixEntry? matrix) => matrix switch
    {
        DenseMatrix dense => new Block("[]", Enumerable.Range(0, dense.Rows)
            .Select(i => ("", (object)Vector(dense.Values.Slice(i * dense.Columns, dense.Columns).ToArray())!))),
        CoordinateMatrix sparse => Fields(
            ("shape", List([sparse.Rows, sparse.Columns])), ("row", List(sparse.Row)), ("col", List(sparse.Col)),
            ("data", Vector(sparse.Data) ?? "[]")),
        _ => null,
    };

    private static string Set(SetEntry set) => Inline((set.IsBall ? "ball" : "simplex", Inline(
        ("variables", Members(set.Names, set.Indices)),
        ("center", Vector(set.Center)),
        (set.IsBall ? "radius" : "total", Number(set.Size)))));

    private static string OrderedSet(SosEntry set) => Inline(("type", Number(set.Type)), ("variables", Members(set.Names, set.Indices)));

    private static string Members(string[] names, int[] indices) => names.Length > 0 ? List(names.Select(Text)) : List(indices);

    private static string? Text(string? text) => string.IsNullOrEmpty(text) ? null : JsonWriter.Quote(text);

    private static string? Number(double? number) =>
        number is not double value ? null : double.IsFinite(value) ? Numbers.Format(value) : $"\"{Numbers.Format(value)}\"";

    private static string? Vector(double[] values, double? absent = null) =>
        values.Length == 0 ? null : List(values.Select(value => value == absent ? "null" : Number(value)));

    private static string List<T>(IEnumerable<T> items) => $"[{string.Join(", ", items)}]";

    private static string Inline(params (string Key, string? Value)[] fields) =>
        $"{{ {string.Join(", ", fields.Where(field => field.Value is not null).Select(field => $"\"{field.Key}\": {field.Value}"))} }}";

    private static Block Fields(params (string Key, object? Value)[] fields) =>
        new("{}", fields.Where(field => field.Value is not null).Select(field => ($"\"{field.Key}\": ", field.Value!)));

    private static Block? Items<T>(List<T> items, Func<T, string?> write) =>
        items.Count == 0 ? null : new("[]", items.Select(item => ("", (object)write(item)!)));

    private static void Write(TextWriter writer, string indent, object value)
    {
        if (value is not Block block)
        {
            writer.Write((string)value);
            return;
        }

        writer.Write(block.Brackets[0]);
        string separator = "";
        foreach (var (prefix, item) in block.Lines)
        {
            writer.Write($"{separator}\n{indent}  {prefix}");
            Write(writer, indent + "  ", item);
            separator = ",";
        }

        writer.Write($"\n{indent}{block.Brackets[1]}");
    }

    /// <summary>An object or an array with a line for each value, which is finished text or another block.</summary>
    private sealed record Block(string Brackets, IEnumerable<(string Prefix, object Value)> Lines);
}
