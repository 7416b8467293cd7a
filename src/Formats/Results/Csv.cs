using System.Globalization;
using Perp.Formats.Text;
using Perp.Solver.Engine;
using Perp.Solver.Engine.Problems.Sets;
using V1 = Perp.Contracts.V1;

namespace Perp.Formats;

/// <summary>Histories and results as CSV (RFC 4180). An absent figure is an empty cell, and no text can act as a formula.</summary>
internal static class Csv
{
    /// <summary>Readers may go by position, so a new column comes last.</summary>
    public const string IterationHeader =
        "sequence,stage,lambda,objective,violation,stationarityResidual,innerIterations,elapsedSeconds,bound";

    public const string ResultHeader = "kind,index,name,value,lower,upper,multiplier";

    public const string LineEnd = "\r\n";

    public static string Line(Iteration line) => string.Create(
        CultureInfo.InvariantCulture,
        $"{line.Sequence},{Cell(line.Stage)},{Cell(line.Lambda)},{Cell(line.Objective)},{Cell(line.Violation)},"
        + $"{Cell(line.StationarityResidual)},{line.InnerIterations},{Cell(line.ElapsedSeconds)},{Cell(line.Bound)}");

    public static void WriteIterations(TextWriter writer, IEnumerable<V1.Iteration> lines)
    {
        writer.Write(IterationHeader + LineEnd);
        foreach (var line in lines)
        {
            writer.Write(Line(Messages.ToIteration(line)) + LineEnd);
        }
    }

    /// <summary>The verdict, then a line for each variable, constraint, g, h, parameter and sensitivity.</summary>
    public static void WriteResult(TextWriter writer, SolveResult result, ProblemOutline? outline)
    {
        writer.Write(ResultHeader + LineEnd);
        (string Name, string Value)[] verdict =
        [
            ("status", ResultJson.Name(result.Status)),
            ("objective", Cell(result.Objective)),
            ("violation", Cell(result.Violation)),
            ("stationarityResidual", Cell(result.StationarityResidual)),
            ("stationarity", ResultJson.Name(result.Stationarity)),
            ("proven", result.Proven ? "true" : "false"),
            ("bound", Cell(result.Bound)),
            ("gap", Cell(result.Gap)),
            ("stopReason", ResultJson.Name(result.StopReason) ?? ""),
            ("message", Cell(result.Message)),
            .. result.Warnings.Select(warning => ("warning", Cell(warning))),
        ];
        foreach (var (name, value) in verdict)
        {
            writer.Write($"result,,{name},{value},,,{LineEnd}");
        }

        WriteList(writer, "variable", [.. result.X.Select(value => (double?)value)], result.Multipliers.Bounds, outline?.Variables);
        WriteList(writer, "constraint", result.Values.Constraints, result.Multipliers.Constraints, outline?.Constraints);
        WriteList(writer, "g", result.Values.G, result.Multipliers.G, outline?.Pairs);
        WriteList(writer, "h", result.Values.H, result.Multipliers.H, outline?.Pairs);
        foreach (var (k, (name, value)) in result.Parameters.Index())
        {
            writer.Write($"parameter,{k},{Cell(name)},{Cell(value)},,,{LineEnd}");
        }

        foreach (var (parameter, slopes) in result.Sensitivities?.AsEnumerable() ?? [])
        {
            string kind = Cell($"d/d {parameter}");
            writer.Write($"{kind},,objective,{Cell(slopes.Objective)},,,{LineEnd}");
            foreach (var (j, slope) in slopes.X?.Index() ?? [])
            {
                writer.Write($"{kind},{j},{Cell(outline?.Variables.Names?[j])},{Cell(slope)},,,{LineEnd}");
            }
        }
    }

    /// <summary>A spreadsheet takes a cell that begins with = + - or @ for a formula, unless an apostrophe comes first.</summary>
    public static string Cell(string? text)
    {
        string cell = Plain.Escape(text);
        cell = cell.TrimStart() is ['=' or '+' or '-' or '@' or '＝' or '＋' or '－' or '＠', ..] ? $"'{cell}" : cell;
        return cell.AsSpan().ContainsAny(",;\"") ? $"\"{cell.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : cell;
    }

    public static string Cell(double? figure) => figure is double value && double.IsFinite(value) ? Numbers.Format(value) : "";

    private static void WriteList(
        TextWriter writer, string kind, IReadOnlyList<double?> values, IReadOnlyList<double> multipliers, Limits? list)
    {
        var limits = kind == "h" ? null : list;
        for (int i = 0; i < values.Count; i++)
        {
            writer.Write($"{kind},{i},{Cell(list?.Names?[i])},{Cell(values[i])},{Cell(limits?.Lower[i])},{Cell(limits?.Upper[i])},");
            writer.Write(Cell(i < multipliers.Count ? multipliers[i] : null) + LineEnd);
        }
    }
}
