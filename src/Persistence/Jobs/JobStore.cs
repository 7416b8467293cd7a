using Microsoft.EntityFrameworkCore;
using Perp.Persistence.Model;
using Perp.Persistence.Signals;
using Perp.Persistence.Storages;

namespace Perp.Persistence.Jobs;

/// <summary>A job with the latest line of its history, and with its result if that was asked for.</summary>
internal sealed record StoredJob(JobRow Row, IterationRow? Progress = null, byte[]? Result = null);

/// <summary>What clients do with jobs. An id finds a job only together with its client; a number comes from a job so found.</summary>
internal sealed class JobStore(Storage storage, JobSignals signals)
{
    /// <summary>Stores and thereby queues a job. If its idempotency key is taken, it stores nothing and returns the earlier job.</summary>
    /// <returns>Null if the client has <paramref name="maxQueued"/> jobs waiting.</returns>
    public async Task<StoredJob?> AddAsync(JobRow job, ProblemRow problem, int maxQueued)
    {
        try
        {
            return await storage.WriteAsync(async db =>
            {
                db.Add(job);
                var head = db.Add(problem with { Content = Pieces.Head(problem.Content) });
                head.Property(row => row.JobNumber).CurrentValue = db.Entry(job).Property(row => row.Number).CurrentValue;
                await db.SaveChangesAsync();
                await db.AddTailAsync(job.Number, PieceOf.Problem, problem.Content);

                // This locks the client's row, so the count is exact. It comes last, so a large document is not written under the lock.
                await db.Database.ExecuteSqlAsync($"""
                    INSERT INTO clients (name, served_at) VALUES ({job.Client}, {DateTime.UnixEpoch})
                    ON CONFLICT (name) DO UPDATE SET served_at = clients.served_at
                    """);
                return await CountQueuedAsync(db, job.Client) > maxQueued ? throw new QueueFullException() : new StoredJob(job);
            });
        }
        catch (QueueFullException)
        {
            return null;
        }
        catch (DbUpdateException) when (job.IdempotencyKey is not null)
        {
            if (await FindByKeyAsync(job.Client, job.IdempotencyKey) is { } earlier)
            {
                return earlier;
            }

            throw;
        }
    }

    public Task<int> CountQueuedAsync(string client) => storage.ReadAsync(db => CountQueuedAsync(db, client));

    public Task<StoredJob?> FindByKeyAsync(string client, byte[] key) =>
        storage.ReadAsync(db => FindWholeAsync(db, db.Jobs.Where(job => job.Client == client && job.IdempotencyKey == key)));

    /// <summary>The job with its progress and result.</summary>
    public Task<StoredJob?> FindAsync(string client, Guid id) =>
        storage.ReadAsync(db => FindWholeAsync(db, db.Jobs.Where(job => job.Id == id && job.Client == client)));

    public Task<JobRow?> FindRowAsync(string client, Guid id) =>
        storage.ReadAsync(db => db.Jobs.FirstOrDefaultAsync(job => job.Id == id && job.Client == client));

    public Task<JobRow?> FindRowAsync(long number) => storage.ReadAsync(db => db.Jobs.FirstOrDefaultAsync(job => job.Number == number));

    /// <summary>The size of the job's document, without reading it.</summary>
    public Task<int> MeasureProblemAsync(long number) => storage.ReadAsync(async db =>
    {
        var lengths = db.Problems.Where(problem => problem.JobNumber == number).Select(problem => problem.Content.Length);
        return await db.MeasureWholeAsync(number, PieceOf.Problem, await lengths.FirstOrDefaultAsync());
    });

    public Task<ProblemRow?> FindProblemAsync(long number) => storage.ReadAsync(async db =>
        await db.Problems.FirstOrDefaultAsync(problem => problem.JobNumber == number) is { } head
        && await db.ReadWholeAsync(number, PieceOf.Problem, head.Content) is { } content
            ? head with { Content = content }
            : null);

    /// <summary>
    /// The newest jobs with a number below <paramref name="before"/>: a walk along an index, however many jobs there are.
    /// </summary>
    public Task<List<StoredJob>> ListAsync(string client, JobState? state, long before, int count) => storage.ReadAsync(db =>
    {
        var jobs = db.Jobs.Where(job => job.Client == client && job.Number < before);
        if (state is { } wanted)
        {
            // As a constant, the state lets the planner use what it knows of how rare it is.
            jobs = jobs.Where(job => job.State == EF.Constant(wanted));
        }

        return (
            from job in jobs.OrderByDescending(job => job.Number).Take(count)
            from line in db.Iterations.Where(line => line.JobNumber == job.Number && line.Sequence == job.LastSequence).DefaultIfEmpty()
            orderby job.Number descending
            select new StoredJob(job, line, null)).ToListAsync();
    });

    public Task<List<IterationRow>> ReadHistoryAsync(long number, int after, int count) => storage.ReadAsync(db =>
        db.Iterations.Where(line => line.JobNumber == number && line.Sequence > after).OrderBy(line => line.Sequence).Take(count)
            .ToListAsync());

    /// <summary>
    /// Ends a queued job, and asks the worker of a running one to end it. It is one statement, since the state may be changing.
    /// </summary>
    /// <returns>Whether the job has ended by this call.</returns>
    public async Task<bool> CancelAsync(long number)
    {
        var now = Storage.Now;
        bool ended = await storage.WriteAsync(async db =>
        {
            var same = db.Jobs.Where(job => job.Number == number);
            var unfinished = same.Where(job => job.State == JobState.Queued || job.State == JobState.Running);
            int changed = await unfinished.ExecuteUpdateAsync(set => set
                .SetProperty(job => job.CancelRequested, true)
                .SetProperty(job => job.State, job => job.State == JobState.Queued ? JobState.Cancelled : job.State)
                .SetProperty(job => job.FinishedAt, job => job.State == JobState.Queued ? now : null));
            return changed > 0 && await same.AnyAsync(job => job.State == JobState.Cancelled);
        });
        signals.Publish(number);
        return ended;
    }

    /// <summary>Removes a job with all its parts. Its worker, if it has one, finds its lease gone and stops.</summary>
    public async Task DeleteAsync(long number)
    {
        await storage.EraseAsync(db => db.Jobs.Where(job => job.Number == number).ExecuteDeleteAsync());
        signals.Publish(number);
    }

    private static Task<int> CountQueuedAsync(PerpContext db, string client) =>
        db.Jobs.CountAsync(job => job.Client == client && job.State == JobState.Queued);

    private static async Task<StoredJob?> FindWholeAsync(PerpContext db, IQueryable<JobRow> jobs)
    {
        var job = await WithParts(db, jobs).FirstOrDefaultAsync();
        if (job?.Result is null)
        {
            return job;
        }

        return await db.ReadWholeAsync(job.Row.Number, PieceOf.Result, job.Result) is { } result ? job with { Result = result } : null;
    }

    private static IQueryable<StoredJob> WithParts(PerpContext db, IQueryable<JobRow> jobs) =>
        from job in jobs
        from line in db.Iterations.Where(line => line.JobNumber == job.Number && line.Sequence == job.LastSequence).DefaultIfEmpty()
        from result in db.Results.Where(result => result.JobNumber == job.Number).DefaultIfEmpty()
        select new StoredJob(job, line, result.Content);

    /// <summary>Rolls the submission back.</summary>
    private sealed class QueueFullException : Exception;
}
