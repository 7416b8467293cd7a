using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;
using Perp.Benchmarks.Comparison;

namespace Perp.Benchmarks.Reports;

/// <summary>
/// Dolan and Moré's profile: the share of problems that a solver brings within 5 % of the best, in at most τ times the fastest time.
/// </summary>
internal static class PerformanceProfile
{
    /// <summary>
    /// Each solver's ascending ratios to the fastest success, infinite where it failed, on the problems that all of them ran.
    /// </summary>
    public static Dictionary<string, double[]> Ratios(IReadOnlyList<Run> runs)
    {
        int solvers = runs.DistinctBy(run => run.Solver).Count();
        var ratios =
            from rivals in runs.GroupBy(run => run.Key)
            where rivals.Count() == solvers
            let fastest = rivals.Min(run => run.Outcome >= Outcome.Near ? run.Seconds : double.PositiveInfinity)
            from run in rivals
            group run.Outcome >= Outcome.Near ? run.Seconds / fastest : double.PositiveInfinity by run.Solver;
        return ratios.ToDictionary(solver => solver.Key, solver => solver.Order().ToArray());
    }

    /// <summary>An SVG picture, or null if there is nothing to compare.</summary>
    public static string? Draw(string suite, IReadOnlyList<Run> runs)
    {
        var ratios = Ratios(runs);
        if (ratios.Count < 2)
        {
            return null;
        }

        double widest = 2 * ratios.Values.SelectMany(values => values).Where(double.IsFinite).Append(5).Max();
        var plot = new PlotModel
        {
            Title = $"{suite}: {ratios.Values.First().Length} runs for each solver",
            Background = OxyColors.White,
            DefaultFont = "Helvetica",
            DefaultFontSize = 13,
            TitleFontSize = 16,
            Padding = new OxyThickness(12, 8, 20, 12),
        };

        // The exporter underestimates the width of text, and the padding makes up for it.
        plot.Legends.Add(new Legend
        {
            LegendPlacement = LegendPlacement.Outside,
            LegendPosition = LegendPosition.RightTop,
            LegendLineSpacing = 8,
            LegendPadding = 36,
            LegendMargin = 0,
        });
        plot.Axes.Add(Gridded(new LogarithmicAxis(), AxisPosition.Bottom, "time, as a multiple of the fastest solver's", 1, widest));
        plot.Axes.Add(Gridded(new LinearAxis(), AxisPosition.Left, "% of runs within 5 % of the best objective", 0, 101));
        foreach (var (solver, values) in ratios)
        {
            bool isPeer = Contender.IsPeer(solver);
            var line = new StairStepSeries { Title = solver, StrokeThickness = 2, LineStyle = isPeer ? LineStyle.Dash : LineStyle.Solid };
            line.VerticalLineStyle = line.LineStyle;
            var corners = values.Where(double.IsFinite).Prepend(1).Append(widest).Distinct();
            line.Points.AddRange(corners.Select(tau => new DataPoint(tau, 100.0 * values.Count(ratio => ratio <= tau) / values.Length)));
            plot.Series.Add(line);
        }

        return SvgExporter.ExportToString(plot, 880, 460, isDocument: true);
    }

    private static Axis Gridded(Axis axis, AxisPosition position, string title, double minimum, double maximum)
    {
        (axis.Position, axis.Title, axis.Minimum, axis.Maximum, axis.MajorGridlineStyle) =
            (position, title, minimum, maximum, LineStyle.Dot);
        axis.AxisTitleDistance = 10;
        return axis;
    }
}
