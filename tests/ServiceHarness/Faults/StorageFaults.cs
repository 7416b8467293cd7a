using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Text.Json.Nodes;
using Grpc.Core;
using Grpc.Health.V1;
using Npgsql;

namespace Perp.ServiceHarness.Faults;

/// <summary>What happens to accepted jobs when the API or the database fails.</summary>
public static class StorageFaults
{
    /// <returns>From the kill until a worker has finished the job, with no API running.</returns>
    public static async Task<TimeSpan> KillApiBeforeTheTicketAsync(Deployment deployment)
    {
        using var client = deployment.Connect();
        await Eventually.GetAsync(
            () => PostgresCluster.ExecuteAsync(deployment.Database, "SELECT count(*) FROM perp_service_tickets.jobqueue"),
            tickets => tickets is 0L);

        // While this lock is held, a job can be stored but no ticket can.
        string job;
        await using (var connection = await PostgresCluster.ConnectAsync(deployment.Database))
        {
            await using var hold = new NpgsqlCommand("BEGIN; LOCK TABLE perp_service_tickets.job", connection);
            await hold.ExecuteNonQueryAsync();
            job = await client.SubmitAsync(Problems.Kth3);
            await deployment.Api.KillAsync();
            Assert.Equal(0, deployment.Count(LogEvent.AttemptBegan, job));
        }

        var clock = Stopwatch.StartNew();
        await Eventually.TrueAsync(() => deployment.Count(LogEvent.JobEnded, job) == 1);
        var time = clock.Elapsed;
        await deployment.HealAsync();
        Problems.AssertKth3Solved(await client.JobAsync(job));
        return time;
    }

    /// <summary>Clients submit jobs throughout, and retry under their idempotency keys, while one long job is watched.</summary>
    /// <returns>From the database's return until all the small jobs are solved.</returns>
    public static async Task<TimeSpan> CrashPostgresUnderLoadAsync(Deployment deployment, int clients, int jobsEach, TimeSpan outage)
    {
        using var client = deployment.Connect();
        string watched = await client.SubmitAsync(Problems.Endless);
        var watcher = client.WatchAsync(watched);
        await client.ProgressAsync(watched);

        var accepted = new ConcurrentBag<string>();
        var crashed = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        string run = $"{Guid.NewGuid():N}";
        var load = Task.WhenAll(Enumerable.Range(0, clients).Select(async sender =>
        {
            for (int i = 0; i < jobsEach; i++)
            {
                // The last job of each client certainly meets the outage.
                await (i == jobsEach - 1 ? crashed.Task : Task.CompletedTask);
                accepted.Add(await SubmitUntilAcceptedAsync(client, run, $"{run} {sender} {i}"));
            }
        }));
        await Eventually.TrueAsync(() => accepted.Count >= clients * jobsEach / 2 || load.IsFaulted);

        await deployment.Postgres.CrashAsync();
        try
        {
            crashed.SetResult();
            await AssertOutageIsToldAsync(client, watched);
            await Task.Delay(outage);
        }
        finally
        {
            await deployment.Postgres.StartAsync();
        }

        var clock = Stopwatch.StartNew();
        await load;
        await Eventually.GetAsync(() => client.StatusAsync("/readyz"), status => status == HttpStatusCode.OK);
        foreach (string job in accepted)
        {
            Problems.AssertKth3Solved(await client.WaitAsync(job));
        }

        var time = clock.Elapsed;
        long stored = (long)(await PostgresCluster.ExecuteAsync(deployment.Database, $"SELECT count(*) FROM jobs WHERE name = '{run}'"))!;
        Assert.Equal(clients * jobsEach, stored);
        await client.ProgressAsync(watched);
        await WorkerFaults.EndAsync(deployment, client, watched, 1, watcher);
        return time;
    }

    private static async Task<string> SubmitUntilAcceptedAsync(PerpClient client, string name, string key)
    {
        using var response = await Eventually.GetAsync(
            () => client.PostAsync(PerpClient.Body(Problems.Kth3), $"name={name}", key),
            answer => answer.StatusCode != HttpStatusCode.ServiceUnavailable);
        return (await PerpClient.ReadAsync(Task.FromResult(response), HttpStatusCode.Accepted)).Text("id");
    }

    private static async Task AssertOutageIsToldAsync(PerpClient client, string job)
    {
        using var refused = await client.PostAsync(PerpClient.Body(Problems.Kth3));
        Assert.Equal(HttpStatusCode.ServiceUnavailable, refused.StatusCode);
        Assert.NotNull(refused.Headers.RetryAfter);
        Assert.Contains("storage", JsonNode.Parse(await refused.Content.ReadAsStringAsync())!.Text("detail"));
        Assert.Equal(HttpStatusCode.ServiceUnavailable, await client.StatusAsync("/readyz"));
        Assert.Equal(HttpStatusCode.OK, await client.StatusAsync("/healthz"));
        var failure = await Assert.ThrowsAsync<RpcException>(async () => await client.Grpc.GetJobAsync(new() { Id = job }));
        Assert.Equal(StatusCode.Unavailable, failure.StatusCode);
        var health = await new Health.HealthClient(client.Channel).CheckAsync(new());
        Assert.Equal(HealthCheckResponse.Types.ServingStatus.NotServing, health.Status);
    }
}
