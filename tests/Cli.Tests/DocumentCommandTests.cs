using System.Globalization;
using System.Text;

namespace Perp.Cli.Tests;

/// <summary>validate, convert and generate.</summary>
public class DocumentCommandTests : CommandTest
{
    [Fact]
    public async Task Validate_prints_the_structure_or_the_faults()
    {
        Write("bad.json", """{ "qpcc": { "linear": [1, 2], "start": [0] } }""");

        AssertHas(
            (await PerpAsync("validate market.nl")).Expect(0).Output,
            "market.nl: valid",
            "maximize, quadratic",
            "2 (1 equation, 0 nonlinear)");
        var run = (await PerpAsync("validate --json market.nl bad.json")).Expect(2);

        Assert.Equal(
            (3, 1, true), ((int)run.JsonLines[0]["variables"]!, (int)run.JsonLines[0]["pairs"]!, (bool)run.JsonLines[0]["quadratic"]!));
        AssertHas(run.Errors, "bad.json:1:40: qpcc.start: This has 1 value");
    }

    [Fact]
    public async Task A_problem_keeps_its_answer_from_nl_to_protobuf_to_json()
    {
        Write("market.col", "q['firm 1']\ny\npair[0].bv\n");
        (await PerpAsync("convert market.nl market.pb --effort thorough")).Expect(0);
        (await PerpAsync("convert market.pb -o market.json.gz")).Expect(0);

        var document = (await PerpAsync("convert market.json.gz")).Expect(0).Json;
        var results = (await PerpAsync("solve --json market.nl market.pb market.json.gz")).Expect(0).JsonLines;

        Assert.Equal(("market", "thorough"), ((string?)document["name"], (string?)document["options"]!["effort"]));
        Assert.Equal("-((q[firm1] - 3)^2 + (y - 3)^2)", (string?)document["mpcc"]!["maximize"]);
        Assert.All(results, result => Assert.Equal(-8, (double)result["objective"]!, 1e-6));
        Assert.Equal(["q['firm 1']", "y", "pair[0].bv"], results[0]["variables"]!.AsObject().Select(entry => entry.Key));
        Assert.Equal(["q[firm1]", "y", "pair_0_bv"], results[2]["variables"]!.AsObject().Select(entry => entry.Key));
    }

    [Fact]
    public async Task A_generated_qpec_depends_on_its_seed_alone_and_solves_to_its_planted_value()
    {
        var first = (await PerpAsync("generate qpec 4 8 high --seed 3")).Expect(0);
        Assert.Equal(first.Output, (await PerpAsync("generate qpec --controls 4 --pairs 8 --degeneracy high --seed 3")).Output);
        Assert.NotEqual(first.Output, (await PerpAsync("generate qpec 4 8 high --seed 4")).Output);

        var result = (await PerpAsync("solve --json", Encoding.UTF8.GetBytes(first.Output))).Expect(0).Json;

        double planted = double.Parse(((string)first.Json["name"]!).Split("planted=")[1], CultureInfo.InvariantCulture);
        Assert.Equal(12, result["x"]!.AsArray().Count);
        Assert.True((double)result["objective"]! <= planted + (1e-6 * Math.Abs(planted)));
    }

    [Fact]
    public async Task A_generated_bound_problem_has_the_sizes_asked_for()
    {
        (await PerpAsync("generate bound 5 7 --density 0.5 --pair-upper 3 -o bound.pb")).Expect(0);

        var form = (await PerpAsync("convert bound.pb")).Expect(0).Json["qpcc"]!;

        Assert.Equal(
            (19, 3.0, 7), (form["linear"]!.AsArray().Count, (double)form["upper"]![18]!, (int)form["g"]!["matrix"]!["shape"]![0]!));
    }

    [Theory]
    [InlineData("generate", "Give 'qpec")]
    [InlineData("generate qpec 4 8 --mixed-degeneracy 1", "--mixed-degeneracy: ")]
    [InlineData("generate qpec --density 1", "does not apply")]
    [InlineData("generate bound four", "not a number")]
    [InlineData("convert kth3.json kth3.nl", "does not write them")]
    [InlineData("convert kth3.json ./kth3.json", "would overwrite")]
    public async Task A_wrong_call_says_what_to_change(string arguments, string advice) =>
        AssertHas((await PerpAsync(arguments)).Expect(2).Errors, advice);
}
