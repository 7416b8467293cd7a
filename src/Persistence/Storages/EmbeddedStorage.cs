using Hangfire;
using Hangfire.InMemory;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Perp.Persistence.Model;

namespace Perp.Persistence.Storages;

/// <summary>SQLite in a folder that one process has to itself, with the tickets in memory.</summary>
internal sealed class EmbeddedStorage : Storage
{
    private const int Busy = 5, Locked = 6, ReadOnly = 8, InputOutput = 10, Full = 13, CannotOpen = 14;

    private readonly DataFolder folder;
    private readonly Eraser eraser = new();
    private readonly string connectionString;
    private readonly PooledDbContextFactory<SqliteContext> contexts;
    private readonly InMemoryStorage tickets = new(new InMemoryStorageOptions { MaxExpirationTime = TimeSpan.FromMinutes(1) });

    // SQLite has one writer, and makes the others sleep and retry. Here they wait their turn instead.
    private readonly SemaphoreSlim writer = new(1);
    private FileStream? folderLock;

    /// <param name="directory">The data folder.</param>
    /// <param name="isOwnFolder">The folder is Perp's whatever else is in it, since Perp chose it.</param>
    public EmbeddedStorage(string directory, bool isOwnFolder = false)
    {
        folder = new DataFolder(directory, isOwnFolder);
        connectionString = new SqliteConnectionStringBuilder { DataSource = folder.Database }.ToString();
        contexts = new(new DbContextOptionsBuilder<SqliteContext>()
            .UseSqlite(connectionString)
            .UseQueryTrackingBehavior(QueryTrackingBehavior.NoTracking)
            .Options);
    }

    public override string Description => $"SQLite in {folder.FullPath}";

    public override JobStorage Tickets => tickets;

    public override async Task OpenAsync(CancellationToken cancellation)
    {
        folderLock ??= folder.Claim();
        try
        {
            await using var db = CreateContext();

            // EF's migration lock is a row, which outlives a killed process. The folder's lock already keeps others out.
            await db.Database.ExecuteSqlRawAsync("PRAGMA journal_mode = WAL; DROP TABLE IF EXISTS __EFMigrationsLock", cancellation);
            await MigrateAsync(db, cancellation);
            await eraser.PrepareAsync(db);

            // Whoever held a lease is dead, so there is no need to wait for it to lapse.
            await db.Jobs.Where(job => job.State == JobState.Running)
                .ExecuteUpdateAsync(set => set.SetProperty(job => job.LeaseExpiresAt, DateTime.UnixEpoch), cancellation);
        }
        catch (SqliteException failure)
        {
            throw new StorageSetupException($"{Description} cannot be opened: {failure.Message}", failure);
        }
    }

    public override Task<T> WriteAsync<T>(Func<PerpContext, Task<T>> change) => AloneAsync(InTransaction(change));

    public override Task<int> EraseAsync(Func<PerpContext, Task<int>> delete) =>
        AloneAsync(db => eraser.EraseAsync(db, InTransaction(delete)));

    public override Task FinishErasingAsync() => eraser.HasWork ? AloneAsync(eraser.FinishAsync) : Task.CompletedTask;

    public override async Task<Storage> OpenScratchAsync()
    {
        var definitions = await ReadAsync(db =>
            db.Database.SqlQuery<string>($"SELECT sql FROM sqlite_schema WHERE name NOT LIKE 'sqlite%' ORDER BY rowid").ToListAsync());
        var memory = new SqliteConnection("Data Source=:memory:");
        await memory.OpenAsync();
        var options = new DbContextOptionsBuilder<SqliteContext>().UseSqlite(memory);
        var scratch = new ScratchStorage(
            memory, () => new SqliteContext(options.UseQueryTrackingBehavior(QueryTrackingBehavior.NoTracking).Options));
        await scratch.ReadAsync(db => db.Database.ExecuteSqlRawAsync(string.Join(";\n", definitions)));
        return scratch;
    }

    public override void Dispose()
    {
        tickets.Dispose();
        using (var pooled = new SqliteConnection(connectionString))
        {
            SqliteConnection.ClearPool(pooled);
        }

        folderLock?.Dispose();
        writer.Dispose();
    }

    protected override PerpContext CreateContext() => contexts.CreateDbContext();

    protected override bool IsOutage(Exception failure) =>
        failure is SqliteException { SqliteErrorCode: Busy or Locked or ReadOnly or InputOutput or Full or CannotOpen };

    protected override Outage Classify(Exception outage) => ((SqliteException)outage).SqliteErrorCode switch
    {
        Full => Outage.Full,
        ReadOnly => Outage.ReadOnly,
        InputOutput => Outage.DiskFailure,
        _ => Outage.Unreachable,
    };

    /// <summary>SQLite touches the disk only when it commits, so the trial cannot just roll back.</summary>
    protected override async Task WriteTrialAsync()
    {
        string fill = $"DROP TABLE IF EXISTS trial; CREATE TABLE trial AS SELECT zeroblob({TrialBytes})";
        await WriteAsync(db => db.Database.ExecuteSqlRawAsync(fill));
        await WriteAsync(db => db.Database.ExecuteSqlRawAsync("DROP TABLE trial"));
    }

    private async Task<T> AloneAsync<T>(Func<PerpContext, Task<T>> work)
    {
        await writer.WaitAsync();
        try
        {
            return await ReadAsync(async db =>
            {
                await Eraser.OpenZeroingAsync(db);
                return await work(db);
            });
        }
        finally
        {
            writer.Release();
        }
    }
}
