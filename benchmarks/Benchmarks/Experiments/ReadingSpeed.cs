using System.Text.Encodings.Web;
using System.Text.Json;
using Perp.Benchmarks.Reports;
using Perp.Formats;

namespace Perp.Benchmarks.Experiments;

/// <summary>Time and memory from the bytes of a JSON document to the engine's model.</summary>
internal static class ReadingSpeed
{
    private static readonly JsonSerializerOptions Unescaped = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static Table Measure(string path) => Measure([(Path.GetFileName(path), () => File.ReadAllBytes(path))]);

    /// <summary>The usual dense document has the shape of the linearly constrained family at 1,000 variables.</summary>
    public static Table Measure() => Measure(
    [
        ("dense matrices", () => Dense(1000)),
        ("dense matrices × 10", () => Dense(3162)),
        ("coordinates", () => Sparse(100_000)),
        ("coordinates × 10", () => Sparse(1_000_000)),
        ("expressions", () => Expressions(20_000)),
        ("expressions × 10", () => Expressions(200_000)),
    ]);

    private static Table Measure((string Name, Func<byte[]> Make)[] documents)
    {
        var table = new Table(
            "Reading JSON",
            $"The fastest of four readings. Allocation counts all bytes, so it bounds the peak. {Machine.Description}.",
            "document", "MB", "Perp s", "JsonDocument.Parse s", "ratio", "ns a byte", "bytes allocated a byte");
        foreach (var (name, make) in documents)
        {
            byte[] bytes = make();
            long allocated = 0;
            double[] seconds = Timing.Fastest(4, Ours, () => Timing.Seconds(() => JsonDocument.Parse(bytes).Dispose()));
            table.Add(name, bytes.Length / 1e6, seconds[0], seconds[1], seconds[0] / seconds[1],
                1e9 * seconds[0] / bytes.Length, (double)allocated / bytes.Length);

            double Ours()
            {
                GC.Collect();
                long before = GC.GetTotalAllocatedBytes(precise: true);
                double time = Timing.Seconds(() => ProblemReader.Read(bytes, DocumentFormat.Json, ReadLimits.Local));
                allocated = GC.GetTotalAllocatedBytes(precise: true) - before;
                return time;
            }
        }

        return table;
    }

    private static byte[] Dense(int n)
    {
        var random = new Random(1);
        int pairs = 4 * n / 5, rows = n / 10;
        double[][] Matrix(int count) => [.. Enumerable.Range(0, count).Select(_ => Numbers(random, n))];
        double[][] quadratic = Matrix(n);
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j < i; j++)
            {
                quadratic[j][i] = quadratic[i][j];
            }
        }

        return JsonSerializer.SerializeToUtf8Bytes(new
        {
            qpcc = new
            {
                quadratic,
                linear = Numbers(random, n),
                constraints = new { matrix = Matrix(rows), upper = Numbers(random, rows) },
                g = new { matrix = Band(random, pairs, n, 1) },
                h = new { matrix = Matrix(pairs), offset = Numbers(random, pairs) },
            },
        });
    }

    private static byte[] Sparse(int n)
    {
        var random = new Random(1);
        var (g, h) = (new { matrix = Band(random, n / 2, n, 1) }, new { matrix = Band(random, n / 2, n, 6) });
        return JsonSerializer.SerializeToUtf8Bytes(
            new { qpcc = new { quadratic = Band(random, n, n, 1), linear = Numbers(random, n), g, h } });
    }

    private static byte[] Expressions(int n)
    {
        var random = new Random(1);
        var all = Enumerable.Range(0, n);
        return JsonSerializer.SerializeToUtf8Bytes(
            new
            {
                mpcc = new
                {
                    variables = all.Select(i => new { name = $"x[{i}]", lower = 0, start = random.NextDouble() }),
                    minimize = string.Join(" + ", all.Select(i => $"(x[{i}] - {random.NextDouble()})^2")),
                    constraints = all.Select(i => $"exp(x[{i}]) * x[{(i + 1) % n}] <= {1 + random.NextDouble()}"),
                    complementarities = all.Select(i => new { g = $"x[{i}]", h = $"2*x[{i}] - x[{(i + 7) % n}] + {random.NextDouble()}" }),
                },
            },
            Unescaped);
    }

    private static object Band(Random random, int rows, int columns, int width)
    {
        var entries = Enumerable.Range(0, rows * width);
        return new
        {
            shape = new[] { rows, columns },
            row = entries.Select(k => k / width),
            col = entries.Select(k => ((k / width) + (k % width)) % columns),
            data = Numbers(random, rows * width),
        };
    }

    private static double[] Numbers(Random random, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => random.NextDouble() - random.NextDouble())];
}
