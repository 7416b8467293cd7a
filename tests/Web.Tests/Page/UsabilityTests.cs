namespace Perp.Web.Tests.Page;

public sealed class UsabilityTests(Site site) : PageTest(site)
{
    [Theory]
    [InlineData(1280, ColorScheme.Light)]
    [InlineData(340, ColorScheme.Dark)]
    public async Task Every_view_fits_the_window_and_passes_the_accessibility_audit(int width, ColorScheme colours)
    {
        await Tab.SetViewportSizeAsync(width, 800);
        await Tab.EmulateMediaAsync(new() { ColorScheme = colours });
        string id = (await Client.SolveAsync(Problems.Example("wall"), $"name={new string('w', 300)}")).Text("id");
        (string, string)[] views = [("/", "tbody tr"), ("/new", ".facts"), ($"/jobs/{id}#pairs", "#convergence-plot .trace")];

        foreach (var (path, lastDrawn) in views)
        {
            await Tab.GotoAsync(path);
            await Expect(Tab.Locator(lastDrawn).First).ToBeAttachedAsync();
            Assert.Equal(0, await Tab.Locator("html").EvaluateAsync<int>("page => page.scrollWidth - page.clientWidth"));
            await AssertAccessibleAsync();
        }
    }

    [Fact]
    public async Task The_keyboard_alone_solves_an_example_and_reads_its_tables()
    {
        await Tab.GotoAsync("/");
        await TabToAndEnterAsync(Link("Solve an example"));
        await TabToAndEnterAsync(Button("Stackelberg market"));
        await TabToAndEnterAsync(Button("Solve"));

        await TabToAndEnterAsync(Tab.Locator("summary"));
        await Expect(Link("Result as CSV")).ToBeVisibleAsync();
        await Tab.Keyboard.PressAsync("Escape");
        await Expect(Link("Result as CSV")).ToBeHiddenAsync();

        await TabToAndEnterAsync(Tab.Locator("#tab-variables"));
        await Tab.Keyboard.PressAsync("ArrowRight");
        await Tab.Keyboard.PressAsync("ArrowRight");
        await TabToAndEnterAsync(Button("Name"));
        await Expect(Column(1)).ToHaveTextAsync(["distant firm", "large firm", "small firm"]);
    }

    private async Task TabToAndEnterAsync(ILocator target)
    {
        for (int presses = 0; !await target.EvaluateAsync<bool>("target => target === document.activeElement"); presses++)
        {
            Assert.True(presses < 40, $"Tab does not reach {target}.");
            await Tab.Keyboard.PressAsync("Tab");
        }

        await Tab.Keyboard.PressAsync("Enter");
    }
}
