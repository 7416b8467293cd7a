namespace Perp.ServiceBenchmarks;

/// <summary>Takes one figure of a run.</summary>
internal delegate void Report(string row, string value);

/// <summary>Collects figures as they come, shows them on standard error meanwhile, and prints as Markdown.</summary>
internal sealed class Table(string title)
{
    private readonly List<string> columns = [];
    private readonly OrderedDictionary<string, List<string>> rows = [];

    public static double Quantile(IEnumerable<double> values, double fraction)
    {
        double[] sorted = [.. values.Order()];
        return sorted[(int)Math.Round(fraction * (sorted.Length - 1))];
    }

    public Report Column(string name)
    {
        columns.Add(name);
        return (row, value) =>
        {
            rows.TryAdd(row, []);
            rows[row].Add(value);
            Console.Error.WriteLine($"  {name}: {row}: {value}");
        };
    }

    public override string ToString() => columns.Count == 0 ? "" : string.Concat(
        [Line(title, columns), Line("---", columns.Select(_ => "---")), .. rows.Select(row => Line(row.Key, row.Value))]);

    private static string Line(string first, IEnumerable<string> cells) => $"| {first} | {string.Join(" | ", cells)} |\n";
}
