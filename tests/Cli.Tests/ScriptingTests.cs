using System.Text.Json.Nodes;

namespace Perp.Cli.Tests;

/// <summary>
/// The flags for programs that run the tool. With a demand d near 30, the toll example earns (d + 10)² / 8 at the toll (d + 10) / 2.
/// </summary>
public class ScriptingTests : CommandTest
{
    [Fact]
    public async Task Progress_is_a_JSON_line_for_each_iteration_beside_the_result()
    {
        Write("toll.json", Problems.Example("toll"));

        var run = (await PerpAsync("solve toll.json --json --progress")).Expect(0);

        JsonNode[] lines = [.. run.Errors.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonNode.Parse(line)!)];
        Assert.Equal(Enumerable.Range(1, lines.Length), lines.Select(line => (int)line["sequence"]!));
        Assert.Equal(200, (double)lines[^1]["objective"]!, 1e-6);
        Assert.Equal(200, (double)run.Json["objective"]!, 1e-6);
    }

    [Fact]
    public async Task A_stored_result_is_the_point_that_is_solved_again_or_judged()
    {
        Write("toll.json", Problems.Example("toll"));
        (await PerpAsync("solve toll.json --output old.json")).Expect(0);

        var again = (await PerpAsync("solve toll.json --json --resolve old.json --set demand=32")).Expect(0).Json;
        var judged = (await PerpAsync("solve toll.json --json --resolve old.json --set demand=32 --max-outer-iterations 0")).Expect(1).Json;

        Assert.Equal(220.5, (double)again["objective"]!, 1e-6);
        Assert.Equal(20, (double)judged["variables"]!["toll"]!, 1e-6);
        Assert.Equal(2, (double)judged["violation"]!, 1e-6);
    }

    /// <summary>A tool that sorts the keys has put the names in another order than x.</summary>
    [Fact]
    public async Task A_stored_result_is_matched_by_name()
    {
        Write("model.json", """{ "mpcc": { "variables": ["b", { "name": "new", "start": 9 }, "c"], "minimize": "b + 10*c" } }""");
        Write("old.json", """{ "status": "solved", "x": [3, 2, 1], "variables": { "a": 1, "b": 2, "c": 3 } }""");

        var judged = (await PerpAsync("solve model.json --json --resolve old.json --max-outer-iterations 0")).Expect(1).Json;

        Assert.Equal(("[2,9,3]", 32), (judged["x"]!.ToJsonString(), (double)judged["objective"]!));
    }

    [Theory]
    [InlineData("", "--resolve old.json", "does not hold one result")]
    [InlineData("[1]", "--resolve old.json", "does not hold one result")]
    [InlineData("""{"x": [1, 2, 3, 4, 5]}""", "--resolve old.json", "It needs a status")]
    [InlineData("""{"status": "solved", "x": [1]}""", "--resolve old.json", "has 1 value, but the problem has 5 variables")]
    [InlineData("""{"status": "solved", "x": [1], "variables": {"q": 1}}""", "--resolve old.json", "has none of this problem's")]
    [InlineData("", "--resolve absent.json", "there is no file 'absent.json'")]
    [InlineData("", "--resolve old.json --server http://127.0.0.1:1", "--resolve solves on this machine")]
    public async Task A_result_that_cannot_be_used_is_refused(string stored, string flags, string cause)
    {
        Write("toll.json", Problems.Example("toll"));
        Write("old.json", stored);

        Assert.Contains(cause, (await PerpAsync($"solve toll.json {flags}")).Expect(2).Errors);
    }
}
