using Perp.Formats.Documents;
using V1 = Perp.Contracts.V1;

namespace Perp.Formats.Protobuf;

/// <summary>A well-formed problem document as its message.</summary>
internal static class ProtobufDocumentWriter
{
    public static V1.ProblemDocument ToMessage(Document document)
    {
        var message = new V1.ProblemDocument { Name = document.Name, Options = ProtobufOptions.ToMessage(document.Options) };
        if (document.Mpcc is { } mpcc)
        {
            message.Mpcc = ToMessage(mpcc);
        }
        else
        {
            message.Qpcc = ToMessage(document.Qpcc!);
            document.Qpcc!.Triangle.IfPresent(triangle => message.Qpcc.Triangle = triangle);
        }

        return message;
    }

    private static V1.Mpcc ToMessage(MpccForm form)
    {
        var message = new V1.Mpcc
        {
            Parameters = { form.Parameters.Select(entry => new V1.Parameter { Name = entry.Name, Value = entry.Value!.Value }) },
            Variables = { form.Variables.Select(ToMessage) },
            Definitions = { form.Definitions.Select(entry => new V1.Definition { Name = entry.Name, Expression = entry.Text }) },
            Constraints = { form.Constraints.Select(entry => new V1.Constraint { Name = entry.Name ?? "", Relation = entry.Text }) },
            Complementarities = { form.Complementarities.Select(ToMessage) },
            Sets = { form.Sets.Select(ToMessage) },
            Sos = { form.Sos.Select(ToMessage) },
        };
        form.Minimize.IfPresent(text => message.Minimize = text);
        form.Maximize.IfPresent(text => message.Maximize = text);
        return message;
    }

    private static V1.Variable ToMessage(VariableEntry variable)
    {
        var message = new V1.Variable { Name = variable.Name, Integer = variable.Integer };
        variable.Lower.IfPresent(value => message.Lower = value);
        variable.Upper.IfPresent(value => message.Upper = value);
        variable.Start.IfPresent(value => message.Start = value);
        return message;
    }

    private static V1.Complementarity ToMessage(PairEntry pair)
    {
        var message = new V1.Complementarity { Name = pair.Name ?? "", H = pair.H };
        pair.G.IfPresent(text => message.G = text);
        pair.Variable.IfPresent(name => message.Variable = name);
        pair.Lower.IfPresent(value => message.Lower = value);
        pair.Upper.IfPresent(value => message.Upper = value);
        return message;
    }

    private static V1.VariableSet ToMessage(SetEntry set)
    {
        if (set.IsBall)
        {
            var ball = new V1.Ball { Variables = { set.Names }, Indices = { set.Indices }, Center = { set.Center } };
            set.Size.IfPresent(radius => ball.Radius = radius);
            return new() { Ball = ball };
        }

        var simplex = new V1.Simplex { Variables = { set.Names }, Indices = { set.Indices } };
        set.Size.IfPresent(total => simplex.Total = total);
        return new() { Simplex = simplex };
    }

    private static V1.Qpcc ToMessage(QpccForm form) => new()
    {
        Maximize = form.Maximize,
        Quadratic = ToMessage(form.Quadratic),
        Linear = { form.Linear },
        Constant = form.Constant,
        Lower = { form.Lower },
        Upper = { form.Upper },
        Start = { form.Start },
        Constraints = form.Constraints is { IsEmpty: false } rows
            ? new() { Matrix = ToMessage(rows.Matrix), Lower = { rows.Lower }, Upper = { rows.Upper } }
            : null,
        G = form.G is { IsEmpty: false } g
            ? new() { Matrix = ToMessage(g.Matrix), Offset = { g.Offset }, Lower = { g.Lower }, Upper = { g.Upper } }
            : null,
        H = form.H is { IsEmpty: false } h ? new() { Matrix = ToMessage(h.Matrix), Offset = { h.Offset } } : null,
        Sets = { form.Sets.Select(ToMessage) },
        Integer = { form.Integer },
        Sos = { form.Sos.Select(ToMessage) },
    };

    private static V1.OrderedSet ToMessage(SosEntry set) =>
        new() { Type = (int)set.Type, Variables = { set.Names }, Indices = { set.Indices } };

    private static V1.Matrix? ToMessage(MatrixEntry? matrix) => matrix switch
    {
        DenseMatrix dense => new() { Shape = { dense.Rows, dense.Columns }, Dense = { dense.Values.ToArray() } },
        CoordinateMatrix sparse =>
            new() { Shape = { sparse.Rows, sparse.Columns }, Row = { sparse.Row }, Col = { sparse.Col }, Data = { sparse.Data } },
        _ => null,
    };
}
