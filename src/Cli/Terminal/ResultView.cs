using Perp.Formats;
using Perp.Formats.Text;
using Perp.Solver.Engine;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Cli.Terminal;

/// <summary>A result in words: the verdict, its figures, and the first variables and pairs.</summary>
internal static class ResultView
{
    private const int MostRows = 20, MostSlopes = 4;

    /// <summary>How near a limit counts as on it, as for the multipliers.</summary>
    private const double Active = 1e-6;

    public static void Heading(Screen screen, LoadedProblem loaded) => screen.Line(
        $"{loaded.Name}: {Plain.Count(loaded.Problem.VariableCount, "variable")}, "
        + $"{Plain.Count(loaded.Problem.ConstraintCount, "constraint")}, {Plain.Count(loaded.Problem.PairCount, "pair")}",
        Style.Bold);

    public static string Work(SolveResult result) => $"{result.OuterIterations} outer and {result.InnerIterations} inner iterations";

    public static string Bound(SolveResult result) =>
        Figure.Precise(result.Bound) + (result.Gap is null ? "" : $", gap {Figure.Rough(result.Gap)}");

    public static void Show(Screen screen, SolveResult result, ProblemOutline outline)
    {
        var (meaning, style) = result.Status switch
        {
            SolveStatus.Solved => ("the point is feasible and stationary", Style.Good),
            SolveStatus.Feasible when result.Stationarity != Stationarity.None =>
                ("the point is feasible, but the search for a better one was cut off", Style.Caution),
            SolveStatus.Feasible => ("the point is feasible, but stationarity was not reached", Style.Caution),
            SolveStatus.Infeasible => ("no feasible point was found; this is the least violating one", Style.Bad),
            SolveStatus.Unbounded => ("the objective improves without end", Style.Bad),
            SolveStatus.LimitReached => ("the run was stopped; this is the best point so far", Style.Caution),
            _ => ("the functions are undefined at every point tried", Style.Bad),
        };
        screen.Line();
        screen.Line($"{ResultJson.Name(result.Status)}: {meaning}", style);
        if (result.Proven)
        {
            screen.Field("proven", result.Status == SolveStatus.Solved ? Optimal(result) : "no feasible point exists");
        }

        screen.Field("objective", Figure.Precise(result.Objective) + (outline.Maximize ? " (maximised)" : ""));
        if (result.Bound is not null)
        {
            screen.Field("bound", Bound(result));
        }

        screen.Field("violation", Figure.Rough(result.Violation));
        screen.Field("stationarity", $"{Class(result)}, residual {Figure.Rough(result.StationarityResidual)}");
        if (result.Diagnostics is { } holds)
        {
            screen.Field(
                "diagnostics", $"MPCC-LICQ {Answer(holds.MpccLicq)}, MPCC-MFCQ {Answer(holds.MpccMfcq)}, BCCQ {Answer(holds.Bccq)}");
        }

        screen.Field("method", $"{ResultJson.Name(result.Method)}, {Work(result)}, {Figure.Seconds(result.SolveSeconds)} s");
        if (result.StopReason is not (null or StopReason.Finished))
        {
            screen.Field("stopped by", ResultJson.Name(result.StopReason)!);
        }

        if (result.Message != "")
        {
            screen.Field("message", result.Message);
        }

        foreach (string warning in result.Warnings)
        {
            screen.Field("warning", warning, Style.Caution);
        }

        var (variables, pairs, g, h) = (outline.Variables, outline.Pairs, result.Values.G, result.Values.H);
        var slopes = result.Sensitivities?.Where(slope => slope.Value.X is not null).Take(MostSlopes).ToArray() ?? [];
        ListParameters(screen, result);
        List(screen, ["variable", "value", "bound", .. slopes.Select(slope => $"d/d {slope.Key}")], result.X.Count, j =>
        [
            variables.Names?[j] ?? $"x[{j}]", Figure.Precise(result.X[j]), Side(variables, j, result.X[j]) ?? "",
            .. slopes.Select(slope => Figure.Short(slope.Value.X![j])),
        ]);
        List(screen, ["pair", "g", "h", "active"], g.Count, i =>
            [pairs.Names?[i] ?? $"{i}", Figure.Precise(g[i]), Figure.Precise(h[i]), ActiveSide(pairs, i, g[i], h[i])]);
    }

    private static void ListParameters(Screen screen, SolveResult result)
    {
        var (parameters, slopes) = (result.Parameters.Take(MostRows).ToArray(), result.Sensitivities);
        List(screen, ["parameter", "value", slopes is null ? "" : "d objective"], result.Parameters.Count, k =>
        [
            parameters[k].Key, Figure.Precise(parameters[k].Value),
            slopes is null ? "" : Figure.Precise(slopes[parameters[k].Key].Objective),
        ]);
    }

    /// <summary>A gap tolerance that is wider than the default proves less.</summary>
    private static string Optimal(SolveResult result) =>
        $"no feasible point is better{(result.Gap > new SolverOptions().GapTolerance ? " by more than the gap" : "")}";

    private static string Class(SolveResult result) =>
        result.Stationarity switch
        {
            Stationarity.S => "S (strong)",
            Stationarity.M => "M (Mordukhovich)",
            Stationarity.C => "C (Clarke)",
            Stationarity.W => "W (weak)",
            _ => "none",
        }
        + (result.BStationary is not bool holds ? "" : holds ? ", B-stationary" : ", not B-stationary");

    private static string Answer(bool? holds) => holds is null ? "undecided" : holds.Value ? "holds" : "fails";

    private static string? Side(Limits limits, int index, double? value) =>
        limits.Lower[index] == limits.Upper[index] ? "fixed"
        : IsZero(value - limits.Lower[index]) ? "lower"
        : IsZero(limits.Upper[index] - value) ? "upper"
        : null;

    private static bool IsZero(double? value) => value is >= -Active and <= Active;

    private static string ActiveSide(Limits pairs, int index, double? g, double? h) => (Side(pairs, index, g), IsZero(h)) switch
    {
        _ when double.IsNaN(pairs.Lower[index]) => "",
        (null, true) => "h = 0",
        (null, false) => "neither",
        (_, true) => "both",
        ("fixed", false) => "g fixed",
        (var side, false) => $"g at {side}",
    };

    private static void List(Screen screen, string[] heading, int count, Func<int, string[]> row)
    {
        List<string[]> rows = [];
        while (rows.Count < Math.Min(count, MostRows))
        {
            rows.Add(row(rows.Count));
        }

        if (count > 0)
        {
            screen.Line();
            screen.Table(heading, rows, indent: "  ");
        }

        if (count > MostRows)
        {
            screen.Line($"  and {count - MostRows} more: --json or --output gives them all", Style.Faint);
        }
    }
}
