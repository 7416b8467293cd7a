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

    private async Task SignInAsync(string key)
    {
        await Tab.GetByLabel("API key").FillAsync(key);
        await Button("Sign in").ClickAsync();
    }
}
