namespace Perp.Formats.Documents;

/// <summary>
/// A problem document as it was written, whether in JSON or protobuf. Readers only fill it in; the builders decide what it means
/// and what is wrong with it. An empty vector is an absent one.
/// </summary>
internal sealed class Document
{
    public string Name { get; set; } = "";

    public MpccForm? Mpcc { get; set; }

    public QpccForm? Qpcc { get; set; }

    public OptionSet Options { get; set; } = OptionSet.Empty;
}

internal sealed class MpccForm
{
    public List<ParameterEntry> Parameters { get; set; } = [];

    public List<VariableEntry> Variables { get; set; } = [];

    public List<NamedText> Definitions { get; set; } = [];

    public string? Minimize { get; set; }

    public string? Maximize { get; set; }

    public List<NamedText> Constraints { get; set; } = [];

    public List<PairEntry> Complementarities { get; set; } = [];

    public List<SetEntry> Sets { get; set; } = [];

    public List<SosEntry> Sos { get; set; } = [];
}

internal sealed record ParameterEntry(string? Name, double? Value);

internal sealed record VariableEntry(string? Name, double? Lower = null, double? Upper = null, double? Start = null, bool Integer = false);

/// <summary>A definition and its expression, or a constraint and its relation.</summary>
internal sealed record NamedText(string? Name, string? Text);

internal sealed record PairEntry(string? Name, string? G, string? Variable, string? H, double? Lower, double? Upper);

/// <summary>A ball, whose size is its radius, or a simplex, whose size is its total.</summary>
internal sealed record SetEntry(bool IsBall, string[] Names, int[] Indices, double[] Center, double? Size);

/// <summary>A special ordered set. Its type is 0 if none was given.</summary>
internal sealed record SosEntry(double Type, string[] Names, int[] Indices);

internal sealed class QpccForm
{
    public bool Maximize { get; set; }

    public MatrixEntry? Quadratic { get; set; }

    public bool? Triangle { get; set; }

    public double[] Linear { get; set; } = [];

    public double Constant { get; set; }

    public double[] Lower { get; set; } = [];

    public double[] Upper { get; set; } = [];

    public double[] Start { get; set; } = [];

    public RowBlock Constraints { get; set; } = new();

    public RowBlock G { get; set; } = new();

    public RowBlock H { get; set; } = new();

    public List<SetEntry> Sets { get; set; } = [];

    public int[] Integer { get; set; } = [];

    public List<SosEntry> Sos { get; set; } = [];
}

/// <summary>The constraints, which have no offset; the g, which have all four fields; or the h, which have no limits.</summary>
internal sealed class RowBlock
{
    public MatrixEntry? Matrix { get; set; }

    public double[] Offset { get; set; } = [];

    public double[] Lower { get; set; } = [];

    public double[] Upper { get; set; } = [];

    public bool IsEmpty => Matrix is null && Offset.Length + Lower.Length + Upper.Length == 0;
}

internal abstract record MatrixEntry(int Rows, int Columns)
{
    public const string ShapeRule = "'shape' must be two whole numbers: the rows and the columns.";
}

/// <summary>All values, row after row. A flat one was written as a single list, which stands for one row or for one column.</summary>
internal sealed record DenseMatrix(int Rows, int Columns, ReadOnlyMemory<double> Values, bool IsFlat = false) : MatrixEntry(Rows, Columns);

internal sealed record CoordinateMatrix(int Rows, int Columns, int[] Row, int[] Col, double[] Data) : MatrixEntry(Rows, Columns);
