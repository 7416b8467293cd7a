using Google.Protobuf;
using Perp.Formats.Documents;
using V1 = Perp.Contracts.V1;

namespace Perp.Formats.Protobuf;

/// <summary>A problem document from its protobuf bytes.</summary>
internal static class ProtobufDocumentReader
{
    public static Document Read(ReadOnlySpan<byte> content, ReadLimits limits)
    {
        WireCheck.Run(content, limits);
        try
        {
            var message = V1.ProblemDocument.Parser.ParseFrom(content);
            return new Document
            {
                Name = message.Name,
                Mpcc = message.Mpcc is { } mpcc ? Read(mpcc) : null,
                Qpcc = message.Qpcc is { } qpcc ? Read(qpcc) : null,
                Options = ProtobufOptions.FromMessage(message.Options),
            };
        }
        catch (InvalidProtocolBufferException fault)
        {
            throw new DocumentException(DocumentError.Whole, $"The data is not a perp.v1.ProblemDocument: {fault.Message}");
        }
    }

    private static MpccForm Read(V1.Mpcc form) => new()
    {
        Parameters = [.. form.Parameters.Select(p => new ParameterEntry(p.Name, p.HasValue ? p.Value : null))],
        Variables = [.. form.Variables.Select(v =>
            new VariableEntry(v.Name, v.HasLower ? v.Lower : null, v.HasUpper ? v.Upper : null, v.HasStart ? v.Start : null, v.Integer))],
        Definitions = [.. form.Definitions.Select(definition => new NamedText(definition.Name, definition.Expression))],
        Minimize = form.HasMinimize ? form.Minimize : null,
        Maximize = form.HasMaximize ? form.Maximize : null,
        Constraints = [.. form.Constraints.Select(constraint => new NamedText(constraint.Name, constraint.Relation))],
        Complementarities = [.. form.Complementarities.Select(p => new PairEntry(
            p.Name, p.HasG ? p.G : null, p.HasVariable ? p.Variable : null, p.H, p.HasLower ? p.Lower : null,
            p.HasUpper ? p.Upper : null))],
        Sets = [.. form.Sets.Select((set, index) => Read(set, "mpcc", index))],
        Sos = [.. form.Sos.Select(Read)],
    };

    private static QpccForm Read(V1.Qpcc form) => new()
    {
        Maximize = form.Maximize,
        Quadratic = Read(form.Quadratic, "qpcc.quadratic"),
        Triangle = form.HasTriangle ? form.Triangle : null,
        Linear = [.. form.Linear],
        Constant = form.Constant,
        Lower = [.. form.Lower],
        Upper = [.. form.Upper],
        Start = [.. form.Start],
        Constraints = form.Constraints is not { } rows ? new()
            : new() { Matrix = Read(rows.Matrix, "qpcc.constraints.matrix"), Lower = [.. rows.Lower], Upper = [.. rows.Upper] },
        G = form.G is not { } g ? new()
            : new() { Matrix = Read(g.Matrix, "qpcc.g.matrix"), Offset = [.. g.Offset], Lower = [.. g.Lower], Upper = [.. g.Upper] },
        H = form.H is not { } h ? new() : new() { Matrix = Read(h.Matrix, "qpcc.h.matrix"), Offset = [.. h.Offset] },
        Sets = [.. form.Sets.Select((set, index) => Read(set, "qpcc", index))],
        Integer = [.. form.Integer],
        Sos = [.. form.Sos.Select(Read)],
    };

    private static SosEntry Read(V1.OrderedSet set) => new(set.Type, [.. set.Variables], [.. set.Indices]);

    private static MatrixEntry? Read(V1.Matrix? matrix, string path)
    {
        if (matrix is null || matrix.Equals(new V1.Matrix()))
        {
            return null;
        }

        if (matrix.Shape is not [>= 0 and int rows, >= 0 and int columns])
        {
            throw new DocumentException($"{path}.shape", MatrixEntry.ShapeRule);
        }

        if (matrix.Dense.Count == 0)
        {
            return new CoordinateMatrix(rows, columns, [.. matrix.Row], [.. matrix.Col], [.. matrix.Data]);
        }

        if (matrix.Row.Count + matrix.Col.Count + matrix.Data.Count > 0)
        {
            throw new DocumentException(path, "Give either 'dense', or 'row', 'col' and 'data'.");
        }

        return matrix.Dense.Count == (long)rows * columns
            ? new DenseMatrix(rows, columns, matrix.Dense.ToArray())
            : throw new DocumentException($"{path}.dense", $"This has {matrix.Dense.Count} values, but the shape is {rows} by {columns}.");
    }

    private static SetEntry Read(V1.VariableSet set, string form, int index) =>
        set.Ball is { } b ? new SetEntry(true, [.. b.Variables], [.. b.Indices], [.. b.Center], b.HasRadius ? b.Radius : null)
        : set.Simplex is { } s ? new SetEntry(false, [.. s.Variables], [.. s.Indices], [], s.HasTotal ? s.Total : null)
        : throw new DocumentException($"{form}.sets[{index}]", "A set is exactly one of 'ball' and 'simplex'.");
}
