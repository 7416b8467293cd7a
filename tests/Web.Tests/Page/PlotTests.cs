using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Perp.Web.Tests.Page;

public sealed class PlotTests(Site site) : PageTest(site)
{
    [Fact]
    public async Task A_problem_without_an_objective_has_no_plot_of_it_and_no_better_point()
    {
        await OpenSolvedAsync("""{ "mpcc": { "variables": ["x"], "complementarities": [{ "g": "x", "h": "exp(x) - 2" }] } }""");

        await Expect(Verdict).ToContainTextAsync("The problem has no objective");
        await Expect(Verdict).Not.ToContainTextAsync("better");
        await Expect(Tab.Locator("#convergence-plot .scatterlayer")).ToBeAttachedAsync();
        await Expect(Tab.Locator(".plots h2:visible")).ToHaveTextAsync(["Convergence"]);
        await AssertPlotFillsItsCardAsync();
    }

    [Fact]
    public async Task An_objective_that_is_0_all_along_still_has_its_plot()
    {
        // The outline comes only after the first drawing, which then has to make room.
        await Tab.RouteAsync("**/outline", async route =>
        {
            await Tab.Locator("#convergence-plot .scatterlayer").WaitForAsync(new() { State = WaitForSelectorState.Attached });
            await route.ContinueAsync();
        });
        await OpenSolvedAsync("""{ "mpcc": { "variables": [{ "name": "x", "lower": 0, "upper": 0 }], "minimize": "x" } }""", "method=ll1");

        await Expect(Tab.Locator("#objective-plot .scatterlayer .trace")).ToBeVisibleAsync();
        await AssertPlotFillsItsCardAsync();
    }

    [Fact]
    public async Task Any_stage_is_named_and_a_measure_that_it_lacks_is_left_out()
    {
        string[] stages = ["pivoting", "relaxation", "feasibility"];
        var job = await Client.SolveAsync(Problems.Kth3, "method=ll1");
        var lines = stages.Select((stage, i) => new JsonObject
        {
            ["sequence"] = i + 1,
            ["stage"] = stage,
            ["lambda"] = null,
            ["objective"] = null,
            ["violation"] = 2 - i,
            ["stationarityResidual"] = null,
            ["innerIterations"] = 1,
            ["elapsedSeconds"] = i,
        });
        var history = new JsonObject { ["iterations"] = new JsonArray([.. lines]), ["nextPageToken"] = null };
        await Tab.RouteAsync(
            "**/iterations*", route => route.FulfillAsync(new() { ContentType = "application/json", Body = history.ToJsonString() }));
        await Tab.GotoAsync($"/jobs/{job.Text("id")}");

        await Expect(Tab.Locator("#convergence-plot .annotation-text")).ToHaveTextAsync(stages);
        await Expect(Tab.Locator(".plots header .legend li")).ToHaveTextAsync(["Violation"]);
        await ShowTableAsync("History");
        await Expect(Rows).ToContainTextAsync(stages);
    }

    [Fact]
    public async Task The_bound_is_drawn_with_the_objective_and_the_gap_closes()
    {
        var history = await Client.HistoryAsync((await OpenSolvedAsync(Problems.Example("power"), "effort=exhaustive")).Text("id"));

        await Expect(Tab.Locator("#objective-plot .scatterlayer .trace")).ToHaveCountAsync(2);
        await Expect(Tab.Locator(".plots header .legend").First.Locator("li")).ToHaveTextAsync(["Objective", "Bound"]);
        string drawn = await Tab.Locator("#objective-plot").EvaluateAsync<string>("plot => JSON.stringify(plot.data[1].y)");
        Assert.Equal(history.Select(line => (double?)line["bound"]), JsonNode.Parse(drawn)!.AsArray().Select(value => (double?)value));
        await Expect(Figure("Bound")).ToContainTextAsync("4800");
        Assert.InRange(double.Parse((await Figure("Gap").InnerTextAsync()).TrimEnd('%', '\u00A0'), CultureInfo.InvariantCulture), 0, 1e-4);
        await AssertAccessibleAsync();
    }

    [Fact]
    public async Task A_running_search_shows_its_bound_and_keeps_it_when_cancelled()
    {
        // Cornuéjols and Dawande's market split: halve six random sums at once. Fractions can, so the bound stays 0 for a very long time.
        var random = new Random(1);
        var sums = Enumerable.Range(0, 6).Select(_ => Enumerable.Range(0, 50).Select(_ => random.Next(100)).ToArray()).ToArray();
        object[] binaries = [.. Enumerable.Range(0, 50).Select(j => new { name = $"x{j}", lower = 0, upper = 1, integer = true })];
        var mpcc = new
        {
            variables = binaries.Append(new { name = "miss", lower = 0 }),
            minimize = "miss",
            constraints =
                from sum in sums
                from limit in (string[])[$"- miss <= {sum.Sum() / 2}", $"+ miss >= {sum.Sum() / 2}"]
                select $"{string.Join(" + ", sum.Select((weight, j) => $"{weight}*x{j}"))} {limit}",
        };
        string id = await Client.SubmitAsync(JsonSerializer.Serialize(new { mpcc }), "effort=exhaustive&threads=1");
        await Tab.GotoAsync($"/jobs/{id}");

        await Expect(Figure("Absolute gap")).ToHaveTextAsync(new Regex(@"^[1-9]\d*$"));
        await Expect(Tab.Locator("#objective-plot .scatterlayer .trace")).ToHaveCountAsync(2);
        await Client.CancelAsync(id);
        await Expect(Verdict).ToContainTextAsync("No feasible point is better than the bound, and the gap to that is 100");
    }

    [Fact]
    public async Task A_job_without_a_bound_shows_neither_it_nor_a_gap()
    {
        await OpenSolvedAsync(Problems.Example("toll"), "effort=fast");

        await Expect(Tab.Locator("#objective-plot .scatterlayer .trace")).ToHaveCountAsync(1);
        await Expect(Verdict).Not.ToContainTextAsync(new Regex("bound|gap", RegexOptions.IgnoreCase));
    }

    private Task<IJSHandle> AssertPlotFillsItsCardAsync() => Tab.Locator("#convergence-plot").EvaluateHandleAsync("""
        async plot => {
          while (Math.abs(plot.querySelector('svg').clientWidth - plot.clientWidth) > 1) {
            await new Promise(requestAnimationFrame);
          }
        }
        """).WaitAsync(Eventually.Deadline);
}
