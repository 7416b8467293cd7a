using System.Text.Json.Nodes;

namespace Perp.Api.Tests.Compatibility;

/// <summary>Holds this version to what every release stored and promised.</summary>
public class CompatibilityTests
{
    [Fact]
    public async Task This_version_has_its_fixtures()
    {
        if (Environment.GetEnvironmentVariable("PERP_WRITE_FIXTURES") is not null)
        {
            await new Fixtures(Fixtures.CurrentVersion).WriteAsync();
        }

        Assert.Contains(Fixtures.CurrentVersion, Fixtures.Versions);
    }

    [Theory, BothStorages]
    public async Task The_database_of_every_release_opens_whole_and_its_unfinished_jobs_go_on(StorageKind storage)
    {
        foreach (var release in Fixtures.Versions.Select(version => new Fixtures(version)))
        {
            await using var service = await TestService.PrepareAsync(storage, "Perp:Limits:MaxHistoryLines=5");
            await release.RestoreAsync(storage, service);
            await service.RestartAsync();
            var client = service.Client;
            var answers = release.Answers(storage);
            foreach (var (route, answer) in answers)
            {
                Assert.Empty(Losses(answer, await client.GetAsync(route)));
            }

            Assert.Contains(
                $"/v1/jobs/{await client.SubmitAsync(Problems.Kth3, idempotencyKey: Fixtures.IdempotencyKey)}",
                answers.Select(answer => answer.Key));
            var jobs = (await client.Grpc.ListJobsAsync(new())).Jobs;
            Problems.AssertKth3Solved(await client.WaitAsync(jobs.Single(job => job.Name == "queued").Id));
            string running = jobs.Single(job => job.Name == "running").Id;
            await client.ProgressAsync(running);
            Assert.Equal((await client.CancelAsync(running)).LastSequence(), (await client.HistoryAsync(running)).Count);

            // With a demand of 34 the toll example's revenue is (34 + 10)²/8.
            foreach (var resolved in jobs.Where(job => job.Name == "resolved"))
            {
                Assert.Equal(242, (double)(await client.WaitAsync(resolved.Id))["result"]!["objective"]!, 1e-6);
            }
        }
    }

    [Theory, BothStorages]
    public async Task A_result_of_the_first_release_has_no_proof_bound_or_sensitivities_whatever_its_message_says(StorageKind storage)
    {
        await using var service = await TestService.PrepareAsync(storage);
        await new Fixtures("1.0.0").RestoreAsync(storage, service);
        await service.RestartAsync();

        var jobs = (await service.Client.Grpc.ListJobsAsync(new())).Jobs.Where(job => job.Name is not ("queued" or "running"));
        var claimed = jobs.First(job => job.Result?.Message.Contains("global optimum", StringComparison.Ordinal) == true);
        Assert.False(claimed.Result.Proven);
        Assert.False(claimed.Result.HasBound || claimed.Result.HasGap);
        string result = (await service.Client.GetAsync($"/v1/jobs/{claimed.Id}/result")).ToJsonString();
        Assert.Matches("\"proven\":false,.*\"bound\":null,\"gap\":null.*\"sensitivities\":null", result);
        var history = await service.Client.Grpc.ListIterationsAsync(new() { Id = claimed.Id });
        Assert.Equal([false], history.Iterations.Select(line => line.HasBound).Distinct());
    }

    [Fact]
    public void Every_field_value_and_call_of_every_release_is_still_in_the_protos()
    {
        static HashSet<string> Promises(Google.Protobuf.Reflection.FileDescriptorSet set) =>
        [
            .. set.File.SelectMany(file => file.MessageType).SelectMany(message => message.Field.Select(field =>
                $"{message.Name}: {field.Label} {field.Type} {field.TypeName} {field.Name} = {field.Number} {field.HasOneofIndex}")),
            .. set.File.SelectMany(file => file.EnumType)
            .SelectMany(values => values.Value.Select(value => $"{values.Name}: {value.Name} = {value.Number}")),
            .. set.File.SelectMany(file => file.Service).SelectMany(service => service.Method.Select(call =>
                $"{service.Name}: {call.Name}({call.InputType}) {call.OutputType} {call.ClientStreaming} {call.ServerStreaming}")),
        ];
        Assert.All(
            Fixtures.Versions, version => Assert.Empty(Promises(new Fixtures(version).Protos).Except(Promises(Fixtures.CurrentProtos))));
    }

    [Fact]
    public async Task Every_route_parameter_and_field_of_every_release_is_still_in_the_OpenAPI_description()
    {
        await using var service = await TestService.StartAsync();
        var current = RestPromises.Of(await service.Client.GetAsync("/swagger/v1/swagger.json")).ToHashSet();
        Assert.Contains("post /v1/jobs query method = \"ll1\"", current);
        Assert.Contains("post /v1/jobs body application/json.mpcc.constraints[].relation: string", current);
        Assert.Contains("get /v1/jobs 200 application/json.jobs[].result.x[]: number", current);
        Assert.All(Fixtures.Versions, version => Assert.Empty(RestPromises.Of(new Fixtures(version).OpenApi).Except(current)));
    }

    /// <summary>
    /// What the old JSON holds and the new one doesn't. The new one may hold more: more fields, and more items among the old ones.
    /// </summary>
    private static IEnumerable<string> Losses(JsonNode? old, JsonNode? now) => (old, now) switch
    {
        (JsonObject was, JsonObject kept) => was.SelectMany(field => Losses(field.Value, kept[field.Key])),
        (JsonArray was, JsonArray kept) when was.Count == kept.Count => was.Zip(kept).SelectMany(pair => Losses(pair.First, pair.Second)),
        (JsonArray was, JsonArray kept) =>
            was.Where(item => kept.All(other => Losses(item, other).Any())).Select(item => item?.GetPath() ?? "null"),
        _ => JsonNode.DeepEquals(old, now) ? [] : [$"{old?.GetPath()} was {old?.ToJsonString()}"],
    };
}
