using Perp.Formats.Documents;

namespace Perp.Formats.Json;

/// <summary>The schema of a problem document in JSON.</summary>
internal sealed class JsonDocumentReader
{
    private static readonly string[] DocumentKeys = ["name", "mpcc", "qpcc", "options"];
    private static readonly string[] MpccKeys =
        ["variables", "definitions", "minimize", "maximize", "constraints", "complementarities", "sets", "sos", "parameters"];
    private static readonly string[] ParameterKeys = ["name", "value"];
    private static readonly string[] VariableKeys = ["name", "lower", "upper", "start", "integer"];
    private static readonly string[] DefinitionKeys = ["name", "expression"], ConstraintKeys = ["name", "relation"];
    private static readonly string[] PairKeys = ["name", "g", "h", "variable", "lower", "upper"];
    private static readonly string[] QpccKeys =
    [
        "maximize", "quadratic", "triangle", "linear", "constant", "lower", "upper", "start", "constraints", "g", "h", "sets", "integer",
        "sos",
    ];
    private static readonly string[] RowKeys = ["matrix", "lower", "upper"];
    private static readonly string[] GKeys = ["matrix", "offset", "lower", "upper"], HKeys = ["matrix", "offset"];
    private static readonly string[] SetKeys = ["ball", "simplex"];
    private static readonly string[] BallKeys = ["variables", "center", "radius"], SimplexKeys = ["variables", "total"];
    private static readonly string[] SosKeys = ["type", "variables"];

    private readonly JsonScanner json;
    private readonly JsonValues values;
    private readonly ReadLimits limits;

    private JsonDocumentReader(ReadOnlyMemory<byte> utf8, ReadLimits limits)
    {
        this.limits = limits;
        json = new JsonScanner(utf8);
        values = new JsonValues(json, limits);
    }

    public static Document Read(ReadOnlyMemory<byte> utf8, ReadLimits limits) => new JsonDocumentReader(utf8, limits).ReadDocument();

    private Document ReadDocument()
    {
        var document = new Document();
        Open("a JSON object with 'mpcc' or 'qpcc'");
        while (json.NextKey(DocumentKeys) is { } key)
        {
            switch (key)
            {
                case "name": document.Name = values.Text() ?? ""; break;
                case "mpcc": document.Mpcc = values.OpenObject("an object") ? ReadMpcc() : null; break;
                case "qpcc": document.Qpcc = values.OpenObject("an object") ? ReadQpcc() : null; break;
                default: document.Options = values.OpenObject("an object") ? ReadOptions() : OptionSet.Empty; break;
            }
        }

        return json.Peek() == JsonScanner.End ? document : throw json.Expected("the end of the file after the document");
    }

    private void Open(string expected)
    {
        if (!json.TryOpen('{'))
        {
            throw json.Expected(expected);
        }
    }

    private OptionSet ReadOptions()
    {
        string[] keys = [.. OptionInfo.Names, "timeLimit"];
        List<KeyValuePair<string, string>> pairs = [];
        while (json.NextKey(keys) is { } key)
        {
            pairs.Add(new(key, json.ReadScalar("a number, a word, true or false")));
        }

        return OptionSet.Parse(pairs);
    }

    private MpccForm ReadMpcc()
    {
        var form = new MpccForm();
        while (json.NextKey(MpccKeys) is { } key)
        {
            switch (key)
            {
                case "parameters": form.Parameters = values.List(limits.Parameters, ReadParameter); break;
                case "variables": form.Variables = values.List(limits.Variables, ReadVariable); break;
                case "definitions": form.Definitions = values.List(limits.Definitions, () => ReadNamedText(DefinitionKeys)); break;
                case "minimize": form.Minimize = values.Text(); break;
                case "maximize": form.Maximize = values.Text(); break;
                case "constraints": form.Constraints = values.List(limits.Rows, ReadConstraint); break;
                case "complementarities": form.Complementarities = values.List(limits.Rows, ReadPair); break;
                case "sos": form.Sos = ReadOrderedSets(byName: true); break;
                default: form.Sets = ReadSets(byName: true); break;
            }
        }

        return form;
    }

    private ParameterEntry ReadParameter()
    {
        Open("an object with 'name' and 'value'");
        var parameter = new ParameterEntry(null, null);
        while (json.NextKey(ParameterKeys) is { } key)
        {
            parameter = key == "name" ? parameter with { Name = values.Text() } : parameter with { Value = values.Scalar() };
        }

        return parameter;
    }

    private VariableEntry ReadVariable()
    {
        if (json.Peek() == '"')
        {
            return new VariableEntry(json.ReadString());
        }

        Open("a name in double quotes, or an object with 'name'");
        string? name = null;
        double? lower = null, upper = null, start = null;
        bool integer = false;
        while (json.NextKey(VariableKeys) is { } key)
        {
            switch (key)
            {
                case "name": name = values.Text(); break;
                case "lower": lower = values.Scalar(); break;
                case "upper": upper = values.Scalar(); break;
                case "integer": integer = values.Truth() ?? false; break;
                default: start = values.Scalar(); break;
            }
        }

        return new VariableEntry(name, lower, upper, start, integer);
    }

    private NamedText ReadConstraint() => json.Peek() == '"' ? new NamedText(null, json.ReadString()) : ReadNamedText(ConstraintKeys);

    private NamedText ReadNamedText(string[] keys)
    {
        Open($"an object with '{keys[0]}' and '{keys[1]}'");
        string? name = null, text = null;
        while (json.NextKey(keys) is { } key)
        {
            (name, text) = key == "name" ? (values.Text(), text) : (name, values.Text());
        }

        return new NamedText(name, text);
    }

    private PairEntry ReadPair()
    {
        Open("an object with 'g' and 'h'");
        string? name = null, g = null, variable = null, h = null;
        double? lower = null, upper = null;
        while (json.NextKey(PairKeys) is { } key)
        {
            switch (key)
            {
                case "name": name = values.Text(); break;
                case "g": g = values.Text(); break;
                case "h": h = values.Text(); break;
                case "variable": variable = values.Text(); break;
                case "lower": lower = values.Scalar(); break;
                default: upper = values.Scalar(); break;
            }
        }

        return new PairEntry(name, g, variable, h, lower, upper);
    }

    private QpccForm ReadQpcc()
    {
        var form = new QpccForm();
        while (json.NextKey(QpccKeys) is { } key)
        {
            switch (key)
            {
                case "maximize": form.Maximize = values.Truth() ?? false; break;
                case "quadratic": form.Quadratic = values.Matrix(); break;
                case "triangle": form.Triangle = values.Truth(); break;
                case "linear": form.Linear = values.Vector(limits.Variables, 0); break;
                case "constant": form.Constant = values.Scalar() ?? 0; break;
                case "lower": form.Lower = values.Vector(limits.Variables, double.NegativeInfinity); break;
                case "upper": form.Upper = values.Vector(limits.Variables, double.PositiveInfinity); break;
                case "start": form.Start = values.Vector(limits.Variables, 0); break;
                case "constraints": form.Constraints = ReadBlock(RowKeys, double.NegativeInfinity); break;
                case "g": form.G = ReadBlock(GKeys, 0); break;
                case "h": form.H = ReadBlock(HKeys, 0); break;
                case "integer": form.Integer = values.Indices(limits.Variables); break;
                case "sos": form.Sos = ReadOrderedSets(byName: false); break;
                default: form.Sets = ReadSets(byName: false); break;
            }
        }

        return form;
    }

    private RowBlock ReadBlock(string[] keys, double defaultLower)
    {
        var block = new RowBlock();
        bool isPresent = values.OpenObject("an object with 'matrix'");
        while (isPresent && json.NextKey(keys) is { } key)
        {
            switch (key)
            {
                case "matrix": block.Matrix = values.Matrix(); break;
                case "offset": block.Offset = values.Vector(limits.Rows, 0); break;
                case "lower": block.Lower = values.Vector(limits.Rows, defaultLower); break;
                default: block.Upper = values.Vector(limits.Rows, double.PositiveInfinity); break;
            }
        }

        return block;
    }

    /// <summary>The sets are disjoint, so all together have no more members than there may be variables.</summary>
    private List<SetEntry> ReadSets(bool byName)
    {
        long members = 0;
        return values.List(limits.Variables, () =>
        {
            Open("an object with 'ball' or 'simplex'");
            var set = json.NextKey(SetKeys) is { } kind ? ReadSet(kind == "ball", byName) : null;
            if (set is null || json.NextKey(SetKeys) is not null)
            {
                throw json.Fault("A set is exactly one of 'ball' and 'simplex'.");
            }

            json.Check(limits.Variables, members += Math.Max(set.Names.Length + set.Indices.Length, set.Center.Length));
            return set;
        });
    }

    private SetEntry ReadSet(bool isBall, bool byName)
    {
        Open("an object with 'variables'");
        var set = new SetEntry(isBall, [], [], [], null);
        while (json.NextKey(isBall ? BallKeys : SimplexKeys) is { } key)
        {
            set = key switch
            {
                "variables" when byName => set with { Names = [.. values.List(limits.Variables, json.ReadString)] },
                "variables" => set with { Indices = values.Indices(limits.Variables) },
                "center" => set with { Center = values.Vector(limits.Variables, 0) },
                _ => set with { Size = values.Scalar() },
            };
        }

        return set;
    }

    /// <summary>These sets may overlap, so their members are counted like a matrix's entries.</summary>
    private List<SosEntry> ReadOrderedSets(bool byName)
    {
        long members = 0;
        return values.List(limits.OrderedSets, () =>
        {
            Open("an object with 'type' and 'variables'");
            var set = new SosEntry(0, [], []);
            while (json.NextKey(SosKeys) is { } key)
            {
                set = key switch
                {
                    "type" => set with { Type = values.Scalar() ?? 0 },
                    _ when byName => set with { Names = [.. values.List(limits.Variables, json.ReadString)] },
                    _ => set with { Indices = values.Indices(limits.Variables) },
                };
            }

            json.Check(limits.OrderedSetMembers, members += set.Names.Length + set.Indices.Length);
            return set;
        });
    }
}
