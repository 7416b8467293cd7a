using System.Text;
using System.Text.Json;
using Perp.Formats.Documents;
using Perp.Solver.Engine;

namespace Perp.Formats.Tests.Support;

internal static class Reading
{
    public static byte[] Bytes(string text) => Encoding.UTF8.GetBytes(text);

    public static LoadedProblem ReadJson(string text, ReadLimits? limits = null) =>
        ProblemReader.Read(Bytes(text), DocumentFormat.Json, limits);

    public static LoadedProblem ReadNl(string text, string options = "") =>
        ProblemReader.Read(Bytes(text), DocumentFormat.Nl, null, OptionSet.Parse(options));

    public static Document DocumentOf(string json)
    {
        new ProblemFile("", Bytes(json), DocumentFormat.Json, Formats.Ampl.NlNames.None, ReadLimits.Default).Load(
            OptionSet.Empty, out var document);
        return document!;
    }

    public static byte[] AsProtobuf(string json) => ProblemWriter.ToBytes(DocumentOf(json), DocumentFormat.Protobuf);

    /// <summary>A document over x, y and flow[3,north], with the text as one of its fields.</summary>
    public static string Algebraic(string field, string text) =>
        $$"""{ "mpcc": { "variables": ["x", "y", "flow[3,north]"], "{{field}}": {{JsonSerializer.Serialize(text)}} } }""";

    /// <summary>The one fault that a refusal names.</summary>
    public static DocumentError Fault(Func<object> read) => Assert.Single(Assert.Throws<DocumentException>(read).Errors);

    public static void AssertFault(string path, string cause, Func<object> read)
    {
        var fault = Assert.Throws<DocumentException>(read);
        Assert.Null(fault.Limit);
        Assert.Equal(path, fault.Errors[0].Path);
        Assert.Contains(cause, fault.Errors[0].Message, StringComparison.Ordinal);
    }

    /// <summary>The objective in the user's sense, and the rows [g | h | constraints].</summary>
    public static (double Objective, double[] Rows) Evaluate(this Problem problem, params double[] x)
    {
        double[] rows = new double[problem.FirstSetRow];
        problem.Functions.EvaluateAsWritten(x, out double objective, rows, new double[rows.Length]);
        return (problem.Maximize ? -objective : objective, rows);
    }

    /// <summary>All that the engine can see of a problem, as text: equal snapshots give equal results.</summary>
    public static string Snapshot(this LoadedProblem loaded)
    {
        var problem = loaded.Problem;
        var (objective, rows) = problem.Evaluate([.. Enumerable.Range(1, problem.VariableCount).Select(j => Math.Sin(j))]);
        var sets =
            problem.Sets.Select(set => $"{JsonSerializer.Serialize(set.Variables)} {set.RowUpper} {set.Curvature} {set.Slope(0, 1)}");
        return $"{Encoding.UTF8.GetString(loaded.Outline().ToUtf8())}\n{loaded.Options}\n{objective} {string.Join(' ', rows)}\n"
            + $"{string.Join(' ', problem.Start)}\n{string.Join('\n', sets)}\n{problem.Choices()}";
    }

    /// <summary>The integer variables, then each ordered set with its type, as in "0 2; sos2 3 1 2".</summary>
    public static string Choices(this Problem problem) => string.Join(
        "; ",
        problem.Discrete.Sets.Select(set => $"sos{set.Width} {string.Join(' ', set.Variables)}")
            .Prepend(string.Join(' ', problem.Discrete.Integers)));

    public static long AllocatedBy(Action action)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        action();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }
}
