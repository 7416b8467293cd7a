using System.Globalization;

namespace Perp.Benchmarks.Reports;

/// <summary>A Markdown table under a heading and a note. Its first column is text, and the others are figures.</summary>
internal sealed class Table(string title, string note, params string[] header)
{
    private readonly List<string> lines = [Line(header), Line(header.Select((_, column) => column == 0 ? "---" : "---:"))];

    /// <summary>Three significant digits, without an exponent.</summary>
    public static string Figure(double value) => !double.IsFinite(value) ? "–"
        : value == 0 ? "0"
        : value.ToString($"N{Math.Clamp(2 - (int)Math.Floor(Math.Log10(Math.Abs(value))), 0, 9)}", CultureInfo.InvariantCulture);

    public static string Share(int count, int total) => total == 0 ? "–" : $"{count} ({100.0 * count / total:0.0} %)";

    public void Add(params IEnumerable<object> cells) =>
        lines.Add(Line(cells.Select(cell => cell is double value ? Figure(value) : $"{cell}")));

    public override string ToString() => $"### {title}\n\n{note}\n\n{string.Join('\n', lines)}\n";

    private static string Line(IEnumerable<string> cells) =>
        $"| {string.Join(" | ", cells.Select(cell => cell.Replace("|", "\\|", StringComparison.Ordinal)))} |";
}
