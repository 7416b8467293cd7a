using Perp.Formats;
using Perp.Solver.Engine;

namespace Perp.Cli.Terminal;

/// <summary>Prints a line for each solve of a sweep as it ends: the parameter, the verdict, and the first variables.</summary>
internal sealed class SweepTable(Screen screen, string parameter, IReadOnlyList<string> variableNames, bool hasSlopes)
{
    /// <summary>With this many, a line of short names fits 120 columns.</summary>
    private const int MostVariables = 5;

    /// <summary>Room for six digits with a sign and an exponent, and for the longest status.</summary>
    private const int FigureWidth = 12, StatusWidth = 15;

    private readonly string[] heading =
        [parameter, "status", "objective", .. hasSlopes ? ["slope"] : Array.Empty<string>(), .. variableNames.Take(MostVariables)];

    private readonly List<string> notes = [];
    private bool hasBegun;

    public void Write(SolveResult result)
    {
        if (!hasBegun)
        {
            screen.Line();
            Print(heading, Style.Faint);
            hasBegun = true;
        }

        string value = Figure.Precise(result.Parameters[parameter]);
        string[] cells =
        [
            value,
            ResultJson.Name(result.Status) + (result.Proven && result.Status == SolveStatus.Solved ? ", proven" : ""),
            Figure.Precise(result.Objective),
            .. hasSlopes ? [Figure.Short(result.Sensitivities?[parameter].Objective)] : Array.Empty<string>(),
            .. result.X.Take(MostVariables).Select(x => Figure.Short(x)),
        ];
        Print(cells, result.Status == SolveStatus.Solved ? Style.Plain : Style.Caution);
        var remarks = result.Status == SolveStatus.Solved ? result.Warnings : [result.Message, .. result.Warnings];
        notes.AddRange(remarks.Select(remark => $"  at {value}: {remark}"));
    }

    public void End()
    {
        if (hasBegun && variableNames.Count > MostVariables)
        {
            screen.Line($"  and {variableNames.Count - MostVariables} more variables: --json or --output gives them all", Style.Faint);
        }

        if (notes.Count > 0)
        {
            screen.Line();
            notes.ForEach(note => screen.Line(note, Style.Caution));
        }
    }

    private void Print(string[] cells, Style style) => screen.Line(
        string.Concat(cells.Select((cell, k) => $"  {cell.PadRight(Math.Max(heading[k].Length, k is 1 or 2 ? StatusWidth : FigureWidth))}"))
            .TrimEnd(),
        style);
}
