using Perp.Solver.Engine;

namespace Perp.Formats;

/// <summary>A sweep as CSV: a line for each value of the parameter, with the verdict and the variables.</summary>
internal sealed class SweepCsv(string parameter, IReadOnlyList<string> variableNames, bool hasSlopes)
{
    public void WriteHeader(TextWriter writer) => WriteLine(writer,
    [
        Csv.Cell(parameter), "status", "objective", "proven", "bound", "gap", "violation",
        .. hasSlopes ? [Csv.Cell($"d objective/d {parameter}")] : Array.Empty<string>(),
        .. variableNames.Select(Csv.Cell),
    ]);

    public void Write(TextWriter writer, SolveResult result) => WriteLine(writer,
    [
        Csv.Cell(result.Parameters[parameter]), ResultJson.Name(result.Status), Csv.Cell(result.Objective),
        result.Proven ? "true" : "false", Csv.Cell(result.Bound), Csv.Cell(result.Gap), Csv.Cell(result.Violation),
        .. hasSlopes ? [Csv.Cell(result.Sensitivities?[parameter].Objective)] : Array.Empty<string>(),
        .. result.X.Select(value => Csv.Cell(value)),
    ]);

    private static void WriteLine(TextWriter writer, string[] cells) => writer.Write(string.Join(',', cells) + Csv.LineEnd);
}
