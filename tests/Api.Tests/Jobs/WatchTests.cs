using System.Net;
using System.Text.Json.Nodes;
using Grpc.Core;
using Perp.Api.Configuration;

namespace Perp.Api.Tests.Jobs;

public class WatchTests
{
    [Theory, BothStorages]
    public async Task A_late_gRPC_client_gets_the_history_and_then_live_lines_without_gap_or_repeat(StorageKind storage)
    {
        await using var service = await TestService.StartAsync(storage);
        var client = service.Client;
        string id = await client.SubmitAsync(Problems.Endless);
        int past = (await client.ProgressAsync(id)).LastSequence();
        var watchers = Task.WhenAll(client.WatchAsync(id), client.WatchAsync(id), client.WatchAsync(id, after: past));

        using var call = client.Grpc.WatchJob(new() { Id = id });
        await call.ResponseHeadersAsync;
        int storedAtJoin = (await client.JobAsync(id)).LastSequence();
        for (int sequence = 1; sequence <= storedAtJoin + 5; sequence++)
        {
            Assert.True(await call.ResponseStream.MoveNext());
            Assert.Equal(sequence, call.ResponseStream.Current.Iteration.Sequence);
        }

        Assert.Equal("running", (await client.JobAsync(id)).Text("state"));
        await client.CancelAsync(id);
        var seen = await watchers;
        Assert.Equal(seen[0].Lines, seen[1].Lines);
        Assert.Equal(seen[0].Lines.Skip(past), seen[2].Lines);
        Assert.Equal(V1.JobState.Cancelled, seen[0].Job.State);
    }

    [Theory, BothStorages]
    public async Task The_event_stream_resumes_after_Last_Event_ID_and_ends_with_the_job(StorageKind storage)
    {
        await using var service = await TestService.StartAsync(storage);
        string id = await service.Client.SubmitAsync(Problems.Kth3, "method=ll1");
        var whole = await service.Client.EventsAsync(id).ToListAsync();
        var job = JsonNode.Parse(whole[^1].Data)!;
        Assert.Equal(("job", "succeeded"), (whole[^1].EventType, job.Text("state")));
        Assert.Equal(
            Enumerable.Range(1, job.LastSequence()).Select(i => ("iteration", $"{i}")),
            whole[..^1].Select(item => (item.EventType, item.EventId!)));
        Assert.Equal(
            (await service.Client.HistoryAsync(id)).Select(line => $"{line}"), whole[..^1].Select(item => $"{JsonNode.Parse(item.Data)}"));

        Assert.Equal(
            whole.Skip(3).Select(item => item.Data), await service.Client.EventsAsync(id, 3).Select(item => item.Data).ToListAsync());
        Assert.Equal("job", (await service.Client.EventsAsync(id, int.MaxValue).SingleAsync()).EventType);
    }

    [Fact]
    public async Task A_quiet_event_stream_gets_a_comment_and_no_event()
    {
        await using var service = await TestService.StartAsync(StorageKind.Postgres, "Perp:Role=api");
        string id = await service.Client.SubmitAsync(Problems.Kth3);

        using var stream = new StreamReader(await service.Client.Http.GetStreamAsync($"/v1/jobs/{id}/events"));

        Assert.Equal(":", await stream.ReadLineAsync().WaitAsync(Eventually.Deadline));
        Assert.Equal("", await stream.ReadLineAsync());
    }

    [Fact]
    public async Task A_watcher_that_reads_nothing_holds_up_neither_the_solver_nor_a_shutdown()
    {
        await using var service = await TestService.StartAsync("Perp:Limits:MaxWatchers=2");
        using var client = new PerpClient(service.Host.HttpAddress, service.Host.GrpcAddress);
        string id = await client.SubmitAsync(Problems.Kth3, "method=ll1&rho=0.9999999&maxOuterIterations=2000000000");
        using var stalledEvents = await client.Http.GetAsync($"/v1/jobs/{id}/events", HttpCompletionOption.ResponseHeadersRead);
        using var stalledCall = client.Grpc.WatchJob(new() { Id = id });
        await stalledCall.ResponseHeadersAsync;

        // That is several times what HTTP/2 lets the service send unread.
        await Eventually.GetAsync(() => client.JobAsync(id), job => job.LastSequence() > 10_000);
        await Expect.RefusalAsync(client.Http.GetAsync($"/v1/jobs/{id}?wait=1"), HttpStatusCode.TooManyRequests, "Perp:Limits:MaxWatchers");

        stalledEvents.Dispose();
        await Eventually.GetAsync(() => client.StatusAsync($"/v1/jobs/{id}?wait=0.01"), status => status == HttpStatusCode.OK);
        await service.StopAsync();
        await Assert.ThrowsAsync<RpcException>(async () => await stalledCall.ResponseStream.ReadAllAsync().CountAsync());
    }

    [Fact]
    public async Task A_stopping_service_tells_its_watchers_where_to_go_on()
    {
        await using var service = await TestService.StartAsync();
        using var client = new PerpClient(service.Host.HttpAddress, service.Host.GrpcAddress);
        string id = await client.SubmitAsync(Problems.Endless);
        using var call = client.Grpc.WatchJob(new() { Id = id });
        Assert.True(await call.ResponseStream.MoveNext());
        var rest = call.ResponseStream.ReadAllAsync().CountAsync().AsTask();

        await service.StopAsync();
        await Expect.RefusalAsync(rest, StatusCode.Unavailable, "stopping");
    }

    [Fact]
    public async Task Changes_in_one_process_are_signalled_to_another_over_PostgreSQL()
    {
        await using var service = await TestService.StartAsync(StorageKind.Postgres, "Perp:Role=api");
        string id = await service.Client.SubmitAsync(Problems.Kth3);
        await using var listener = await PostgresCluster.ConnectAsync(service.Database);
        await new Npgsql.NpgsqlCommand("LISTEN perp_jobs", listener).ExecuteNonQueryAsync();
        var watcher = service.Client.WatchAsync(id);

        await using var worker = await PerpHost.StartAsync(
            $"ConnectionStrings:Postgres={service.Database}", "Perp:Role=worker", "Perp:HttpPort=0", "Logging:LogLevel:Perp=Error");
        Assert.True(await listener.WaitAsync(Eventually.Deadline));
        Expect.Kth3Solved((await watcher).Job);
        using var direct = new PerpClient(worker.HttpAddress, worker.HttpAddress);
        Assert.Equal(
            (HttpStatusCode.OK, HttpStatusCode.NotFound), (await direct.StatusAsync("/readyz"), await direct.StatusAsync("/v1/jobs")));
    }
}
