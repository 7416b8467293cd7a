using System.Text.Json.Nodes;

namespace Perp.Web.Tests.Page;

public sealed class SwaggerTests(Site site) : PageTest(site)
{
    [Fact]
    public async Task Try_it_out_solves_every_ready_example_with_the_sign_in_cookie()
    {
        await Tab.GotoAsync("/");
        await Link("API").ClickAsync();
        var operation = Tab.Locator(".opblock", new() { HasTextString = "Solve a problem" });
        await operation.Locator(".opblock-summary-control").ClickAsync();
        await Button("Try it out").ClickAsync();

        foreach (object[] answer in Examples.DocumentTests.Answers)
        {
            string name = JsonNode.Parse(Problems.Example((string)answer[0]))!.Text("name");
            await operation.Locator(".examples-select select").SelectOptionAsync((string)answer[0]);
            await Expect(operation.Locator("textarea")).ToContainTextAsync($"\"name\": \"{name}\"");
            await Button("Execute").ClickAsync();

            var body = operation.Locator(".live-responses-table .highlight-code pre");
            await Expect(body).ToContainTextAsync($"\"name\": \"{name}\"");
            var result = JsonNode.Parse(await body.InnerTextAsync())!["result"]!;
            Assert.Equal("solved", result.Text("status"));
            Assert.Equal((double)answer[1], (double)result["objective"]!, 1e-6);
        }
    }
}
