using Microsoft.EntityFrameworkCore;
using Perp.Persistence.Model;
using Perp.Persistence.Signals;
using Perp.Persistence.Storages;

namespace Perp.Persistence.Jobs;

/// <summary>What any process does for the storage as a whole. Several may do the same at once.</summary>
internal sealed class Housekeeping(Storage storage, JobSignals signals)
{
    private static readonly string GivenUp =
        $"The job's worker died or stopped answering in each of {Lease.MaxAttempts} attempts, the last one alone in its process. " +
        "The likely cause is that the solve needs more memory than a worker has.";

    public Task<int> CountAsync(JobState state, int atMost = int.MaxValue) =>
        storage.ReadUrgentlyAsync(Storage.Silence, db => db.Jobs.Where(job => job.State == EF.Constant(state)).Take(atMost).CountAsync());

    public Task<List<JobRow>> FindLapsedAsync() => storage.ReadUrgentlyAsync(
        Storage.Silence, db => db.Jobs.Where(job => job.State == JobState.Running && job.LeaseExpiresAt < DateTime.UtcNow).ToListAsync());

    /// <summary>
    /// Takes a job from its silent worker: it is first in line again, unless that was its last attempt or it was cancelled.
    /// </summary>
    /// <returns>The job's new state, or null if its lease was renewed or ended meanwhile.</returns>
    public async Task<JobState?> ReclaimAsync(JobRow lapsed)
    {
        var now = Storage.Now;
        var state = await storage.WriteAsync<JobState?>(async db =>
        {
            var same = db.Jobs.Where(job => job.Number == lapsed.Number);
            var silent = same.Where(job => job.LeaseToken == lapsed.LeaseToken && job.LeaseExpiresAt < DateTime.UtcNow);
            int changed = lapsed.Attempts < Lease.MaxAttempts || lapsed.CancelRequested
                ? await silent.ExecuteUpdateAsync(set => JobQueue.Requeue(set))
                : await silent.ExecuteUpdateAsync(set => JobQueue.Release(set)
                    .SetProperty(job => job.State, JobState.Failed)
                    .SetProperty(job => job.FinishedAt, now)
                    .SetProperty(job => job.Error, GivenUp));
            return changed == 0 ? null : await same.Select(job => job.State).FirstAsync();
        });
        signals.Publish(lapsed.Number);
        return state;
    }

    /// <summary>Deletes some of the jobs that ended before the cutoff, few enough to keep the transaction short.</summary>
    /// <returns>How many; 0 when none is left.</returns>
    public Task<int> DeleteFinishedAsync(DateTime cutoff) =>
        storage.EraseAsync(
            db => db.Jobs.Where(job => job.FinishedAt < cutoff).OrderBy(job => job.FinishedAt).Take(100).ExecuteDeleteAsync());

    public Task FinishErasingAsync() => storage.FinishErasingAsync();
}
