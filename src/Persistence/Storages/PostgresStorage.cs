using System.Net.Sockets;
using Hangfire;
using Hangfire.PostgreSql;
using Hangfire.PostgreSql.Factories;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Npgsql;
using Perp.Persistence.Model;

namespace Perp.Persistence.Storages;

/// <summary>A PostgreSQL database that any number of processes share, tickets included.</summary>
internal sealed class PostgresStorage : Storage
{
    /// <summary>The advisory lock under which the schema changes: "perp" in ASCII.</summary>
    private const long SchemaLock = 0x70657270;

    private readonly NpgsqlConnectionStringBuilder settings;
    private readonly PooledDbContextFactory<PostgresContext> contexts;
    private readonly string ticketConnectionString;

    public PostgresStorage(string connectionString)
    {
        settings = WithDefaults(connectionString);
        contexts = new(new DbContextOptionsBuilder<PostgresContext>()
            .UseNpgsql(settings.ToString())
            .UseQueryTrackingBehavior(QueryTrackingBehavior.NoTracking)
            .Options);

        // A lost ticket is issued again, so Hangfire's many small commits need not wait for the disk.
        ticketConnectionString = new NpgsqlConnectionStringBuilder(settings.ToString())
        {
            Options = $"{settings.Options} -c synchronous_commit=off",
            MinPoolSize = 0,
            MaxPoolSize = 1024,
            ConnectionIdleLifetime = Math.Max(30, settings.ConnectionPruningInterval),
        }.ToString();
        var options = new PostgreSqlStorageOptions
        {
            PrepareSchemaIfNecessary = false,
            EnableLongPolling = true,
            QueuePollInterval = TimeSpan.FromSeconds(1),
            UseSlidingInvisibilityTimeout = true,
            InvisibilityTimeout = TimeSpan.FromSeconds(30),
            JobExpirationCheckInterval = TimeSpan.FromMinutes(1),
        };
        Tickets = new PostgreSqlStorage(new NpgsqlConnectionFactory(ticketConnectionString, options), options);
    }

    public override string Description => $"PostgreSQL at {settings.Host}:{settings.Port}/{settings.Database}";

    public override JobStorage Tickets { get; }

    public override async Task OpenAsync(CancellationToken cancellation)
    {
        try
        {
            // Hangfire's installer takes no lock of its own. This one ends with the connection.
            await using var connection = await OpenDedicatedAsync(cancellation);
            await using var wait = new NpgsqlCommand($"SELECT pg_advisory_lock({SchemaLock})", connection) { CommandTimeout = 0 };
            await wait.ExecuteNonQueryAsync(cancellation);
            await using var db = new PostgresContext(
                new DbContextOptionsBuilder<PostgresContext>().UseNpgsql(connection, npgsql => npgsql.CommandTimeout(0)).Options);
            await MigrateAsync(db, cancellation);
            PostgreSqlObjectsInstaller.Install(connection);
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

    /// <summary>Repeats some work on a connection of its own until <paramref name="stop"/>, and reconnects whenever that breaks.</summary>
    public async Task KeepConnectedAsync(Func<NpgsqlConnection, Task> work, CancellationToken stop)
    {
        while (true)
        {
            try
            {
                await using var connection = await OpenDedicatedAsync(stop);
                while (true)
                {
                    await work(connection);
                }
            }
            catch (Exception failure) when (failure is not OperationCanceledException || !stop.IsCancellationRequested)
            {
                // A connection breaks in many ways, and the sweeper reports the outage.
                await Task.Delay(TimeSpan.FromMilliseconds(500), stop);
            }
        }
    }

    public override void Dispose()
    {
        foreach (string pool in (string[])[settings.ToString(), ticketConnectionString])
        {
            using var pooled = new NpgsqlConnection(pool);
            NpgsqlConnection.ClearPool(pooled);
        }
    }

    protected override PerpContext CreateContext() => contexts.CreateDbContext();

    protected override bool IsOutage(Exception failure) => failure switch
    {
        // Lost connections, rolled-back transactions, exhausted resources, shutdowns, failing disks, a standby and our own idle timeout.
        PostgresException { SqlState: var code } => code[..2] is "08" or "40" or "53" or "57" or "58" || code is "25006" or "25P03",

        // Npgsql reports the use of a connection or transaction that has just broken as an invalid operation.
        _ => failure is NpgsqlException or SocketException or InvalidOperationException { Source: "Npgsql" },
    };

    private static NpgsqlConnectionStringBuilder WithDefaults(string connectionString)
    {
        NpgsqlConnectionStringBuilder settings;
        try
        {
            // What comes later in a connection string wins.
            settings = new($"Maximum Pool Size=16;Timeout=5;Max Auto Prepare=64;No Reset On Close=true;GSS Encryption Mode=Disable;" +
                $"Application Name=perp;{connectionString}");
        }
        catch (Exception failure) when (failure is ArgumentException or FormatException or KeyNotFoundException)
        {
            // The failure's own message may quote the password.
            throw new StorageSetupException("ConnectionStrings:Postgres must have the form Host=…;Database=…;Username=…;Password=….");
        }

        // An abandoned transaction keeps vacuum from working, even if it holds nobody up.
        settings.Options = $"-c idle_in_transaction_session_timeout=60s {settings.Options}".TrimEnd();
        Check(settings);
        return settings;
    }

    /// <summary>Npgsql finds settings that are at odds only when it makes their pool, which connects to nothing yet.</summary>
    private static void Check(NpgsqlConnectionStringBuilder settings)
    {
        if (string.IsNullOrEmpty(settings.Host))
        {
            throw new StorageSetupException("ConnectionStrings:Postgres names no Host.");
        }

        if (settings.MinPoolSize > settings.MaxPoolSize)
        {
            throw new StorageSetupException(
                $"ConnectionStrings:Postgres has Minimum Pool Size={settings.MinPoolSize}, " +
                $"so it needs a Maximum Pool Size of at least that. It is {settings.MaxPoolSize}.");
        }

        try
        {
            NpgsqlDataSource.Create(settings).Dispose();
        }
        catch (Exception failure) when (failure is ArgumentException or NotSupportedException)
        {
            throw new StorageSetupException($"ConnectionStrings:Postgres cannot be used: {failure.Message}", failure);
        }
    }

    /// <summary>A connection outside the pool, which notices within seconds that the server has gone.</summary>
    private async Task<NpgsqlConnection> OpenDedicatedAsync(CancellationToken cancellation)
    {
        var dedicated = new NpgsqlConnectionStringBuilder(settings.ToString()) { Pooling = false, KeepAlive = 5, MaxAutoPrepare = 0 };
        var connection = new NpgsqlConnection(dedicated.ToString());
        await connection.OpenAsync(cancellation);
        return connection;
    }
}
