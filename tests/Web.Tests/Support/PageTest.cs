using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Deque.AxeCore.Playwright;

namespace Perp.Web.Tests.Support;

/// <summary>
/// A signed-in browser tab. Every test also fails on an uncaught exception, a breach of the content security policy, a dialog that it did
/// not ask for, or a request to any other host.
/// </summary>
[Collection(nameof(Site))]
public abstract class PageTest(Site site) : IAsyncLifetime
{
    public static readonly float Patience = (float)Eventually.Deadline.TotalMilliseconds;

    private readonly ConcurrentQueue<string> mishaps = new();
    private bool? nextAnswer;

    protected string Key { get; } = site.NewKey();

    protected PerpClient Client { get; private set; } = null!;

    protected IPage Tab { get; private set; } = null!;

    protected ILocator Verdict => Tab.Locator(".verdict");

    protected ILocator Rows => Tab.Locator("tbody tr");

    public async Task InitializeAsync()
    {
        Client = site.Connect(Key);
        var context = await site.Browser.NewContextAsync(new() { BaseURL = site.Service.Http.ToString(), Locale = "en-US" });
        context.SetDefaultTimeout(Patience);
        var form = context.APIRequest.CreateFormData().Set("key", Key);
        await context.APIRequest.PostAsync("/signin", new() { Form = form, MaxRedirects = 0 });
        Tab = await context.NewPageAsync();
        Tab.PageError += (_, error) => mishaps.Enqueue(error);
        Tab.Console += (_, message) =>
            Note(message.Type == "error" && !message.Text.StartsWith("Failed to load", StringComparison.Ordinal), message.Text);
        Tab.Request += (_, request) =>
            Note(request.Url.StartsWith("http", StringComparison.Ordinal) && !new Uri(request.Url).IsLoopback, request.Url);
        Tab.Dialog += async (_, dialog) =>
        {
            (bool? answer, nextAnswer) = (nextAnswer, null);
            Note(answer is null, dialog.Message);
            await (answer == true ? dialog.AcceptAsync() : dialog.DismissAsync());
        };
    }

    public async Task DisposeAsync()
    {
        await Tab.Context.CloseAsync();

        // A test that failed must not leave the only worker busy.
        foreach (var job in (await JobsAsync()).Where(job => job["finishedAt"] is null))
        {
            await Client.CancelAsync(job.Text("id"));
        }

        Client.Dispose();
        Assert.Empty(mishaps);
    }

    protected ILocator Button(string name) => Tab.GetByRole(AriaRole.Button, new() { Name = name, Exact = true });

    protected ILocator Link(string name) => Tab.GetByRole(AriaRole.Link, new() { Name = name, Exact = true });

    protected ILocator Column(int number) => Tab.Locator($"tbody td:nth-child({number})");

    protected ILocator Figure(string name) => Tab.Locator(".figures div", new() { HasTextString = name }).Locator("dd");

    protected Task ShowTableAsync(string name) => Tab.GetByRole(AriaRole.Tab, new() { Name = name }).ClickAsync();

    protected void AnswerNextDialog(bool yes) => nextAnswer = yes;

    protected async Task<JsonNode[]> JobsAsync() => [.. (await Client.GetAsync("/v1/jobs"))["jobs"]!.AsArray()!];

    /// <summary>Solves over REST, opens the job's page and returns the job.</summary>
    protected async Task<JsonNode> OpenSolvedAsync(string problem, string query = "")
    {
        var job = await Client.SolveAsync(problem, query);
        await Tab.GotoAsync($"/jobs/{job.Text("id")}");
        return job;
    }

    protected async Task AssertAccessibleAsync()
    {
        var audit = await Tab.RunAxe();
        string[] findings = [.. audit.Violations.SelectMany(rule => rule.Nodes.Select(node => $"{rule.Id}: {node.Html}"))];
        Assert.True(findings.Length == 0, string.Join('\n', findings));
    }

    private void Note(bool happened, string what)
    {
        if (happened)
        {
            mishaps.Enqueue(what);
        }
    }
}
