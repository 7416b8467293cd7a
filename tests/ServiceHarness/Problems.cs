using System.Text.Json;
using System.Text.Json.Nodes;

namespace Perp.ServiceHarness;

public static class Problems
{
    public static string Kth3 { get; } = Example("kth3");

    /// <summary>
    /// Runs until it is stopped: λ shrinks by a millionth at each step, and the pairs hold only as λ goes to 0. It has enough pairs that
    /// its history grows by hundreds of lines a second, not by millions.
    /// </summary>
    public static string Endless { get; } = Pairs(2000, new { method = "ll1", rho = 0.999999, maxOuterIterations = int.MaxValue });

    public static string Example(string name) => File.ReadAllText(Path.Combine(Scratch.Repository, "examples", $"{name}.json"));

    /// <summary>Of kth3's two branches, x = 0 gives ½ at y = 1, and y = 0 gives 1 at x = 1.</summary>
    public static void AssertKth3Solved(JsonNode job)
    {
        Assert.True(job.Text("state") == "succeeded", job.ToJsonString());
        var result = job["result"]!;
        Assert.Equal("solved", result.Text("status"));
        Assert.Equal(0.5, (double)result["objective"]!, 1e-7);
        Assert.Equal([0.0, 1.0], result["x"]!.AsArray().Select(value => (double)value!), (a, b) => Math.Abs(a - b) < 1e-6);
    }

    /// <summary>So many independent copies of kth3, as sparse matrices.</summary>
    public static string Pairs(int count, object options)
    {
        int[] pairs = [.. Enumerable.Range(0, count)], all = [.. Enumerable.Range(0, 2 * count)];
        int[] square = [2 * count, 2 * count], wide = [count, 2 * count];
        object Side(int first) =>
            new { matrix = new { shape = wide, row = pairs, col = pairs.Select(i => first + (2 * i)), data = pairs.Select(_ => 1) } };
        return JsonSerializer.Serialize(new
        {
            qpcc = new
            {
                quadratic = new { shape = square, row = all, col = all, data = all.Select(i => 1 + (i % 2)) },
                linear = all.Select(i => -1 - (i % 2)),
                constant = 1.5 * count,
                g = Side(0),
                h = Side(1),
            },
            options,
        });
    }
}
