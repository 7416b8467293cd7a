using System.Collections.ObjectModel;
using Perp.Formats.Json;
using Perp.Solver.Engine;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Formats;

/// <summary>What a table needs beside a result: the names and limits of the variables, the constraints, and the pairs' g.</summary>
internal sealed record ProblemOutline(string Name, string Form, bool Maximize, Limits Variables, Limits Constraints, Limits Pairs)
{
    /// <summary>False if the objective is absent or a constant.</summary>
    public bool HasObjective { get; init; } = true;

    public IReadOnlyDictionary<string, double> Parameters { get; init; } = ReadOnlyDictionary<string, double>.Empty;

    /// <summary>For a result whose problem is not at hand. Its limits are NaN: not known.</summary>
    public static ProblemOutline OfNames(SolveResult result, string[]? variableNames)
    {
        static Limits Unknown(int count, string[]? names) =>
            new([.. Enumerable.Repeat(double.NaN, count)], [.. Enumerable.Repeat(double.NaN, count)], names);

        return new(
            "",
            "",
            false,
            Unknown(result.X.Count, variableNames),
            Unknown(result.Values.Constraints.Count, null),
            Unknown(result.Values.G.Count, null));
    }

    /// <summary>Each list is <c>{ names, lower, upper }</c>, in the result's order, with null for an absent name or limit.</summary>
    public byte[] ToUtf8()
    {
        var json = new JsonWriter().Open('{');
        json.Key("name").Text(Name);
        json.Key("form").Text(Form);
        json.Key("sense").Text(Maximize ? "maximize" : "minimize");
        json.Key("hasObjective").Truth(HasObjective);
        json.Key("parameters").Figures(Parameters);
        Write(json, "variables", Variables);
        Write(json, "constraints", Constraints);
        Write(json, "pairs", Pairs);
        return json.Close('}').ToUtf8();
    }

    private static void Write(JsonWriter json, string list, Limits limits)
    {
        json.Key(list).Open('{');
        json.Key("names").Texts(limits.Names ?? new string?[limits.Count]);
        json.Key("lower").Figures(limits.Lower);
        json.Key("upper").Figures(limits.Upper);
        json.Close('}');
    }
}
