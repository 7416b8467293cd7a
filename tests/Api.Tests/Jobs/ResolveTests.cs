using System.Net;
using System.Text.Json.Nodes;
using Grpc.Core;

namespace Perp.Api.Tests.Jobs;

/// <summary>
/// In the toll example with a demand d of about 30, the toll is (d + 10)/2 and the revenue (d + 10)²/8, whose slope is (d + 10)/4.
/// </summary>
public class ResolveTests
{
    [Fact]
    public async Task A_value_that_leaves_a_limit_undefined_gives_an_infeasible_job_that_can_be_read_whole()
    {
        await using var service = await TestService.StartAsync();

        var job = await service.Client.SolveAsync("""
            { "mpcc": { "parameters": [{ "name": "cap", "value": -1 }], "variables": ["x"], "constraints": ["1 <= x <= sqrt(cap)"] } }
            """);

        Assert.Equal(("infeasible", true), (job["result"]!.Text("status"), (bool)job["result"]!["proven"]!));
        Assert.NotNull((await service.Client.GetAsync($"/v1/jobs/{job.Text("id")}/outline"))["constraints"]);
        Assert.DoesNotContain("NaN", await service.Client.Http.GetStringAsync($"/v1/jobs/{job.Text("id")}/result?format=csv"));
    }

    [Theory, BothStorages]
    public async Task A_job_is_solved_again_from_its_point_and_the_new_one_outlives_it(StorageKind storage)
    {
        await using var service = await TestService.StartAsync(storage, "Perp:Workers=1");
        var first = await service.Client.SolveAsync(Problems.Example("toll"), "sensitivities=true");
        string blocker = await service.Client.SubmitAsync(Problems.Endless);
        const string Values = """{ "parameters": { "demand": 34 } }""";

        var accepted = await PerpClient.ReadAsync(Resolve(service.Client, first.Text("id"), Values, key: "once"), HttpStatusCode.Accepted);
        await service.Client.Grpc.DeleteJobAsync(new() { Id = first.Text("id") });
        await service.Client.CancelAsync(blocker);
        var client = service.Client;
        var second = await PerpClient.ReadAsync(Resolve(client, first.Text("id"), Values, "wait=120", key: "once"));

        string id = second.Text("id");
        Assert.Equal((accepted.Text("id"), "Traffic toll"), (id, second.Text("name")));
        Assert.Equal(242, (double)second["result"]!["objective"]!, 1e-6);
        Assert.Equal("""{"demand":34}""", second["result"]!["parameters"]!.ToJsonString());
        Assert.Equal(11, (double)second["result"]!["sensitivities"]!["demand"]!["objective"]!, 1e-6);
        Assert.Equal("warm start", (await client.HistoryAsync(id))[0].Text("stage"));
        Assert.Equal(34, (double)(await client.GetAsync($"/v1/jobs/{id}/problem"))["mpcc"]!["parameters"]![0]!["value"]!);
        Assert.Equal(34, (double)(await client.GetAsync($"/v1/jobs/{id}/outline"))["parameters"]!["demand"]!);

        var third = await client.Grpc.ResolveJobAsync(new() { Id = id, Name = "third", Parameters = { ["demand"] = 26 } });
        var result = (await client.WatchAsync(third.Id)).Job.Result;
        Assert.Equal(("third", 26), (third.Name, result.Parameters["demand"]));
        Assert.Equal(162, result.Objective, 1e-6);
        Assert.Equal(0.5, result.Sensitivities["demand"].X[0], 1e-6);
    }

    /// <summary>The branch x = 0 costs w and the branch y = 0 costs 1, and each stays a local minimum.</summary>
    [Fact]
    public async Task The_old_branch_hides_a_better_one_only_on_request_and_a_job_without_a_point_is_solved_cold()
    {
        var form = new V1.Mpcc
        {
            Parameters = { new V1.Parameter { Name = "w", Value = 0.5 } },
            Variables = { new V1.Variable { Name = "x" }, new V1.Variable { Name = "y" } },
            Minimize = "w*(x - 1)^2 + (y - 1)^2",
            Complementarities = { new V1.Complementarity { G = "x", H = "y" } },
        };
        await using var service = await TestService.StartAsync("Perp:Workers=1");
        string blocker = await service.Client.SubmitAsync(Problems.Endless);
        string pointless = (await service.Client.Grpc.SubmitJobAsync(new() { Problem = new() { Mpcc = form } })).Id;
        await service.Client.CancelAsync(pointless);
        await service.Client.CancelAsync(blocker);
        var client = service.Client;
        async Task<JsonNode> SolveAsync(string id, string body, string query = "") =>
            await PerpClient.ReadAsync(Resolve(client, id, body, $"wait=120&{query}"));
        static double Objective(JsonNode job) => Math.Round((double)job["result"]!["objective"]!, 6);

        var cold = await SolveAsync(pointless, "");
        var near = await SolveAsync(cold.Text("id"), """{ "parameters": { "w": 2 } }""", "warmStart=true");
        var best = await SolveAsync(near.Text("id"), "{}");

        Assert.Equal([0.5, 2, 1], [Objective(cold), Objective(near), Objective(best)]);
        Assert.True((bool)best["result"]!["proven"]!);
        Assert.Null(best["result"]!["sensitivities"]);
    }

    [Fact]
    public async Task A_bad_request_is_refused_with_its_place_and_cause()
    {
        await using var service = await TestService.StartAsync();
        var client = service.Client;
        string id = await client.SubmitAsync(Problems.Example("toll"), "effort=fast", "taken");
        string matrices = await client.SubmitAsync(Problems.Example("lcp"));
        const string Values = """{ "parameters": { "demand": 1 } }""";

        var details = await Expect.RefusalAsync(
            Resolve(client, id, """{ "parameters": { "demnd": 1 } }"""), HttpStatusCode.BadRequest, "Did you mean 'demand'?");
        Assert.NotNull(details["errors"]!["parameters.demnd"]);
        await Expect.RefusalAsync(Resolve(client, matrices, Values), HttpStatusCode.BadRequest, "the problem has none");
        await Expect.RefusalAsync(Resolve(client, id, Values, "efort=fast"), HttpStatusCode.BadRequest, "Did you mean 'effort'?");
        await Expect.RefusalAsync(Resolve(client, $"{Guid.Empty}", Values), HttpStatusCode.NotFound);
        await Expect.RefusalAsync(Resolve(client, id, Values, key: "taken"), HttpStatusCode.UnprocessableEntity);
        await Expect.RefusalAsync(
            client.Http.PostAsync($"/v1/jobs/{id}/resolve", new StringContent(Values)), HttpStatusCode.UnsupportedMediaType, "JSON");
        await Expect.RefusalAsync(
            client.Grpc.ResolveJobAsync(new() { Id = id, Parameters = { ["demand"] = double.NaN } }),
            StatusCode.InvalidArgument,
            "'demand' must be a finite number");
        Assert.Equal(2, (await client.Grpc.ListJobsAsync(new())).Jobs.Count);
    }

    [Fact]
    public async Task Another_clients_job_cannot_be_solved_again()
    {
        const string Mine = "a-key-that-is-long-enough-1", Theirs = "a-key-that-is-long-enough-2";
        await using var service = await TestService.StartAsync($"Perp:ApiKeys:a={Mine}", $"Perp:ApiKeys:b={Theirs}");
        using PerpClient mine = service.Connect(Mine), theirs = service.Connect(Theirs);
        string id = await theirs.SubmitAsync(Problems.Kth3);

        await Expect.RefusalAsync(Resolve(mine, id, "{}"), HttpStatusCode.NotFound);
        await Expect.RefusalAsync(mine.Grpc.ResolveJobAsync(new() { Id = id }), StatusCode.NotFound);
    }

    private static async Task<HttpResponseMessage> Resolve(PerpClient client, string id, string body, string query = "", string? key = null)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, $"/v1/jobs/{id}/resolve?{query}") { Content = PerpClient.Body(body) };
        request.Headers.Add("Idempotency-Key", key is null ? [] : [key]);
        return await client.Http.SendAsync(request);
    }
}
