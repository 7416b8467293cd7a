using System.Text.Json;
using System.Text.Json.Nodes;

namespace Perp.Web.Tests.Page;

public sealed class ResultTests(Site site) : PageTest(site)
{
    [Fact]
    public async Task Tables_name_each_row_and_each_pairs_active_side()
    {
        await OpenSolvedAsync(Problems.Example("stackelberg"));
        await Expect(Column(1)).ToHaveTextAsync(["leader", "q[small]", "q[large]", "q[distant]"]);
        await Expect(Column(2)).ToContainTextAsync(["10", "2", "3"]);
        await Expect(Column(3)).ToHaveTextAsync(["inside", "at upper", "inside", "at lower"]);
        await ShowTableAsync("Pairs");
        await Expect(Column(1)).ToHaveTextAsync(["small firm", "large firm", "distant firm"]);
        await Expect(Column(2)).ToHaveTextAsync(["g at upper", "h = 0", "g at lower"]);

        await OpenSolvedAsync(Problems.Example("wall"));
        await ShowTableAsync("Constraints");
        await Expect(Column(1)).ToHaveTextAsync(["ends at the wall", "ends at rest"]);
        await ShowTableAsync("Pairs");
        await Tab.ReloadAsync();
        await Expect(Column(2)).ToHaveTextAsync(["h = 0", "h = 0", "both (biactive)", "g = 0"]);
    }

    [Fact]
    public async Task Plots_show_the_stored_history_with_convergence_on_a_log_scale()
    {
        var history = await Client.HistoryAsync((await OpenSolvedAsync(Problems.Kth3, "method=ll1")).Text("id"));
        await Expect(Tab.Locator(".plot .scatterlayer .trace")).ToHaveCountAsync(4);

        Assert.Equal("log", await Tab.Locator("#convergence-plot").EvaluateAsync<string>("plot => plot.layout.yaxis.type"));
        (string Plot, int Trace, string Field)[] curves =
        [
            ("objective", 0, "objective"),
            ("convergence", 0, "violation"),
            ("convergence", 1, "stationarityResidual"),
            ("convergence", 2, "lambda"),
        ];
        foreach (var (plot, trace, field) in curves)
        {
            double[] drawn = await Tab.Locator($"#{plot}-plot").EvaluateAsync<double[]>($"plot => plot.data[{trace}].y");
            Assert.Equal(history.Count, drawn.Length);
            var points = history.Select(line => (double)line[field]!).Zip(drawn);
            Assert.All(points.Where(point => point.First != 0), point => Assert.Equal(point.First, point.Second));
        }
    }

    [Theory]
    [InlineData(
        """{ "variables": ["x"], "constraints": ["x >= 2", "x <= 1"] }""",
        "",
        "Infeasible",
        "The constraints and pairs could not all be met.")]
    [InlineData("""{ "variables": ["x"], "minimize": "x" }""", "", "Unbounded", "The objective has no limit.")]
    [InlineData(
        """{ "variables": ["x"], "constraints": ["log(-1 - x^2) <= 0"] }""",
        "",
        "Evaluation error",
        "The problem could not be evaluated.")]
    [InlineData(
        """{ "variables": ["x", "y"], "minimize": "(x - 1)^2 + (y - 2)^2", "complementarities": [{ "g": "x", "h": "y" }] }""",
        "method=ll1&maxOuterIterations=1",
        "Solved",
        "The point is stationary, but a better one is near.")]
    [InlineData(
        """{ "variables": ["x"], "minimize": "x^2", "constraints": ["x >= 1"] }""",
        "method=ll1&maxOuterIterations=1",
        "Limit reached",
        "The run ended before it found a feasible point.")]
    public async Task A_status_is_told_in_plain_words_with_the_solvers_reason(string mpcc, string query, string badge, string headline)
    {
        var job = await OpenSolvedAsync($$"""{ "mpcc": {{mpcc}} }""", query);

        await Expect(Tab.Locator(".title .badge")).ToHaveTextAsync(badge);
        await Expect(Verdict.Locator("h2")).ToHaveTextAsync(headline);
        await Expect(Verdict).ToContainTextAsync(job["result"]!.Text("message"));
        await Expect(Column(1)).ToContainTextAsync(["x"]);
    }

    [Theory]
    [InlineData("effort=thorough", "It is proven that no feasible point is better.", "not ruled out")]
    [InlineData("method=ll1", "not ruled out", "proven")]
    public async Task A_solved_point_is_called_global_only_where_that_is_proven(string query, string said, string unsaid)
    {
        await OpenSolvedAsync(Problems.Kth3, query);

        await Expect(Verdict).ToContainTextAsync(said);
        await Expect(Verdict).Not.ToContainTextAsync(unsaid);
    }

    [Fact]
    public async Task No_other_start_is_advised_where_infeasibility_is_proven()
    {
        await OpenSolvedAsync("""{ "mpcc": { "variables": ["x"], "constraints": ["x >= 2", "x <= 1"] } }""");

        await Expect(Verdict).ToContainTextAsync("It is proven that no point meets them all.");
        await Expect(Verdict).Not.ToContainTextAsync("another start");
    }

    [Fact]
    public async Task The_rows_that_an_infeasible_point_violates_can_be_picked_out()
    {
        await OpenSolvedAsync(
            """{ "mpcc": { "variables": [{ "name": "x", "lower": 0, "upper": 1 }], "constraints": ["x <= 5", "x^2 >= 4"] } }""");
        await ShowTableAsync("Constraints");
        await Tab.GetByLabel("Show").SelectOptionAsync("violated");

        await Expect(Column(1)).ToHaveTextAsync(["constraint 1"]);
    }

    [Fact]
    public async Task The_result_the_history_and_the_problem_download()
    {
        string id = (await OpenSolvedAsync(Problems.Kth3)).Text("id");

        Assert.Equal(0.5, (double)JsonNode.Parse(await DownloadAsync("Result as JSON", "kth3-result.json"))!["objective"]!, 1e-7);
        Assert.Contains("\r\nvariable,1,y,", await DownloadAsync("Result as CSV", "kth3-result.csv"));
        string history = await Client.Http.GetStringAsync($"/v1/jobs/{id}/iterations?format=csv");
        Assert.Equal(history, await DownloadAsync("History as CSV", "kth3-history.csv"));
        Assert.Equal(Problems.Kth3, await DownloadAsync("Problem as submitted", "kth3.json"));
    }

    [Fact]
    public async Task Names_with_markup_formulas_and_control_characters_stay_text()
    {
        const string Markup = "<img src=x onerror=alert(1)><b>bold</b>";
        string[] names = [Markup, "=1+1", "two\nlines", "nul\0 and \u202Eturned"];
        await OpenSolvedAsync(JsonSerializer.Serialize(new
        {
            name = Markup,
            mpcc = new
            {
                variables = new[] { new { name = "x", lower = 0, upper = 1 } },
                constraints = names.Select(name => new { name, relation = "x >= 2" }),
                complementarities = new[] { new { name = $"</td>{Markup}", g = "x", h = "1 - x" } },
            },
        }));

        await Expect(Tab.Locator("h1")).ToHaveTextAsync(Markup);
        await ShowTableAsync("Constraints");
        await Expect(Column(1)).ToHaveTextAsync([Markup, "=1+1", @"two\u000Alines", @"nul\u0000 and \u202Eturned"]);
        await ShowTableAsync("Pairs");
        await Expect(Column(1)).ToHaveTextAsync($"</td>{Markup}");
        await Expect(Tab.Locator("main img, main b")).ToHaveCountAsync(0);
        Assert.Contains(",'=1+1,", await DownloadAsync("Result as CSV", "img-src-x-onerror-alert-1-b-bold-b-result.csv"));

        await Link("Jobs").ClickAsync();
        await Expect(Column(1)).ToHaveTextAsync(Markup);
        await Link("New problem").First.ClickAsync();
        await Tab.GetByLabel("Problem document").FillAsync($$"""{ "{{Markup}}": 1 }""");
        await Expect(Tab.Locator(".faults")).ToContainTextAsync(Markup);
        await Expect(Tab.Locator("main img, main b")).ToHaveCountAsync(0);
    }

    [Fact]
    public async Task A_hundred_thousand_variables_are_uploaded_searched_and_sorted_in_a_page_that_stays_small()
    {
        // Pair i wants x = i / 1000 and y = -1, so it ends at that x with y = 0.
        var pairs = Enumerable.Range(1, 50_000).ToList();
        byte[] problem = JsonSerializer.SerializeToUtf8Bytes(new
        {
            mpcc = new
            {
                variables = pairs.SelectMany(i => new[] { $"x[{i}]", $"y[{i}]" }),
                minimize = string.Join(" + ", pairs.Select(i => $"(x[{i}] - {i}e-3)^2 + (y[{i}] + 1)^2")),
                complementarities = pairs.Select(i => new { name = $"site {i}", g = $"x[{i}]", h = $"y[{i}]" }),
            },
            options = new { effort = "fast" },
        });
        await Tab.GotoAsync("/new");
        await Tab.Locator("input[type=file]").SetInputFilesAsync(new FilePayload { Name = "large.json", MimeType = "", Buffer = problem });
        await Expect(Tab.Locator(".facts")).ToContainTextAsync("100,000");
        await Button("Solve").ClickAsync();

        await Expect(Tab.Locator(".pager")).ToContainTextAsync("1–25 of 100,000");
        await Button("Last").ClickAsync();
        await Expect(Column(1).Last).ToHaveTextAsync("y[50000]");
        await Button("Value").DblClickAsync();
        await Expect(Column(1)).ToContainTextAsync(["x[50000]", "x[49999]", "x[49998]"]);
        await Tab.GetByLabel("Filter by name").FillAsync("X[31416]");
        await Expect(Column(2)).ToHaveTextAsync("31.416");
        await Tab.GetByLabel("Filter by name").FillAsync("z");
        await Expect(Tab.Locator(".pager")).ToContainTextAsync("Nothing matches");
        await ShowTableAsync("Pairs");
        await Expect(Tab.GetByLabel("Show").Locator("option")).ToHaveTextAsync(["All pairs", "h = 0: 50,000"]);
        Assert.InRange(await Tab.Locator("*").CountAsync(), 1, 2000);
    }

    private async Task<string> DownloadAsync(string item, string expectedName)
    {
        await Tab.Locator("summary").ClickAsync();
        var download = await Tab.RunAndWaitForDownloadAsync(() => Tab.GetByText(item).ClickAsync());
        Assert.Equal(expectedName, download.SuggestedFilename);
        return await File.ReadAllTextAsync(await download.PathAsync());
    }
}
