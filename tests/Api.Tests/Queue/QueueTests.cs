using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Configuration;
using Perp.Api.Configuration;
using Perp.Api.Workers;
using Perp.Persistence.Jobs;
using Perp.Persistence.Model;
using Perp.Persistence.Signals;
using Perp.Persistence.Storages;

namespace Perp.Api.Tests.Queue;

/// <summary>The rules of the queue, on the real storages, with the test in the place of the workers.</summary>
public sealed class QueueTests : IDisposable
{
    private static readonly TimeSpan Long = TimeSpan.FromHours(1), Lapsed = TimeSpan.FromSeconds(-1);

    private readonly Scratch folder = new();
    private Storage storage = null!;
    private JobStore store = null!;
    private JobQueue queue = null!;
    private Housekeeping housekeeping = null!;

    [Theory, BothStorages]
    public async Task The_migrations_hold_the_whole_model(StorageKind kind)
    {
        await OpenAsync(kind);
        Assert.False(await storage.ReadAsync(db => Task.FromResult(db.Database.HasPendingModelChanges())));
    }

    [Theory, BothStorages]
    public async Task A_database_of_a_later_version_is_left_alone(StorageKind kind)
    {
        await OpenAsync(kind);
        await storage.WriteAsync(
            db => db.Database.ExecuteSqlRawAsync("""INSERT INTO "__EFMigrationsHistory" VALUES ('99990101000000_Later', '99')"""));
        var refusal = await Assert.ThrowsAsync<StorageSetupException>(() => storage.OpenAsync(default));
        Assert.Contains("later version", refusal.Message);
    }

    [Theory, BothStorages]
    public async Task A_thousand_jobs_of_one_client_do_not_starve_the_others(StorageKind kind)
    {
        await OpenAsync(kind);
        await storage.WriteAsync(db =>
        {
            db.AddRange(Enumerable.Range(0, 999).Select(_ => Job("greedy")));
            return db.SaveChangesAsync();
        });
        await AddAsync("greedy");
        var running = await ClaimAsync();
        await AddAsync("a", "a", "b");

        // While the greedy client has a job running, the others go first; once all have none, they take turns.
        Assert.Equal(["a", "b"], (await ServeAsync(2)).Order());
        Assert.Equal(["a"], await ServeAsync(1));
        await queue.FinishAsync(running, [], new Outcome(JobState.Succeeded));
        await AddAsync("a", "a");
        Assert.Equal(["greedy", "a", "greedy", "a", "greedy"], await ServeAsync(5));
    }

    [Theory, BothStorages]
    public async Task Workers_that_claim_at_once_get_each_job_once(StorageKind kind)
    {
        await OpenAsync(kind);
        await AddAsync([.. Enumerable.Range(0, 40).Select(i => $"client{i % 3}")]);
        var claims = await Task.WhenAll(Enumerable.Range(0, 48).Select(_ => Task.Run(() => queue.ClaimAsync("worker", Long))));
        Assert.Equal(Enumerable.Range(1, 40), claims.OfType<Lease>().Select(lease => (int)lease.Job.Number).Order());
    }

    [Theory, BothStorages]
    public async Task A_former_holder_can_write_nothing_and_the_history_goes_on_without_it(StorageKind kind)
    {
        await OpenAsync(kind);
        await AddAsync("a", "a", "b");
        var former = await ClaimAsync(Lapsed);
        Assert.Equal(LeaseState.Held, await queue.RenewAsync(former, Lines(former, "former", 1, 2)));
        Assert.Equal(JobState.Queued, await housekeeping.ReclaimAsync(Assert.Single(await housekeeping.FindLapsedAsync())));

        var holder = await ClaimAsync();
        Assert.Equal((former.Job.Number, 2, 2), (holder.Job.Number, holder.Attempt, holder.Job.LastSequence));
        Assert.Empty(await housekeeping.FindLapsedAsync());
        Assert.Equal(LeaseState.Lost, await queue.RenewAsync(former, Lines(former, "former", 3)));
        Assert.False(await queue.HandBackAsync(former, []));
        Assert.False(await queue.FinishAsync(former, [], new Outcome(JobState.Succeeded, [1])));

        // The second write repeats a line, as after a commit whose answer was lost.
        await queue.RenewAsync(holder, Lines(holder, "holder", 3));
        Assert.True(await queue.FinishAsync(holder, Lines(holder, "holder", 3, 4), new Outcome(JobState.Succeeded, [2])));
        Assert.False(await queue.FinishAsync(holder, [], new Outcome(JobState.Succeeded, [3])));
        Assert.Equal([2], (await store.FindAsync(holder.Job.Client, holder.Job.Id))!.Result);
        Assert.Equal(
            ["former", "former", "holder", "holder"], (await store.ReadHistoryAsync(holder.Job.Number, 0, 10)).Select(line => line.Stage));

        await store.DeleteAsync(holder.Job.Number);
        Assert.Equal((0, 0, 2), await storage.ReadAsync(async db =>
            (await db.Iterations.CountAsync(), await db.Results.CountAsync(), await db.Problems.CountAsync())));
    }

    [Theory, BothStorages]
    public async Task A_renewal_saves_a_job_that_was_about_to_be_reclaimed(StorageKind kind)
    {
        await OpenAsync(kind);
        await AddAsync("a");
        var lease = await ClaimAsync(Lapsed);
        var lapsed = Assert.Single(await housekeeping.FindLapsedAsync());
        await queue.RenewAsync(lease with { Duration = Long }, []);
        Assert.Null(await housekeeping.ReclaimAsync(lapsed));
    }

    [Theory, BothStorages]
    public async Task A_cancellation_outlives_the_worker_that_never_saw_it(StorageKind kind)
    {
        await OpenAsync(kind);
        await AddAsync("a");
        var lease = await ClaimAsync(Lapsed);
        Assert.False(await store.CancelAsync(lease.Job.Number));
        Assert.Equal(JobState.Cancelled, await housekeeping.ReclaimAsync(Assert.Single(await housekeeping.FindLapsedAsync())));
        Assert.NotNull((await store.FindRowAsync(lease.Job.Number))!.FinishedAt);
    }

    [Theory, BothStorages]
    public async Task A_last_attempt_counts_only_once_it_has_begun(StorageKind kind)
    {
        await OpenAsync(kind);
        await AddAsync("a");
        (int, bool, JobState)[] deaths =
            [(1, true, JobState.Queued), (2, true, JobState.Queued), (3, false, JobState.Queued), (3, true, JobState.Failed)];
        foreach (var (attempt, begins, state) in deaths)
        {
            var lease = await ClaimAsync(Lapsed);
            Assert.Equal((attempt, attempt == 3), (lease.Attempt, lease.IsLastAttempt));
            Assert.True(!begins || await queue.CountAttemptAsync(lease));
            Assert.Equal(state, await housekeeping.ReclaimAsync(Assert.Single(await housekeeping.FindLapsedAsync())));
        }
    }

    [Fact]
    public async Task The_running_jobs_share_the_cores_exactly()
    {
        await OpenAsync(StorageKind.Embedded);
        await AddAsync("a", "a", "a");
        var active = new ActiveLeases(queue, new PerpSettings(new ConfigurationBuilder().AddCommandLine(["Perp:Cores=8"]).Build()));
        var leases = new List<Lease>();
        foreach (int[] shares in (int[][])[[8], [4, 4], [3, 3, 2]])
        {
            leases.Add((await Task.Run(() => active.Claim(default)))!);
            Assert.Equal(shares, leases.Select(active.ThreadsFor));
        }

        active.Release(leases[0]);
        Assert.Equal([4, 4], leases.Skip(1).Select(active.ThreadsFor));
    }

    public void Dispose()
    {
        storage.Dispose();
        folder.Dispose();
    }

    private static JobRow Job(string client) =>
        new() { Id = Guid.NewGuid(), Client = client, Name = "", State = JobState.Queued, CreatedAt = Storage.Now };

    private static IterationRow[] Lines(Lease lease, string stage, params int[] sequences) =>
        [.. sequences.Select(sequence => new IterationRow { JobNumber = lease.Job.Number, Sequence = sequence, Stage = stage })];

    private async Task OpenAsync(StorageKind kind)
    {
        storage = kind == StorageKind.Embedded
            ? new EmbeddedStorage(folder.Path)
            : new PostgresStorage(await PostgresCluster.NewDatabaseAsync());
        await storage.OpenAsync(default);
        var signals = new JobSignals();
        (store, queue, housekeeping) = (new(storage, signals), new(storage, signals), new(storage, signals));
    }

    private async Task AddAsync(params string[] clients)
    {
        foreach (string client in clients)
        {
            Assert.NotNull(await store.AddAsync(Job(client), new ProblemRow { MediaType = "", Content = [], Options = "" }, int.MaxValue));
        }
    }

    private async Task<Lease> ClaimAsync(TimeSpan? duration = null) => (await queue.ClaimAsync("worker", duration ?? Long))!;

    private async Task<List<string>> ServeAsync(int count)
    {
        var clients = new List<string>();
        while (clients.Count < count)
        {
            var lease = await ClaimAsync();
            await queue.FinishAsync(lease, [], new Outcome(JobState.Succeeded));
            clients.Add(lease.Job.Client);
        }

        return clients;
    }
}
