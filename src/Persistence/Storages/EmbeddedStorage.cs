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

    private readonly string directory;
    private readonly string connectionString;
    private readonly PooledDbContextFactory<SqliteContext> contexts;
    private readonly InMemoryStorage tickets = new(new InMemoryStorageOptions { MaxExpirationTime = TimeSpan.FromMinutes(1) });

    // SQLite has one writer, and makes the others sleep and retry. Here they wait their turn instead.
    private readonly SemaphoreSlim writer = new(1);
    private FileStream? folderLock;

    public EmbeddedStorage(string directory)
    {
        this.directory = Path.GetFullPath(directory);
        connectionString = new SqliteConnectionStringBuilder { DataSource = Path.Combine(this.directory, "perp.db") }.ToString();
        contexts = new(new DbContextOptionsBuilder<SqliteContext>()
            .UseSqlite(connectionString)
            .UseQueryTrackingBehavior(QueryTrackingBehavior.NoTracking)
            .Options);
    }

    public override string Description => $"SQLite in {directory}";

    public override JobStorage Tickets => tickets;

    public override async Task OpenAsync(CancellationToken cancellation)
    {
        folderLock ??= LockFolder();
        try
        {
            await using var db = CreateContext();

            // EF's migration lock is a row, which outlives a killed process. The folder's lock already keeps others out.
            await db.Database.ExecuteSqlRawAsync("PRAGMA journal_mode = WAL; DROP TABLE IF EXISTS __EFMigrationsLock", cancellation);
            await MigrateAsync(db, cancellation);

            // Whoever held a lease is dead, so there is no need to wait for it to lapse.
            await db.Jobs.Where(job => job.State == JobState.Running)
                .ExecuteUpdateAsync(set => set.SetProperty(job => job.LeaseExpiresAt, DateTime.UnixEpoch), cancellation);
        }
        catch (SqliteException failure)
        {
            throw new StorageSetupException($"{Description} cannot be opened: {failure.Message}", failure);
        }
    }

    public override async Task<T> WriteAsync<T>(Func<PerpContext, Task<T>> change)
    {
        await writer.WaitAsync();
        try
        {
            return await base.WriteAsync(change);
        }
        finally
        {
            writer.Release();
        }
    }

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

    /// <summary>The operating system holds this lock, and so releases it however the process ends.</summary>
    private FileStream LockFolder()
    {
        string path = Path.Combine(directory, "perp.lock");
        try
        {
            Directory.CreateDirectory(directory);
            return new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException failure) when (File.Exists(path))
        {
            throw new StorageSetupException(
                $"Another Perp process is using the data folder {directory}. Stop it, choose another Perp:DataDirectory, " +
                "or set ConnectionStrings:Postgres to share the jobs among processes.",
                failure);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new StorageSetupException($"Perp:DataDirectory {directory} cannot be written: {failure.Message}", failure);
        }
    }
}
