using System.Diagnostics.CodeAnalysis;
using Perp.Formats.Builders;
using Perp.Solver.Engine;
using Perp.Solver.Engine.Problems.Expressions;
using Perp.Solver.Engine.Problems.Functions;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Formats.Ampl;

/// <summary>How a problem's pairs and constraints lie among the rows of its .nl file, which a .sol file follows.</summary>
internal sealed record NlLayout(NlHeader Header, int[] PairRows, int[] ConstraintRows, int[] PairVariables);

/// <summary>Turns a text or binary .nl file into the engine's problem.</summary>
internal static class NlReader
{
    public static (Problem Problem, NlLayout Layout) Read(
        ReadOnlyMemory<byte> content, NlNames names, ReadLimits limits, bool relaxIntegrality)
    {
        content = TextDecoder.ToUtf8(content, limits);
        var text = new NlTextScanner(content);
        var header = NlHeader.Read(text);
        header.Check(text.Remaining, limits);
        var body = new NlSegments(header.IsBinary ? new NlBinaryScanner(content, text.Position, header.IsBigEndian) : text, header, limits);

        List<string> warnings = header.Objectives > 1 ? [$"The model has {header.Objectives} objectives, and the first was used."] : [];
        if (!header.IsBinary && text.UnendedLastLine() is { } cut)
        {
            limits.Doubt(cut, warnings);
        }

        string[]? columns = NlNames.IfFitting(names.Columns, header.Variables, header.Variables, ".col", warnings);

        // SCIP names an objective even where it writes none.
        string[]? rows = NlNames.IfFitting(names.Rows, header.Rows, header.Rows + Math.Max(header.Objectives, 1), ".row", warnings);
        var variables = body.Bounds with { Names = columns };
        var discrete = new DiscreteChoices(NlIntegers.Find(header, body), body.OrderedSets.Build(variables));
        discrete = relaxIntegrality ? DiscreteBuilder.Relax(discrete, warnings) : discrete;
        NlIntegers.BoundBinaries(header, variables);
        int[] pairRows = [.. body.Pairs.Select(pair => pair.Row)], constraintRows = [.. Enumerable.Range(0, header.Rows).Except(pairRows)];
        var constraints =
            new Limits(Pick(body.RowLimits.Lower, constraintRows), Pick(body.RowLimits.Upper, constraintRows), Pick(rows, constraintRows));
        var pairs = new Limits(
            [.. body.Pairs.Select(pair => pair.HasLower ? body.Bounds.Lower[pair.Variable] : double.NegativeInfinity)],
            [.. body.Pairs.Select(pair => pair.HasUpper ? body.Bounds.Upper[pair.Variable] : double.PositiveInfinity)],
            Pick(rows, pairRows));

        if (NlLostRanges.Find(body, pairs) is { } lost)
        {
            limits.Doubt(lost, warnings);
        }

        bool maximize = body.Objectives is [{ Maximize: true }, ..];
        var functions = BuildFunctions(body, [.. pairRows, .. constraintRows], maximize);
        var problem = new Problem(functions, variables, body.Start, constraints, pairs, maximize, null, warnings, discrete);
        return (problem, new NlLayout(header, pairRows, constraintRows, [.. body.Pairs.Select(pair => pair.Variable)]));
    }

    [return: NotNullIfNotNull(nameof(values))]
    private static T[]? Pick<T>(T[]? values, int[] indices) => values is null ? null : Array.ConvertAll(indices, index => values[index]);

    private static ExpressionFunctions BuildFunctions(NlSegments body, int[] rowOrder, bool maximize)
    {
        var (expressions, graph) = (body.Expressions, body.Expressions.Graph);
        int Build(NlSegments.Function function) => expressions.Build(function.Expression, function.Terms);

        foreach (var defined in body.Defined)
        {
            expressions.Defined.Add(Build(defined));
        }

        int objective = body.Objectives.Length == 0 ? graph.Constant(0) : Build(body.Objectives[0]);
        int[] rows = [.. body.Pairs.Select(pair => graph.Variable(pair.Variable)), .. rowOrder.Select(row => Build(body.Rows[row]))];
        return new ExpressionFunctions(graph, body.Start.Length, maximize ? graph.Unary(Op.Negate, objective) : objective, rows);
    }
}
