using System.Net;
using Grpc.Core;

namespace Perp.Api.Tests.Jobs;

public class LifecycleTests
{
    [Theory, BothStorages]
    public async Task A_restart_keeps_results_and_histories_and_resumes_a_running_job_at_no_cost(StorageKind storage)
    {
        await using var service = await TestService.StartAsync(storage);
        var solved = await service.Client.SolveAsync(Problems.Kth3);
        var history = await service.Client.HistoryAsync(solved.Text("id"));
        string running = await service.Client.SubmitAsync(Problems.Endless);
        await service.Client.ProgressAsync(running);

        await service.RestartAsync();
        Assert.Equal(solved.ToJsonString(), (await service.Client.JobAsync(solved.Text("id"))).ToJsonString());
        Assert.NotEmpty(history);
        Assert.Equal(
            history.Select(line => $"{line}"),
            (await service.Client.HistoryAsync(solved.Text("id"), pageSize: 2)).Select(line => $"{line}"));
        await service.Client.ProgressAsync(running);
        var ended = await service.Client.CancelAsync(running);
        Assert.Equal(("cancelled", 1), ended.Standing());
        Assert.Equal(ended.LastSequence(), (await service.Client.HistoryAsync(running)).Count);
    }

    [Theory, BothStorages]
    public async Task Cancelling_keeps_the_best_point_of_a_running_job_and_never_starts_a_queued_one(StorageKind storage)
    {
        await using var service = await TestService.StartAsync(storage, "Perp:Workers=1");
        var client = service.Client;
        string running = await client.SubmitAsync(Problems.Endless);
        await client.ProgressAsync(running);
        var waited = await PerpClient.ReadAsync(client.PostAsync(PerpClient.Body(Problems.Kth3), "wait=0.05"), HttpStatusCode.Accepted);

        var queued = await client.Grpc.CancelJobAsync(new() { Id = waited.Text("id") });
        Assert.Equal((V1.JobState.Cancelled, 0, null), (queued.State, queued.Attempts, queued.Result));
        Assert.NotNull(queued.FinishedAt);
        await Expect.RefusalAsync(client.Http.GetAsync($"/v1/jobs/{queued.Id}/result"), HttpStatusCode.Conflict, "cancelled");

        var stopped = await client.CancelAsync(running);
        Assert.Equal(("cancelled", 1), stopped.Standing());
        Assert.Equal(4000, stopped["result"]!["x"]!.AsArray().Count);

        var solved = await client.SolveAsync(Problems.Kth3);
        Assert.Equal(solved.ToJsonString(), (await client.CancelAsync(solved.Text("id"))).ToJsonString());
        Assert.Equal(("cancelled", 0), (await client.JobAsync(queued.Id)).Standing());
    }

    [Theory, BothStorages]
    public async Task Deleting_a_running_job_frees_its_worker_and_ends_its_watchers(StorageKind storage)
    {
        await using var service = await TestService.StartAsync(storage, "Perp:Workers=1");
        var client = service.Client;
        string id = await client.SubmitAsync(Problems.Endless);
        await using var events = client.EventsAsync(id).GetAsyncEnumerator();
        Assert.True(await events.MoveNextAsync());
        var watcher = client.WatchAsync(id);

        Assert.Equal(HttpStatusCode.NoContent, await client.StatusAsync($"/v1/jobs/{id}", HttpMethod.Delete));
        while (events.Current.EventType == "iteration")
        {
            Assert.True(await events.MoveNextAsync());
        }

        Assert.Equal("deleted", events.Current.EventType);
        await Expect.RefusalAsync(watcher, StatusCode.NotFound);
        await Expect.RefusalAsync(client.Grpc.DeleteJobAsync(new() { Id = id }), StatusCode.NotFound);
        Problems.AssertKth3Solved(await client.SolveAsync(Problems.Kth3));
    }

    [Theory, BothStorages]
    public async Task Pages_of_jobs_are_newest_first_without_vectors_and_do_not_shift(StorageKind storage)
    {
        await using var service = await TestService.StartAsync(storage);
        var client = service.Client;
        for (int i = 0; i < 5; i++)
        {
            await client.SolveAsync(Problems.Kth3, $"name={i}");
        }

        var first = await client.GetAsync("/v1/jobs?pageSize=3");
        Assert.Equal(["4", "3", "2"], first["jobs"]!.AsArray().Select(job => job!.Text("name")));
        var result = first["jobs"]![0]!["result"]!;
        Assert.Equal(0.5, (double)result["objective"]!, 1e-7);
        Assert.Null(result["x"]);

        await client.CancelAsync(await client.SubmitAsync(Problems.Endless, "name=late"));
        var second = await client.Grpc.ListJobsAsync(new() { PageSize = 2, PageToken = first.Text("nextPageToken") });
        Assert.Equal(["1", "0"], second.Jobs.Select(job => job.Name));
        Assert.Empty(second.NextPageToken);
        Assert.Equal("late", Assert.Single((await client.GetAsync("/v1/jobs?state=cancelled"))["jobs"]!.AsArray())!.Text("name"));
    }

    [Fact]
    public async Task A_history_as_CSV_has_every_line_of_every_page()
    {
        await using var service = await TestService.StartAsync();
        string id = await service.Client.SubmitAsync(Problems.Kth3, "method=ll1&rho=0.999999&maxOuterIterations=1500");
        int lines = (await service.Client.WaitAsync(id)).LastSequence();
        service.Client.Http.DefaultRequestHeaders.Accept.ParseAdd("text/csv");

        string[] rows = (await service.Client.Http.GetStringAsync($"/v1/jobs/{id}/iterations")).TrimEnd().Split("\r\n");
        Assert.Equal("sequence,stage,lambda,objective,violation,stationarityResidual,innerIterations,elapsedSeconds,bound", rows[0]);
        Assert.InRange(lines, 1500, 1510);
        Assert.Equal(Enumerable.Range(1, lines).Select(sequence => $"{sequence}"), rows.Skip(1).Select(row => row.Split(',')[0]));
    }

    [Theory, BothStorages]
    public async Task Finished_jobs_go_only_when_a_retention_is_set(StorageKind storage)
    {
        await using var service = await TestService.StartAsync(storage);
        string finished = (await service.Client.SolveAsync(Problems.Kth3)).Text("id");
        string running = await service.Client.SubmitAsync(Problems.Endless);
        await service.RestartAsync("Perp:RetentionDays=1");
        await service.Client.ProgressAsync(running);
        Assert.Equal(HttpStatusCode.OK, await service.Client.StatusAsync($"/v1/jobs/{finished}"));

        await service.RestartAsync("Perp:RetentionDays=1e-9");
        await Eventually.GetAsync(() => service.Client.StatusAsync($"/v1/jobs/{finished}"), status => status == HttpStatusCode.NotFound);
        await service.Client.ProgressAsync(running);
    }
}
