using System.Text.Json;
using Perp.Formats.Json;
using Perp.Solver.Engine;
using Perp.Solver.Engine.Model;

namespace Perp.Formats;

/// <summary>What a table needs beside a result: the names and limits of the variables, the constraints, and the pairs' g.</summary>
internal sealed record ProblemOutline(string Name, string Form, bool Maximize, Limits Variables, Limits Constraints, Limits Pairs)
{
    /// <summary>For a result whose problem is not at hand. Its limits are NaN: not known.</summary>
    public static ProblemOutline OfNames(SolveResult result, string[]? variableNames)
    {
        static Limits Unknown(int count, string[]? names) => new([.. Enumerable.Repeat(double.NaN, count)], [.. Enumerable.Repeat(double.NaN, count)], names);

        return new("", "", false, Unknown(result.X.Count, variableNames), Unknown(result.Values.Constraints.Count, null), Unknown(result.Values.G.Count, null));
    }

    /// <summary>Each list is <c>{ names, lower, upper }</c>, in the result's order, with null for an absent name or limit.</summary>
    public void Write(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteString("name", Name);
        json.WriteString("form", Form);
        json.WriteString("sense", Maximize ? "maximize" : "minimize");
        Write(json, "variables", Variables);
        Write(json, "constraints", Constraints);
        Write(json, "pairs", Pairs);
        json.WriteEndObject();
    }

    private static void Write(Utf8JsonWriter json, string list, Limits limits)
    {
        json.WriteStartObject(list);
        json.WriteTexts("names", limits.Names ?? new string?[limits.Count]);
        json.WriteFigures("lower", limits.Lower);
        json.WriteFigures("upper", limits.Upper);
        json.WriteEndObject();
    }
}
