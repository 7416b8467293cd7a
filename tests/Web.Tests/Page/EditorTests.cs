using System.Text;
using System.Text.RegularExpressions;

namespace Perp.Web.Tests.Page;

public sealed class EditorTests(Site site) : PageTest(site)
{
    private ILocator Text => Tab.GetByLabel("Problem document");

    private ILocator Check => Tab.Locator(".check-panel");

    [Fact]
    public async Task A_newcomer_gets_from_the_empty_list_to_a_solved_example_and_back()
    {
        await Tab.GotoAsync("/");
        await Link("Solve an example").ClickAsync();
        await Expect(Text).ToHaveValueAsync(Problems.Kth3);
        await Expect(Tab.Locator(".examples button")).ToHaveCountAsync(Examples.DocumentTests.Answers.Count);

        await Button("Traffic toll").ClickAsync();
        await Expect(Check.Locator("dd")).ToHaveTextAsync(["5", "1", "3", "maximise, quadratic"]);
        await Button("Solve").ClickAsync();

        await Expect(Verdict).ToContainTextAsync("The problem is solved.");
        await Link("Jobs").ClickAsync();
        await Expect(Rows).ToHaveTextAsync(new Regex("^Traffic tollSolved200"));
    }

    [Fact]
    public async Task Each_fault_is_marked_on_its_token_and_the_list_leads_to_it()
    {
        // The escape stands for one character of the expression, but takes six of the text.
        const string Faulty = """
            { "mpcc": {
                "variables": ["price", "\u03bb"],
                "minimize": "\u03bb^2 + prize",
                "constraints": ["price >= 0", "sqr(price) <= 4"]
            } }
            """;
        await Tab.GotoAsync("/new");
        await Text.FillAsync(Faulty);

        await Expect(Tab.Locator("mark")).ToHaveTextAsync(["prize", "sqr"]);
        await Expect(Check).ToContainTextAsync("2 errors");
        await Expect(Check).ToContainTextAsync("'price'");
        await AssertAccessibleAsync();
        await Button("Line 4: mpcc.constraints[1]").ClickAsync();
        await Tab.Keyboard.TypeAsync("sqrt");
        await Expect(Tab.Locator("mark")).ToHaveTextAsync(["prize"]);

        // A refused Solve selects the fault, so typing mends it.
        await Button("Solve").ClickAsync();
        await Expect(Text).ToBeFocusedAsync();
        await Tab.Keyboard.TypeAsync("price");
        await Expect(Check).ToContainTextAsync("Ready to solve");
        await Expect(Tab.Locator("mark")).ToHaveCountAsync(0);
        Assert.Empty(await JobsAsync());
    }

    [Fact]
    public async Task Unknown_keys_cut_off_text_no_text_and_bad_options_are_told()
    {
        await Tab.GotoAsync("/new");
        await Text.FillAsync("""{ "mpcc": { "varables": ["x"] } }""");
        await Expect(Tab.Locator("mark")).ToHaveTextAsync("\"varables\"");
        await Text.FillAsync("{ \"mpcc\": {\n  \"variables\": [\n");
        await Expect(Tab.Locator("mark")).ToHaveTextAsync("[");
        await Text.FillAsync("");
        await Expect(Check).ToContainTextAsync("Write a problem");

        await Button("kth3").ClickAsync();
        await Tab.GetByLabel("Starts").FillAsync("many");
        await Expect(Tab.GetByLabel("Starts")).ToHaveAttributeAsync("aria-invalid", "true");
        await Expect(Check).ToContainTextAsync("options.starts");
    }

    [Theory]
    [InlineData("model.json", true, "kth3")]
    [InlineData("utf16.json", false, "kth3")]
    [InlineData("model.json.gz", false, "kth3")]
    [InlineData("model.pb", false, "model")]
    [InlineData("model.nl", true, "model")]
    public async Task A_file_is_opened_and_solved(string file, bool editable, string name)
    {
        await Tab.GotoAsync("/new");
        await Expect(Check).ToContainTextAsync("Ready to solve");
        await Text.FillAsync("");
        await OpenAsync(file, Kth3Files.Content(file));
        await Expect(Check).ToContainTextAsync("Ready to solve");
        await Expect(Text).ToBeVisibleAsync(new() { Visible = editable });
        await Button("Solve").ClickAsync();

        await Expect(Tab).ToHaveTitleAsync($"{name}: Solved · Perp");
        Problems.AssertKth3Solved(await Client.JobAsync(Tab.Url.Split('/')[^1]));
    }

    [Fact]
    public async Task A_dropped_file_is_opened()
    {
        await Tab.GotoAsync("/new");
        var files = await Tab.EvaluateHandleAsync(
            "text => { const drag = new DataTransfer(); drag.items.add(new File([text], 'toll.json')); return drag; }",
            Problems.Example("toll"));

        await Text.DispatchEventAsync("drop", new { dataTransfer = files });

        await Expect(Text).ToHaveValueAsync(Problems.Example("toll"));
    }

    [Fact]
    public async Task A_wrong_or_faulty_file_is_explained_and_the_text_is_kept()
    {
        await Tab.GotoAsync("/new");
        await OpenAsync("model.mod", "var x;"u8.ToArray());
        await Expect(Tab.GetByRole(AriaRole.Alert)).ToContainTextAsync("'model.mod' is none of them");

        await OpenAsync("model.json.gz", Kth3Files.Gzip(Encoding.UTF8.GetBytes(Problems.Kth3.Replace("(y - 1)", "(z - 1)"))));
        await Expect(Check).ToContainTextAsync("Line 8: mpcc.minimize");
        await Button("Remove the file").ClickAsync();
        await Expect(Text).ToHaveValueAsync(Problems.Kth3);
    }

    [Fact]
    public async Task Typed_work_outlives_a_reload_and_is_not_replaced_unasked()
    {
        const string Mine = """{ "mpcc": { "variables": ["mine"] } }""";
        await Tab.GotoAsync("/new");
        await Text.FillAsync(Mine);
        await Tab.ReloadAsync();

        AnswerNextDialog(yes: false);
        await Button("kth3").ClickAsync();
        await Expect(Text).ToHaveValueAsync(Mine);
        await OpenSolvedAsync(Problems.Kth3);
        AnswerNextDialog(yes: false);
        await Link("Edit a copy").ClickAsync();
        await Expect(Text).ToHaveValueAsync(Mine);
        AnswerNextDialog(yes: true);
        await Button("kth3").ClickAsync();
        await Expect(Text).ToHaveValueAsync(Problems.Kth3);
    }

    [Fact]
    public async Task A_copy_of_a_job_is_solved_again_with_options_and_a_warm_start()
    {
        string original = (await OpenSolvedAsync(Problems.Example("lcp"))).Text("id");
        await Link("Edit a copy").ClickAsync();
        await Expect(Text).ToHaveValueAsync(Problems.Example("lcp"));
        await Tab.GetByLabel("Name").FillAsync("again");
        await Tab.GetByLabel("Method").SelectOptionAsync("scholtes");
        await Tab.GetByLabel("Check constraint qualifications").CheckAsync();
        await Tab.GetByLabel("Start from the original").CheckAsync();

        var request = await Tab.RunAndWaitForRequestAsync(() => Text.PressAsync("Control+Enter"), sent => sent.Url.Contains("/v1/jobs?"));

        Assert.Contains($"startFrom={original}", request.Url);
        await Expect(Tab).ToHaveTitleAsync("again: Solved · Perp");
        await Expect(Tab.Locator(".title")).ToContainTextAsync("Method scholtes");
        await Expect(Verdict).ToContainTextAsync("MPCC-LICQ holds");
    }

    private async Task OpenAsync(string name, byte[] content)
    {
        var chooser = await Tab.RunAndWaitForFileChooserAsync(() => Button("Open a file…").ClickAsync());
        await chooser.SetFilesAsync(new FilePayload { Name = name, MimeType = "application/octet-stream", Buffer = content });
    }
}
