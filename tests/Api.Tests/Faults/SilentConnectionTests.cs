using System.Net;
using Npgsql;
using Perp.Persistence.Jobs;
using Perp.Persistence.Model;
using Perp.Persistence.Storages;

namespace Perp.Api.Tests.Faults;

/// <summary>The command timeout is off, so whatever waits for a silent connection waits for ever and fails its test.</summary>
public class SilentConnectionTests
{
    private const int LeaseSeconds = 15;

    /// <summary>The lost commit leaves a session on the server that holds the job's row.</summary>
    [Fact]
    public async Task A_solve_outlives_a_failover_in_the_middle_of_a_renewal()
    {
        string database = await PostgresCluster.NewDatabaseAsync();
        using var proxy = ProxyOf(database);
        await using var service = await TestService.StartAsync(
            $"ConnectionStrings:Postgres={Through(proxy, database)}", $"Perp:LeaseSeconds={LeaseSeconds}", "Perp:Cores=1");
        var client = service.Client;
        string id = await client.SubmitAsync(Problems.Endless);
        var before = await client.ProgressAsync(id);

        proxy.SilenceAt("COMMIT"u8);
        await Eventually.TrueAsync(() => proxy.Silences == 1);
        await Task.Delay(TimeSpan.FromSeconds(LeaseSeconds));

        await client.ProgressAsync(id);
        var job = await client.CancelAsync(id);
        Assert.Equal((("cancelled", 1), before.Text("startedAt")), (job.Standing(), job.Text("startedAt")));
        Assert.Equal(job.LastSequence(), (await client.WatchAsync(id)).Lines.Count);
        Problems.AssertKth3Solved(await client.SolveAsync(Problems.Kth3));
    }

    [Fact]
    public async Task A_result_is_stored_once_though_its_connection_is_silent()
    {
        string database = await PostgresCluster.NewDatabaseAsync();
        using var proxy = ProxyOf(database);
        using var storage = new PostgresStorage(Through(proxy, database));
        await storage.OpenAsync(default);
        var (store, queue) = (new JobStore(storage, new()), new JobQueue(storage, new()));
        var job = new JobRow { Id = Guid.NewGuid(), Client = "a", Name = "", State = JobState.Queued, CreatedAt = Storage.Now };
        await store.AddAsync(job, new ProblemRow { MediaType = "", Content = [], Options = "" }, 1);
        var lease = await queue.ClaimAsync("worker", TimeSpan.FromSeconds(LeaseSeconds));

        proxy.Silence();

        Assert.True(await queue.FinishAsync(lease!, [], new Outcome(JobState.Succeeded, [7])).WaitAsync(Eventually.Deadline));
        Assert.Equal([7], (await store.FindAsync("a", job.Id).WaitAsync(Eventually.Deadline))!.Result);
    }

    /// <summary>What is lost is Hangfire's request for a ticket.</summary>
    [Fact]
    public async Task An_idle_worker_listens_and_takes_jobs_again()
    {
        string database = await PostgresCluster.NewDatabaseAsync();
        using var proxy = ProxyOf(database);
        await using var service = await TestService.StartAsync(
            $"ConnectionStrings:Postgres={Through(proxy, database)};Max Auto Prepare=0", "Perp:Workers=1");
        Task<object?> CountListeners() => PostgresCluster.ExecuteAsync(
            database, "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND query = 'LISTEN perp_jobs'");
        long before = (long)(await Eventually.GetAsync(CountListeners, count => count is > 0L))!;

        proxy.SilenceAt("SKIP LOCKED"u8);

        await Eventually.GetAsync(CountListeners, count => (long)count! > before);
        await Eventually.GetAsync(() => service.Client.StatusAsync("/readyz"), status => status == HttpStatusCode.OK);
        Problems.AssertKth3Solved(await service.Client.SolveAsync(Problems.Kth3));
    }

    /// <summary>Hangfire's own listener has no timeout, and its worker waits for it.</summary>
    [Fact]
    public async Task Only_the_connection_that_is_watched_listens()
    {
        await using var service = await TestService.StartAsync(StorageKind.Postgres, "Perp:Workers=2");
        Problems.AssertKth3Solved(await service.Client.SolveAsync(Problems.Kth3));

        object? listeners = await Eventually.GetAsync(
            () => PostgresCluster.ExecuteAsync(
                service.Database,
                "SELECT string_agg(query, ', ') FROM pg_stat_activity WHERE datname = current_database() AND query LIKE 'LISTEN%'"),
            found => found is string);

        Assert.Equal("LISTEN perp_jobs", listeners);
    }

    private static SilencingProxy ProxyOf(string database) => new(new NpgsqlConnectionStringBuilder(database).Port);

    private static string Through(SilencingProxy proxy, string database) =>
        $"{database};Port={proxy.Port};SSL Mode=Disable;Command Timeout=0";
}
