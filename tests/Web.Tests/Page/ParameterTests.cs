using System.Text.RegularExpressions;

namespace Perp.Web.Tests.Page;

public sealed class ParameterTests(Site site) : PageTest(site)
{
    /// <summary>With a demand d of about 30, the toll is (d + 10)/2 and the revenue (d + 10)²/8.</summary>
    [Fact]
    public async Task A_parameter_is_edited_and_solved_again_with_sensitivities()
    {
        string id = (await OpenSolvedAsync(Problems.Example("toll"))).Text("id");
        var demand = Tab.GetByRole(AriaRole.Textbox, new() { Name = "demand" });
        await Expect(demand).ToHaveValueAsync("30");

        await demand.FillAsync("3,4");
        await Button("Solve again").ClickAsync();
        await Expect(Tab.Locator(".banner")).ToContainTextAsync(new Regex("parameters.demand.*comma"));

        await demand.FillAsync("34");
        await Tab.GetByLabel("With sensitivities").CheckAsync();
        await demand.PressAsync("Enter");
        await Expect(Tab).Not.ToHaveURLAsync(new Regex(id));
        await Expect(Figure("Objective")).ToHaveTextAsync("242");
        await Expect(demand).ToHaveValueAsync("34");
        await Expect(Tab.Locator(".parameters")).ToContainTextAsync("Objective per unit: 11");
        await ShowTableAsync("Sensitivities");
        await Expect(Column(2)).ToHaveTextAsync(["0.5", "0.25", "0.75", "0", "0.75"]);
        await AssertAccessibleAsync();
    }
}
