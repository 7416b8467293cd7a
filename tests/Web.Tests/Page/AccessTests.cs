using System.Net;

namespace Perp.Web.Tests.Page;

public sealed class AccessTests(Site site) : PageTest(site)
{
    private readonly Site shared = site;

    [Fact]
    public async Task A_link_to_a_job_leads_through_the_sign_in_and_signing_out_ends_it()
    {
        await Tab.Context.ClearCookiesAsync();
        string id = (await OpenSolvedAsync(Problems.Kth3)).Text("id");
        await SignInAsync("a wrong key");
        await Expect(Tab.GetByRole(AriaRole.Alert)).ToContainTextAsync("does not know that key");

        await SignInAsync(Key);
        await Expect(Verdict).ToContainTextAsync("The problem is solved.");

        await Button("Sign out").ClickAsync();
        await Expect(Tab.GetByLabel("API key")).ToBeVisibleAsync();
        await Tab.GotoAsync($"/jobs/{id}");
        await Expect(Tab.GetByLabel("API key")).ToBeVisibleAsync();
    }

    [Fact]
    public async Task A_session_that_ends_in_the_editor_loses_no_text()
    {
        const string Mine = """{ "mpcc": { "variables": ["mine"] } }""";
        await Tab.GotoAsync("/new");
        await Expect(Tab.Locator(".check-panel")).ToContainTextAsync("Ready to solve");
        await Tab.Context.ClearCookiesAsync();
        await Tab.GetByLabel("Problem document").FillAsync(Mine);

        await SignInAsync(Key);

        await Expect(Tab.GetByLabel("Problem document")).ToHaveValueAsync(Mine);
    }

    /// <summary>Without the header, as on a site that is neither https nor localhost, the page alone must see to it.</summary>
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Signing_out_takes_the_drafts_of_all_tabs_and_ends_the_cookie(bool obeysHeader)
    {
        IPage open = await Tab.Context.NewPageAsync(), away = await Tab.Context.NewPageAsync();
        foreach (var tab in (IPage[])[Tab, open, away])
        {
            await DraftAsync(tab);
        }

        await away.GotoAsync("/healthz");
        var cookie = (await Tab.Context.CookiesAsync()).Single();
        if (!obeysHeader)
        {
            await Tab.RouteAsync("**/signout", async route => await route.FulfillAsync(new()
            {
                Status = (await route.FetchAsync(new() { MaxRedirects = 0 })).Status,
                Headers = [new("Location", "/signin")],
            }));
        }

        await Button("Sign out").ClickAsync();

        foreach (var tab in (IPage[])[Tab, open])
        {
            await Expect(tab.GetByLabel("API key")).ToBeVisibleAsync();
            Assert.Equal(0, await tab.EvaluateAsync<int>("sessionStorage.length + localStorage.length"));
        }

        var withOldCookie = new APIRequestContextOptions { Headers = [new("Cookie", $"{cookie.Name}={cookie.Value}")] };
        Assert.Equal(401, (await Tab.APIRequest.GetAsync("/v1/jobs", withOldCookie)).Status);
        await SignInAsync(Key);
        await Expect(Button("Sign out")).ToBeVisibleAsync();
        await away.GotoAsync("/new");
        await AssertNoDraftAsync(away);
    }

    [Fact]
    public async Task The_next_client_to_sign_in_does_not_get_the_draft()
    {
        await DraftAsync(Tab);
        await Tab.Context.ClearCookiesAsync();
        await Tab.ReloadAsync();

        await SignInAsync(shared.NewKey());

        await AssertNoDraftAsync(Tab);
    }

    /// <summary>Playwright turns off the cache of whole pages that a user's browser has, so this test has a browser of its own.</summary>
    [Fact]
    public async Task Back_shows_no_job_after_signing_out()
    {
        string id = (await Client.SolveAsync(Problems.Kth3)).Text("id");
        await using var browser = await shared.LaunchAsync("--disable-back-forward-cache");
        var tab = await browser.NewPageAsync(new() { BaseURL = shared.Service.Http.ToString() });
        await tab.GotoAsync($"/jobs/{id}");
        await tab.GetByLabel("API key").FillAsync(Key);
        await tab.Keyboard.PressAsync("Enter");
        await Expect(tab.Locator(".verdict")).ToContainTextAsync("The problem is solved.");
        await tab.GetByText("Sign out").ClickAsync();
        await Expect(tab).ToHaveURLAsync("/signin");

        await tab.EvaluateAsync("history.back()");

        await Expect(tab).ToHaveURLAsync($"/signin?returnUrl=%2Fjobs%2F{id}");
        await Expect(tab.GetByLabel("API key")).ToBeEmptyAsync();
    }

    [Fact]
    public async Task Another_clients_job_does_not_exist()
    {
        using var other = shared.Connect(shared.NewKey());
        await Tab.GotoAsync($"/jobs/{(await other.SolveAsync(Problems.Kth3)).Text("id")}");
        await Expect(Tab.Locator("h1")).ToHaveTextAsync("No such job");

        await Link("Go to the jobs").ClickAsync();
        await Expect(Tab.Locator(".empty")).ToContainTextAsync("No jobs yet");
    }

    [Fact]
    public async Task The_pages_files_are_compressed_revalidated_and_confined_to_this_site()
    {
        Client.Http.DefaultRequestHeaders.AcceptEncoding.ParseAdd("gzip");
        using var page = await Client.Http.GetAsync("/");
        using var library = await Client.Http.GetAsync("/assets/plotly.js");
        Assert.StartsWith("default-src 'none'; script-src 'self';", page.Headers.GetValues("Content-Security-Policy").Single());
        Assert.Equal(["gzip"], library.Content.Headers.ContentEncoding);

        Client.Http.DefaultRequestHeaders.IfNoneMatch.Add(library.Headers.ETag!);
        Assert.Equal(HttpStatusCode.NotModified, await Client.StatusAsync("/assets/plotly.js"));
        Assert.Equal(HttpStatusCode.OK, await Client.StatusAsync("/assets/main.js"));
        Assert.Equal(HttpStatusCode.NotFound, await Client.StatusAsync("/assets/absent.js"));
    }

    private static async Task DraftAsync(IPage tab)
    {
        await tab.GotoAsync("/new");
        await Expect(tab.Locator(".check-panel")).ToContainTextAsync("Ready to solve");
        await tab.GetByLabel("Problem document").FillAsync("a confidential draft");
        Assert.Contains("confidential", await tab.EvaluateAsync<string>("JSON.stringify(sessionStorage)"));
    }

    private static async Task AssertNoDraftAsync(IPage tab)
    {
        await Expect(tab.Locator(".check-panel")).ToContainTextAsync("Ready to solve");
        Assert.DoesNotContain("confidential", await tab.EvaluateAsync<string>("JSON.stringify(sessionStorage)"));
    }

    private async Task SignInAsync(string key)
    {
        await Tab.GetByLabel("API key").FillAsync(key);
        await Button("Sign in").ClickAsync();
    }
}
