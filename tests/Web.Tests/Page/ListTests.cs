namespace Perp.Web.Tests.Page;

public sealed class ListTests(Site site) : PageTest(site)
{
    [Fact]
    public async Task The_list_keeps_up_with_new_jobs_and_keeps_the_focus()
    {
        string id = await Client.SubmitAsync(Problems.Endless, "name=first");
        await Tab.GotoAsync("/");
        await Expect(Column(2)).ToHaveTextAsync(["Running"]);
        await Link("first").FocusAsync();

        await Client.CancelAsync(id);
        await Client.SolveAsync(Problems.Kth3);

        await Expect(Column(2)).ToHaveTextAsync(["Solved", "Cancelled"]);
        await Expect(Link("first")).ToBeFocusedAsync();
        await Link("Cancelled").ClickAsync();
        await Expect(Column(1)).ToHaveTextAsync(["first"]);
        await Link("Failed").ClickAsync();
        await Expect(Tab.Locator(".empty")).ToContainTextAsync("No jobs here");
    }

    [Fact]
    public async Task Older_jobs_are_on_the_next_page_and_can_be_deleted()
    {
        for (int job = 0; job <= 50; job++)
        {
            await Client.SolveAsync(Problems.Kth3, $"name=job{job}&effort=fast");
        }

        await Tab.GotoAsync("/");
        await Expect(Rows).ToHaveCountAsync(50);
        await Link("Older").ClickAsync();
        await Link("job0").ClickAsync();
        AnswerNextDialog(yes: true);
        await Button("Delete").ClickAsync();

        await Expect(Column(1).Last).ToHaveTextAsync("job1");
        await Expect(Link("Older")).ToBeHiddenAsync();
    }
}
