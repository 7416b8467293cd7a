using Perp.Formats.Documents;
using Perp.Formats.Expressions;
using Perp.Formats.Text;
using Perp.Solver.Engine;

namespace Perp.Formats;

/// <summary>New values for a problem's parameters, as a user gave them. A fault's path is <c>parameters.NAME</c>.</summary>
internal static class ParameterValues
{
    /// <summary>A name as problems and results spell it.</summary>
    public static string NameOf(string written) => Names.Canonical(written.Trim()).ToString();

    /// <summary>The problem with these values.</summary>
    /// <exception cref="DocumentException">A name is unknown or repeated, or a value is not finite.</exception>
    public static LoadedProblem With(this LoadedProblem loaded, IEnumerable<KeyValuePair<string, double>> values)
    {
        var faults = new Faults();
        Dictionary<string, double> found = [];
        foreach (var (written, value) in values)
        {
            string name = NameOf(written);
            string? fault = !loaded.Problem.Parameters.ContainsKey(name) ? Unknown(loaded.Problem, name)
                : !double.IsFinite(value) ? $"The parameter {Plain.Quote(name)} must be a finite number, but it is {Numbers.Format(value)}."
                : !found.TryAdd(name, value) ? $"The parameter {Plain.Quote(name)} is given twice."
                : null;
            if (fault is not null)
            {
                faults.Add($"parameters.{Plain.Quote(name)[1..^1]}", fault);
            }
        }

        faults.ThrowIfAny();
        return found.Count == 0 ? loaded : loaded with { Problem = loaded.Problem.WithParameters(found) };
    }

    /// <summary>The document, written anew with the values of a problem that was read from it.</summary>
    public static byte[] Rewrite(Document document, DocumentFormat format, Problem problem)
    {
        document.Mpcc!.Parameters = [.. problem.Parameters.Select(parameter => new ParameterEntry(parameter.Key, parameter.Value))];
        return ProblemWriter.ToBytes(document, format);
    }

    private static string Unknown(Problem problem, string name) => problem.Parameters.Count == 0
        ? $"Unknown parameter {Plain.Quote(name)}: the problem has none. An mpcc declares them under 'parameters'."
        : $"Unknown parameter {Plain.Quote(name)}.{Spelling.Suggest(Spelling.Nearest(name, problem.Parameters.Keys))}";
}
