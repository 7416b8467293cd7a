using System.Globalization;

namespace Perp.Web.Tests.Page;

public sealed class LiveJobTests(Site site) : PageTest(site)
{
    [Fact]
    public async Task A_job_is_followed_from_the_queue_through_growing_plots_until_it_is_cancelled()
    {
        string blocker = await Client.SubmitAsync(Problems.Endless);
        string id = await Client.SubmitAsync(Problems.Endless);
        await Tab.GotoAsync($"/jobs/{id}");
        await Expect(Verdict).ToContainTextAsync("Waiting for a worker.");

        await Client.CancelAsync(blocker);
        await Expect(Verdict).ToContainTextAsync("Solving.");
        await PlotsGrowAsync();
        await Button("Cancel").ClickAsync();

        await Expect(Verdict).ToContainTextAsync("The job was cancelled, and its best point was kept.");
        await Expect(Tab.Locator(".pager")).ToContainTextAsync("of 4,000");
        await Expect(Button("Cancel")).ToBeHiddenAsync();
        await AssertWholeHistoryAsync(Client, id);
    }

    [Fact]
    public async Task Without_keys_the_page_follows_a_job_through_a_restart_of_the_service()
    {
        using var data = new Scratch();
        string[] settings = [$"Perp:DataDirectory={data.Path}", $"Perp:HttpPort={Scratch.FreePort()}"];
        await using var first = await ServiceProcess.StartAsync(settings);
        using var client = new PerpClient(first.Http, first.Grpc);
        string id = await client.SubmitAsync(Problems.Endless);
        await Tab.GotoAsync($"{first.Http}jobs/{id}");
        await PlotsGrowAsync();
        await Expect(Button("Sign out")).ToHaveCountAsync(0);

        await first.TerminateAsync();
        await Expect(Tab.GetByRole(AriaRole.Alert)).ToHaveTextAsync("The service cannot be reached. Trying again…");
        await using var second = await ServiceProcess.StartAsync(settings);

        await Expect(Tab.GetByRole(AriaRole.Alert)).ToBeHiddenAsync();
        await PlotsGrowAsync();
        await Expect(Verdict).ToContainTextAsync("Solving");
        await client.CancelAsync(id);
        await AssertWholeHistoryAsync(client, id);
    }

    [Fact]
    public async Task A_hidden_tab_gives_up_its_connection_and_catches_up_when_it_is_shown()
    {
        const string SetHidden = """
            hidden => {
              Object.defineProperty(document, 'hidden', { value: hidden, configurable: true });
              document.dispatchEvent(new Event('visibilitychange'));
            }
            """;
        var closed = new TaskCompletionSource<IRequest>();
        Tab.RequestFailed += (_, request) => closed.TrySetResult(request);
        string id = await Client.SubmitAsync(Problems.Endless);
        await Tab.GotoAsync($"/jobs/{id}");
        await PlotsGrowAsync();

        await Tab.EvaluateAsync(SetHidden, true);
        Assert.Contains("/events", (await closed.Task.WaitAsync(Eventually.Deadline)).Url);
        await Client.ProgressAsync(id);
        await Client.CancelAsync(id);
        await Tab.EvaluateAsync(SetHidden, false);

        await Expect(Verdict).ToContainTextAsync("The job was cancelled");
        await AssertWholeHistoryAsync(Client, id);
    }

    [Fact]
    public async Task A_job_without_a_result_says_why_and_offers_none()
    {
        using var data = new Scratch();
        await using var small = await ServiceProcess.StartAsync($"Perp:DataDirectory={data.Path}", "Perp:Limits:MaxJobMemoryBytes=1000");
        using var client = new PerpClient(small.Http, small.Grpc);
        var job = await client.SolveAsync(Problems.Pairs(2000, new { method = "scholtes" }));

        await Tab.GotoAsync($"{small.Http}jobs/{job.Text("id")}");

        await Expect(Verdict.Locator(".words > *")).ToHaveTextAsync(["The job failed.", job.Text("error")]);
        await Tab.Locator("summary").ClickAsync();
        await Expect(Tab.Locator(".menu a:visible")).ToHaveTextAsync(["History as CSV"]);
    }

    [Fact]
    public async Task A_job_that_is_deleted_while_it_is_watched_is_gone()
    {
        string id = await Client.SubmitAsync(Problems.Endless);
        await Tab.GotoAsync($"/jobs/{id}");
        await Expect(Figure("Stage")).ToBeVisibleAsync();

        await Client.StatusAsync($"/v1/jobs/{id}", HttpMethod.Delete);

        await Expect(Tab.Locator("h1")).ToHaveTextAsync("No such job");
    }

    [Fact]
    public async Task A_long_history_is_thinned_without_losing_its_ends_or_a_spike()
    {
        await Tab.GotoAsync("/");
        int[] kept = await Tab.EvaluateAsync<int[]>("""
            async () => {
              const { thin } = await import('/assets/job/series.js');
              const special = { 31416: 100, 77777: -100, 77778: null };
              const lines = Array.from({ length: 100000 }, (_, i) =>
                ({ sequence: i + 1, objective: i + 1 in special ? special[i + 1] : Math.sin(i) }));
              return thin(lines, 'objective').map((line) => line.sequence);
            }
            """);

        Assert.InRange(kept.Length, 300, 602);
        Assert.Equal(kept.Order(), kept);
        Assert.Superset(new HashSet<int> { 1, 31_416, 77_777, 100_000 }, kept.ToHashSet());
    }

    private async Task PlotsGrowAsync()
    {
        Task<int> LastDrawnAsync() => Tab.Locator("#convergence-plot").EvaluateAsync<int>("plot => plot.data?.[0].x.at(-1) ?? 0");

        int seen = await Eventually.GetAsync(LastDrawnAsync, last => last > 0);
        await Eventually.GetAsync(LastDrawnAsync, last => last > seen);
    }

    /// <summary>The page takes only rising sequences, so if it has as many lines as the last sequence, it has each once.</summary>
    private async Task AssertWholeHistoryAsync(PerpClient client, string id)
    {
        int last = (await client.JobAsync(id)).LastSequence();
        await Expect(Tab.Locator("#tab-history .count")).ToHaveTextAsync(last.ToString("N0", CultureInfo.InvariantCulture));
    }
}
