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
    private const string PyomoRange =
        "This file is probably not the model that was meant. Pyomo writes complements(inequality(lower, a, upper), b) as the equation "
        + "a = lower, and the result is about that. Write complements(b, inequality(lower, a, upper)), where a is a variable that no "
        + "other pair uses.";

    public static (Problem Problem, NlLayout Layout) Read(
        ReadOnlyMemory<byte> content, NlNames names, ReadLimits limits, bool relaxIntegrality)
    {
        content = TextDecoder.ToUtf8(content);
        var text = new NlTextScanner(content);
        var header = NlHeader.Read(text);
        header.Check(text.Remaining, limits);
        var body = new NlSegments(header.IsBinary ? new NlBinaryScanner(content, text.Position, header.IsBigEndian) : text, header, limits);

        var warnings = Warnings(header, content.Span);
        string[]? columns = NlNames.IfFitting(names.Columns, header.Variables, header.Variables, ".col", warnings);
        string[]? rows = NlNames.IfFitting(names.Rows, header.Rows, header.Rows + header.Objectives, ".row", warnings);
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

        if (Enumerable.Range(0, pairs.Count).Where(i => IsPyomoRange(body, body.Pairs[i])).ToArray() is [int first, .. var others])
        {
            warnings.Add($"{PyomoRange} It affects {pairs.Describe("pair", first)}{(others is [] ? "" : $" and {others.Length} more")}.");
        }

        bool maximize = body.Objectives is [{ Maximize: true }, ..];
        var functions = BuildFunctions(body, [.. pairRows, .. constraintRows], maximize);
        var problem = new Problem(functions, variables, body.Start, constraints, pairs, maximize, null, warnings, discrete);
        return (problem, new NlLayout(header, pairRows, constraintRows, [.. body.Pairs.Select(pair => pair.Variable)]));
    }

    /// <summary>
    /// Pyomo takes a pair's limits from its second side, and the row is a free slack for the first. So there are no limits exactly
    /// when the range was taken for the first side.
    /// </summary>
    private static bool IsPyomoRange(NlSegments body, NlPair pair) =>
        pair is { HasLower: false, HasUpper: false }
        && body.Expressions.VariablesOf(body.Rows[pair.Row].Terms).ToArray() is [int slack]
        && slack != pair.Variable
        && double.IsInfinity(body.Bounds.Lower[slack]) && double.IsInfinity(body.Bounds.Upper[slack]);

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

    private static List<string> Warnings(NlHeader header, ReadOnlySpan<byte> content)
    {
        List<string> warnings = [];
        if (header.Objectives > 1)
        {
            warnings.Add($"The model has {header.Objectives} objectives, and the first was used.");
        }

        if (!header.IsBinary && content[^1] is not ((byte)'\n' or (byte)'\r'))
        {
            warnings.Add("The .nl file's last line has no line end. If the file was cut off there, its last number is wrong.");
        }

        return warnings;
    }
}
