using Npgsql;

namespace Perp.Persistence.Storages;

/// <summary>The operator's connection string, and what Perp makes of it for each kind of connection.</summary>
internal sealed class PostgresConnections
{
    /// <summary>Each worker takes its own connections for tickets, so the pool must not make them wait.</summary>
    private const int MostTicketConnections = 1024;

    /// <summary>Long enough to outlast a pause in the load, and short enough to give a burst's connections back.</summary>
    private const int TicketIdleSeconds = 30;

    /// <summary>How often a connection that holds a lock, and has nothing to send, shows that it is alive.</summary>
    private const int KeepAliveSeconds = 5;

    /// <summary>Npgsql's value for giving a connection up at its timeout, without waiting for the server to confirm.</summary>
    private const int NoWait = -1;

    private readonly NpgsqlConnectionStringBuilder settings;

    /// <exception cref="StorageSetupException">The string is malformed, or its settings are at odds.</exception>
    public PostgresConnections(string connectionString, PostgresSchemas schemas)
    {
        settings = WithDefaults(connectionString);
        Check(settings);
        AsGiven = Vary(given => (given.Pooling, given.MaxAutoPrepare, given.KeepAlive) = (false, 0, KeepAliveSeconds));

        // Migrations and queries name no schema, so this alone decides where they go.
        settings.SearchPath = schemas.Tables;
        Pooled = settings.ToString();
        Fresh = Vary(fresh => (fresh.Pooling, fresh.MaxAutoPrepare) = (false, 0));
        Standing = Vary(standing =>
        {
            (standing.Pooling, standing.MaxAutoPrepare, standing.KeepAlive) = (false, 0, 0);
            (standing.CommandTimeout, standing.CancellationTimeout) = ((int)Storage.Silence.TotalSeconds, NoWait);
        });
        Tickets = Vary(tickets =>
        {
            // A lost ticket is issued again, so Hangfire's many small commits need not wait for the disk.
            tickets.Options += " -c synchronous_commit=off";
            (tickets.MinPoolSize, tickets.MaxPoolSize) = (0, MostTicketConnections);
            tickets.ConnectionIdleLifetime = Math.Max(TicketIdleSeconds, tickets.ConnectionPruningInterval);
        });
    }

    /// <summary>The server and the database, without secrets.</summary>
    public string Place => $"{settings.Host}:{settings.Port}/{settings.Database}";

    /// <summary>Outside the pool, and with the operator's search path.</summary>
    public string AsGiven { get; }

    /// <summary>For requests and workers.</summary>
    public string Pooled { get; }

    /// <summary>The same, outside the pool.</summary>
    public string Fresh { get; }

    /// <summary>For a connection that stays open and sends only small statements, so that it soon notices silence.</summary>
    public string Standing { get; }

    /// <summary>For Hangfire, which has a pool apart.</summary>
    public string Tickets { get; }

    /// <summary>Closes the idle connections now, and the busy ones when they come back.</summary>
    public void ClearPools()
    {
        foreach (string pool in (string[])[Pooled, Tickets])
        {
            using var member = new NpgsqlConnection(pool);
            NpgsqlConnection.ClearPool(member);
        }
    }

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

    private string Vary(Action<NpgsqlConnectionStringBuilder> change)
    {
        var copy = new NpgsqlConnectionStringBuilder(settings.ToString());
        change(copy);
        return copy.ToString();
    }
}
