using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Query;
using Perp.Persistence.Model;
using Perp.Persistence.Signals;
using Perp.Persistence.Storages;

namespace Perp.Persistence.Jobs;

/// <summary>
/// What workers do with jobs. Each write begins with an update of the job's row that is conditional on the lease, which both fences off
/// a former holder and locks the row. Each may be repeated after a commit whose answer was lost.
/// </summary>
internal sealed class JobQueue(Storage storage, JobSignals signals)
{
    /// <summary>A large result that travels at least this fast is not taken for silence.</summary>
    private const double SlowBytesPerSecond = 5e6;

    /// <summary>
    /// Takes the job that is first in line, if there is one. A last attempt is not counted before <see cref="CountAttemptAsync"/>.
    /// </summary>
    public async Task<Lease?> ClaimAsync(string worker, TimeSpan duration)
    {
        while (await storage.ReadUrgentlyAsync(Storage.Silence, FirstInLineAsync) is { } first)
        {
            var lease = new Lease(first, Guid.NewGuid(), duration);
            if (await storage.WriteAsync(db => TakeAsync(db, lease, worker)))
            {
                return lease;
            }
        }

        return null;
    }

    public Task<bool> CountAttemptAsync(Lease lease) =>
        storage.WriteUrgentlyAsync(
            lease.Patience,
            async db => await Held(db, lease).ExecuteUpdateAsync(set => set.SetProperty(job => job.Attempts, lease.Attempt)) > 0);

    /// <summary>Renews the lease and appends lines, which must follow on from the stored history.</summary>
    public async Task<LeaseState> RenewAsync(Lease lease, IReadOnlyList<IterationRow> lines)
    {
        var state = await storage.WriteUrgentlyAsync(lease.Patience, async db =>
            !await UpdateAsync(db, lease, lines, set => Prolong(set, lease)) ? LeaseState.Lost
            : await Held(db, lease).AnyAsync(job => job.CancelRequested) ? LeaseState.CancelRequested
            : LeaseState.Held);
        if (lines.Count > 0)
        {
            signals.Publish(lease.Job.Number);
        }

        return state;
    }

    /// <summary>Stores the last lines and the outcome together, so whoever sees a finished job can read its whole history.</summary>
    /// <returns>False if the lease was lost.</returns>
    public Task<bool> FinishAsync(Lease lease, IReadOnlyList<IterationRow> lines, Outcome outcome)
    {
        var now = Storage.Now;
        return EndAsync(lease, outcome.Result?.Length ?? 0, async db =>
        {
            if (outcome.Result is not null)
            {
                db.Add(new ResultRow { JobNumber = lease.Job.Number, Content = Pieces.Head(outcome.Result) });
            }

            bool held = await UpdateAsync(db, lease, lines, set => Release(set)
                .SetProperty(job => job.State, outcome.State)
                .SetProperty(job => job.FinishedAt, now)
                .SetProperty(job => job.Summary, outcome.Summary)
                .SetProperty(job => job.Error, outcome.Error));
            if (held && outcome.Result is not null)
            {
                await db.AddTailAsync(lease.Job.Number, PieceOf.Result, outcome.Result);
            }

            return held;
        });
    }

    /// <summary>Puts the job first in line again, at no cost in attempts.</summary>
    /// <returns>False if the lease was lost.</returns>
    public Task<bool> HandBackAsync(Lease lease, IReadOnlyList<IterationRow> lines) =>
        EndAsync(lease, 0, db => UpdateAsync(db, lease, lines, set => Requeue(set).SetProperty(job => job.Attempts, lease.Job.Attempts)));

    internal static UpdateSettersBuilder<JobRow> Release(UpdateSettersBuilder<JobRow> set) =>
        set.SetProperty(job => job.LeaseToken, (Guid?)null).SetProperty(job => job.LeaseExpiresAt, (DateTime?)null);

    /// <summary>A job whose cancellation its worker never saw ends instead.</summary>
    internal static UpdateSettersBuilder<JobRow> Requeue(UpdateSettersBuilder<JobRow> set)
    {
        var now = Storage.Now;
        return Release(set)
            .SetProperty(job => job.State, job => job.CancelRequested ? JobState.Cancelled : JobState.Queued)
            .SetProperty(job => job.FinishedAt, job => job.CancelRequested ? now : null);
    }

    /// <summary>
    /// Orphans come first. Then comes the oldest job of the client that has the fewest running, or of those the one served longest ago.
    /// </summary>
    private static async Task<JobRow?> FirstInLineAsync(PerpContext db)
    {
        var queued = db.Jobs.Where(job => job.State == JobState.Queued);
        var orphan = queued.Where(job => job.StartedAt != null).OrderBy(job => job.StartedAt).Select(job => (long?)job.Number);
        var fairest = db.Clients
            .Select(client => new
            {
                Next = queued.Where(job => job.Client == client.Name).OrderBy(job => job.CreatedAt).Select(job => (long?)job.Number)
                    .FirstOrDefault(),
                Running = db.Jobs.Count(job => job.Client == client.Name && job.State == JobState.Running),
                client.ServedAt,
            })
            .Where(client => client.Next != null)
            .OrderBy(client => client.Running)
            .ThenBy(client => client.ServedAt)
            .Select(client => client.Next);
        return await db.Jobs.FirstOrDefaultAsync(
            job => job.Number == (orphan.FirstOrDefault() ?? fairest.FirstOrDefault()).GetValueOrDefault());
    }

    /// <summary>Fails if another worker has had the job since it was read.</summary>
    private static async Task<bool> TakeAsync(PerpContext db, Lease lease, string worker)
    {
        var (seen, now) = (lease.Job, Storage.Now);
        int attempts = lease.IsLastAttempt ? seen.Attempts : lease.Attempt;
        int taken = await db.Jobs
            .Where(job => job.Number == seen.Number && job.State == JobState.Queued)
            .Where(job => job.Attempts == seen.Attempts && job.LastSequence == seen.LastSequence)
            .ExecuteUpdateAsync(set => Prolong(set, lease)
                .SetProperty(job => job.State, JobState.Running)
                .SetProperty(job => job.LeaseToken, lease.Token)
                .SetProperty(job => job.Worker, worker)
                .SetProperty(job => job.StartedAt, now)
                .SetProperty(job => job.Attempts, attempts));
        if (taken > 0)
        {
            await db.Clients.Where(client => client.Name == seen.Client)
                .ExecuteUpdateAsync(set => set.SetProperty(client => client.ServedAt, now));
        }

        return taken > 0;
    }

    private static IQueryable<JobRow> Held(PerpContext db, Lease lease) =>
        db.Jobs.Where(job => job.Number == lease.Job.Number && job.LeaseToken == lease.Token);

    /// <summary>Inside the expression, <see cref="DateTime.UtcNow"/> becomes the database's clock.</summary>
    private static UpdateSettersBuilder<JobRow> Prolong(UpdateSettersBuilder<JobRow> set, Lease lease)
    {
        double seconds = lease.Duration.TotalSeconds;
        return set.SetProperty(job => job.LeaseExpiresAt, job => DateTime.UtcNow.AddSeconds(seconds));
    }

    /// <summary>
    /// If the lease is held: updates the row, appends the lines that are not there yet, and saves what the context tracks.
    /// </summary>
    private static async Task<bool> UpdateAsync(
        PerpContext db, Lease lease, IReadOnlyList<IterationRow> lines, Action<UpdateSettersBuilder<JobRow>> change)
    {
        int last = lines.Count > 0 ? lines[^1].Sequence : 0;
        int updated = await Held(db, lease).ExecuteUpdateAsync(set =>
            change(set.SetProperty(job => job.LastSequence, job => Math.Max(job.LastSequence, last))));
        if (updated == 0)
        {
            return false;
        }

        if (lines.Count > 0)
        {
            int stored = await db.Iterations.Where(line => line.JobNumber == lease.Job.Number).MaxAsync(line => (int?)line.Sequence) ?? 0;
            db.Iterations.AddRange(lines.Where(line => line.Sequence > stored));
        }

        await db.SaveChangesAsync();
        return true;
    }

    /// <summary>A try that finds the lease gone may have been overtaken by its own twin, so any try that found it held counts.</summary>
    private async Task<bool> EndAsync(Lease lease, int bytes, Func<PerpContext, Task<bool>> change)
    {
        bool held = false;
        var patience = lease.Patience + TimeSpan.FromSeconds(bytes / SlowBytesPerSecond);
        await storage.WriteUrgentlyAsync(patience, async db => await change(db) && (held = true));
        signals.Publish(lease.Job.Number);
        return held;
    }
}
