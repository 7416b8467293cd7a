using Hangfire;
using Microsoft.EntityFrameworkCore;
using Perp.Persistence.Model;

namespace Perp.Persistence.Storages;

/// <summary>A database with Perp's tables, and the place where Hangfire keeps its tickets.</summary>
internal abstract class Storage : IDisposable
{
    public const string TicketQueueName = "perp";

    /// <summary>A connection that leaves a small statement unanswered for this long is taken for silent.</summary>
    public static readonly TimeSpan Silence = TimeSpan.FromSeconds(3);

    /// <summary>More than a usual job takes, so that the last free pages of a full disk do not pass for room.</summary>
    protected const int TrialBytes = 1 << 20;

    private volatile StorageUnavailableException? writeFault;

    /// <summary>Which storage this is, without secrets.</summary>
    public abstract string Description { get; }

    public abstract JobStorage Tickets { get; }

    /// <summary>Why the storage refused a write of this process, until <see cref="RetryWritingAsync"/> succeeds.</summary>
    public StorageUnavailableException? WriteFault => writeFault;

    /// <summary>The time to store, in the microseconds that both databases keep.</summary>
    public static DateTime Now
    {
        get
        {
            long ticks = DateTime.UtcNow.Ticks;
            return new DateTime(ticks - (ticks % TimeSpan.TicksPerMicrosecond), DateTimeKind.Utc);
        }
    }

    /// <summary>Creates or upgrades the schema. Any number of processes may try at once.</summary>
    public abstract Task OpenAsync(CancellationToken cancellation);

    /// <exception cref="StorageUnavailableException">The database is down, full or out of reach.</exception>
    public virtual Task<T> ReadAsync<T>(Func<PerpContext, Task<T>> query) => UseAsync(CreateContext, query);

    /// <summary>Makes a change in one durable transaction.</summary>
    /// <exception cref="StorageUnavailableException">The database is down, full or out of reach.</exception>
    public virtual Task<T> WriteAsync<T>(Func<PerpContext, Task<T>> change) => ReadAsync(InTransaction(change));

    /// <summary>
    /// For what cannot wait for a connection that has gone silent: after <paramref name="patience"/> it runs again on a fresh one.
    /// So it must be harmless to run twice, even at once.
    /// </summary>
    public virtual Task<T> ReadUrgentlyAsync<T>(TimeSpan patience, Func<PerpContext, Task<T>> query) => ReadAsync(query);

    /// <inheritdoc cref="ReadUrgentlyAsync"/>
    public virtual Task<T> WriteUrgentlyAsync<T>(TimeSpan patience, Func<PerpContext, Task<T>> change) => WriteAsync(change);

    /// <summary>Makes a trial write that leaves nothing behind, since a process that is not ready is sent nothing to write.</summary>
    /// <exception cref="StorageUnavailableException">The storage still refuses.</exception>
    public async Task RetryWritingAsync()
    {
        await WriteTrialAsync();
        writeFault = null;
    }

    /// <summary>Deletes what must not linger in the storage's files, and returns the number of rows.</summary>
    /// <exception cref="StorageUnavailableException">The database is down, full or out of reach.</exception>
    public virtual Task<int> EraseAsync(Func<PerpContext, Task<int>> delete) => WriteAsync(delete);

    /// <summary>Does what an earlier <see cref="EraseAsync"/> had to put off.</summary>
    public virtual Task FinishErasingAsync() => Task.CompletedTask;

    /// <summary>Gives a <see cref="ScratchStorage"/>.</summary>
    public virtual Task<Storage> OpenScratchAsync() => throw new NotSupportedException();

    /// <summary>For failures that come from <see cref="Tickets"/>.</summary>
    public bool IsCausedByOutage(Exception failure) => FindOutage(failure) is not null;

    public abstract void Dispose();

    protected static Func<PerpContext, Task<T>> InTransaction<T>(Func<PerpContext, Task<T>> change) => async db =>
    {
        db.Database.AutoSavepointsEnabled = false;
        await using var transaction = await db.Database.BeginTransactionAsync();
        var outcome = await change(db);
        await transaction.CommitAsync();
        return outcome;
    };

    protected async Task<T> UseAsync<T>(Func<PerpContext> createContext, Func<PerpContext, Task<T>> work)
    {
        try
        {
            await using var db = createContext();
            return await work(db);
        }
        catch (Exception failure) when (FindOutage(failure) is { } outage)
        {
            var unavailable = new StorageUnavailableException(outage, Classify(outage));
            if (unavailable.Outage != Outage.Unreachable)
            {
                writeFault = unavailable;
            }

            throw unavailable;
        }
    }

    protected abstract PerpContext CreateContext();

    protected abstract bool IsOutage(Exception failure);

    protected virtual Outage Classify(Exception outage) => Outage.Unreachable;

    protected virtual Task WriteTrialAsync() => Task.CompletedTask;

    protected Exception? FindOutage(Exception? failure) =>
        failure is null || IsOutage(failure) ? failure : FindOutage(failure.InnerException);

    protected async Task MigrateAsync(PerpContext db, CancellationToken cancellation)
    {
        var applied = await db.Database.GetAppliedMigrationsAsync(cancellation);
        if (applied.Except(db.Database.GetMigrations()).FirstOrDefault() is { } unknown)
        {
            throw new StorageSetupException(
                $"{Description} was upgraded by a later version of Perp (migration {unknown}). Run that version.");
        }

        if (applied.Count() < db.Database.GetMigrations().Count())
        {
            await db.Database.MigrateAsync(cancellation);
        }
    }
}
