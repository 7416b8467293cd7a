using System.Text.Json.Nodes;

namespace Perp.Web.Tests.Examples;

/// <summary>The answers are derived in examples/README.md.</summary>
[Collection(nameof(Site))]
public sealed class DocumentTests(Site site)
{
    /// <summary>The binary of a pair whose sides are both 0.</summary>
    private const double Either = double.NaN;

    public static readonly TheoryData<string, double, double[], double[]> Answers = new()
    {
        { "kth3", 0.5, [0, 1], [1] },
        { "kth3-matrices", 0.5, [0, 1], [1] },
        { "stackelberg", 50, [10, 2, 3, 0], [-2, 0, 2] },
        { "power", 4800, [60, 0, 180, 0, 100, 210], [50, 0, 0, 0] },
        { "power-big-m", 4500, [150, 90, 0, 0, 50, 60, 1, Either, 0, 1], [] },
        { "toll", 200, [20, 10, 20, 0, 40], [0, 0, 5] },
        { "wall", 14, [3, 2, 1, 0, 0, 0, 0, 6], [0, 0, 0, 6] },
        { "bilevel-fit", 0.5, [1.5, 3.5, 1.5, 0], [0, 0, 0.5] },
        { "lcp", 0, [1, 0, 2], [0, 2, 0] },
    };

    [Theory]
    [MemberData(nameof(Answers))]
    public async Task An_example_is_solved_at_its_derived_optimum(string example, double objective, double[] x, double[] h)
    {
        using var client = site.Connect(site.NewKey());
        var result = (await client.SolveAsync(Problems.Example(example)))["result"]!;

        Assert.Equal("solved", result.Text("status"));
        Assert.Equal(objective, (double)result["objective"]!, 1e-6);
        AssertNear(x, result["x"]!);
        AssertNear(h, result["values"]!["h"]!);
        Assert.Empty(result["warnings"]!.AsArray());
    }

    [Fact]
    public async Task A_plausible_big_M_proves_a_wrong_answer_where_the_pairs_prove_the_right_one()
    {
        using var client = site.Connect(site.NewKey());
        string bigM = Problems.Example("power-big-m");
        (string Document, double Offer, double Profit)[] forms =
        [
            (Problems.Example("power"), 60, 4800),
            (bigM, 150, 4500),
            (bigM.Replace("\"value\": 100", "\"value\": 210", StringComparison.Ordinal), 60, 4800),
        ];
        foreach (var (document, offer, profit) in forms)
        {
            var result = (await client.SolveAsync(document))["result"]!;

            Assert.True((bool)result["proven"]!, result.ToJsonString());
            Assert.Equal(offer, (double)result["variables"]!["offer"]!, 1e-6);
            Assert.Equal(profit, (double)result["objective"]!, 1e-6);
            Assert.Equal(profit, (double)result["bound"]!, 1e-6 * profit);
        }
    }

    [Fact]
    public void Every_example_has_an_answer_and_a_derivation()
    {
        string folder = Path.Combine(Scratch.Repository, "examples");
        string[] examples = [.. Directory.GetFiles(folder, "*.json").Select(file => Path.GetFileNameWithoutExtension(file)).Order()];

        Assert.Equal(examples, Answers.Select(row => (string)row[0]).Order());
        Assert.All(examples, example => Assert.Contains($"]({example}.json)", File.ReadAllText(Path.Combine(folder, "README.md"))));
    }

    [Fact]
    public async Task The_modelling_pages_bilevel_problem_has_the_answer_that_it_gives()
    {
        string page = await File.ReadAllTextAsync(Path.Combine(Scratch.Repository, "docs", "modelling.md"));
        using var client = site.Connect(site.NewKey());
        var result = (await client.SolveAsync(page.Split("```json\n")[1].Split("```")[0]))["result"]!;

        Assert.Equal("solved", result.Text("status"));
        Assert.Equal(0.5, (double)result["objective"]!, 1e-6);
        AssertNear([2.5, 1.5, 1], result["x"]!);
    }

    private static void AssertNear(double[] expected, JsonNode actual) =>
        Assert.Equal(expected, actual.AsArray().Select(value => (double)value!), (a, b) => a is Either || Math.Abs(a - b) < 1e-5);
}
