using System.Net.Sockets;
using Hangfire;
using Hangfire.PostgreSql;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Migrations;
using Npgsql;
using Perp.Persistence.Model;

namespace Perp.Persistence.Storages;

/// <summary>A PostgreSQL database that any number of processes share, tickets included.</summary>
internal sealed class PostgresStorage : Storage
{
    /// <summary>The advisory lock under which the schema changes: "perp" in ASCII.</summary>
    private const long SchemaLock = 0x70657270;

    /// <summary>Keeps a process from hammering a server that refuses connections.</summary>
    private static readonly TimeSpan ReconnectPause = TimeSpan.FromMilliseconds(500);

    private readonly PostgresConnections connections;
    private readonly PooledDbContextFactory<PostgresContext> contexts;

    public PostgresStorage(string connectionString, string schema = PostgresSchemas.Default)
    {
        Schemas = new(schema);
        connections = new(connectionString, Schemas);
        contexts = new(ContextOptions(connections.Pooled));
        var options = new PostgreSqlStorageOptions
        {
            SchemaName = Schemas.Tickets,
            PrepareSchemaIfNecessary = false,
            QueuePollInterval = TimeSpan.FromSeconds(1),
            UseSlidingInvisibilityTimeout = true,
            InvisibilityTimeout = TimeSpan.FromSeconds(30),
            JobExpirationCheckInterval = TimeSpan.FromMinutes(1),

            // A ticket's lock whose release was lost would keep a worker waiting for ten minutes, and two holders do no harm.
            DistributedLockTimeout = TimeSpan.FromSeconds(20),
        };
        TicketConnections = new(connections.Tickets);
        var tickets = new PostgreSqlStorage(TicketConnections, options);
        (Tickets, TicketQueue) = (tickets, new TicketQueue(tickets));
        tickets.QueueProviders.Add(TicketQueue, [TicketQueueName]);
    }

    public override string Description => $"PostgreSQL at {connections.Place}, schema {Schemas.Tables}";

    public override JobStorage Tickets { get; }

    public PostgresSchemas Schemas { get; }

    public TicketConnections TicketConnections { get; }

    public TicketQueue TicketQueue { get; }

    public override async Task OpenAsync(CancellationToken cancellation)
    {
        try
        {
            // Hangfire's installer takes no lock of its own. This one ends with the connection.
            await using var connection = new NpgsqlConnection(connections.AsGiven);
            await connection.OpenAsync(cancellation);
            await using var wait = new NpgsqlCommand($"SELECT pg_advisory_lock({SchemaLock})", connection) { CommandTimeout = 0 };
            await wait.ExecuteNonQueryAsync(cancellation);
            await new SchemaMove(connection, Schemas, cancellation).RunAsync();
            await using var enter = new NpgsqlCommand($"SET search_path = {Schemas.Tables}", connection);
            await enter.ExecuteNonQueryAsync(cancellation);
            await using var db = new PostgresContext(new DbContextOptionsBuilder<PostgresContext>()
                .UseNpgsql(connection, npgsql => npgsql.CommandTimeout(0))
                .UseNpgsql(npgsql => npgsql.MigrationsHistoryTable(HistoryRepository.DefaultTableName, Schemas.Tables))
                .Options);
            await MigrateAsync(db, cancellation);
            PostgreSqlObjectsInstaller.Install(connection, Schemas.Tickets);
        }
        catch (Exception failure) when (FindOutage(failure) is { } outage)
        {
            throw new StorageUnavailableException(outage);
        }
        catch (PostgresException refusal)
        {
            throw new StorageSetupException($"{Description} cannot be used: {refusal.MessageText}", refusal);
        }
    }

    public override Task<T> ReadUrgentlyAsync<T>(TimeSpan patience, Func<PerpContext, Task<T>> query) => RaceAsync(patience, query);

    public override Task<T> WriteUrgentlyAsync<T>(TimeSpan patience, Func<PerpContext, Task<T>> change) =>
        RaceAsync(patience, InTransaction(change));

    /// <summary>With temporary tables alone in the search path, no statement can reach a real one.</summary>
    public override async Task<Storage> OpenScratchAsync()
    {
        var connection = new NpgsqlConnection(connections.Fresh);
        var options = new DbContextOptionsBuilder<PostgresContext>().UseNpgsql(connection);
        var scratch = new ScratchStorage(
            connection, () => new PostgresContext(options.UseQueryTrackingBehavior(QueryTrackingBehavior.NoTracking).Options));
        try
        {
            await connection.OpenAsync();
            await scratch.ReadAsync(db =>
            {
                var copies = db.Model.GetEntityTypes().Select(entity => entity.GetTableName())
                    .Select(table => $"CREATE TEMPORARY TABLE {table} (LIKE {Schemas.Tables}.{table} INCLUDING ALL)");
                return db.Database.ExecuteSqlRawAsync(string.Join(";\n", copies.Append("SET search_path = pg_temp")));
            });
            return scratch;
        }
        catch
        {
            scratch.Dispose();
            throw;
        }
    }

    /// <summary>Repeats some work on a connection of its own until <paramref name="stop"/>, and reconnects whenever that breaks.</summary>
    public async Task KeepConnectedAsync(Func<NpgsqlConnection, Task> work, CancellationToken stop)
    {
        while (true)
        {
            try
            {
                await using var connection = new NpgsqlConnection(connections.Standing);
                await connection.OpenAsync(stop);
                while (true)
                {
                    await work(connection);
                }
            }
            catch (Exception failure) when (failure is not OperationCanceledException || !stop.IsCancellationRequested)
            {
                // A connection breaks in many ways, and the sweeper reports the outage. The idle ones would not notice theirs.
                connections.ClearPools();
                await Task.Delay(ReconnectPause, stop);
            }
        }
    }

    public override void Dispose() => connections.ClearPools();

    protected override PerpContext CreateContext() => contexts.CreateDbContext();

    protected override bool IsOutage(Exception failure) => failure switch
    {
        // Lost connections, rolled-back transactions, exhausted resources, shutdowns, failing disks, a standby and our own idle timeout.
        PostgresException { SqlState: var code } => code[..2] is "08" or "40" or "53" or "57" or "58" || code is "25006" or "25P03",

        // Npgsql reports the use of a connection or transaction that has just broken as an invalid operation.
        _ => failure is NpgsqlException or SocketException or InvalidOperationException { Source: "Npgsql" },
    };

    protected override Outage Classify(Exception outage) => (outage as PostgresException)?.SqlState switch
    {
        PostgresErrorCodes.DiskFull => Outage.Full,
        PostgresErrorCodes.ReadOnlySqlTransaction => Outage.ReadOnly,
        PostgresErrorCodes.IoError => Outage.DiskFailure,
        _ => Outage.Unreachable,
    };

    /// <summary>
    /// A new table needs new blocks, which the rollback gives back. Its connection is fresh, since those of the pool may still lead to
    /// a server that has become a standby.
    /// </summary>
    protected override async Task WriteTrialAsync()
    {
        const int RowBytes = 1024;
        string fill = $"CREATE UNLOGGED TABLE trial AS SELECT repeat('x', {RowBytes}) FROM generate_series(1, {TrialBytes / RowBytes})";
        await UseAsync(CreateFreshContext, async db =>
        {
            await using var neverCommitted = await db.Database.BeginTransactionAsync();
            return await db.Database.ExecuteSqlRawAsync(fill);
        });
        connections.ClearPools();
    }

    private static DbContextOptions<PostgresContext> ContextOptions(string connectionString) =>
        new DbContextOptionsBuilder<PostgresContext>()
            .UseNpgsql(connectionString)
            .UseQueryTrackingBehavior(QueryTrackingBehavior.NoTracking)
            .Options;

    private PerpContext CreateFreshContext() => new PostgresContext(ContextOptions(connections.Fresh));

    /// <summary>
    /// The first try to end decides. None is broken off, since the server may be merely slow, and the waits double so that tries do not
    /// pile up on it. One on a silent connection ends by itself at the command timeout.
    /// </summary>
    private async Task<T> RaceAsync<T>(TimeSpan patience, Func<PerpContext, Task<T>> work)
    {
        List<Task<T>> tries = [ReadAsync(work)];
        var ended = tries[0];
        for (var wait = patience; !await EndsWithinAsync(ended, wait); wait *= 2)
        {
            tries.Add(UseAsync(CreateFreshContext, work));
            ended = Task.WhenAny(tries).Unwrap();
        }

        if (!tries[0].IsCompleted)
        {
            // What silenced one connection, such as a failover, has most likely silenced all.
            connections.ClearPools();
        }

        return await ended;

        static async Task<bool> EndsWithinAsync(Task task, TimeSpan time)
        {
            await task.WaitAsync(time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            return task.IsCompleted;
        }
    }
}
