using System.Collections.Concurrent;
using System.Data;
using System.Diagnostics;
using System.Net.Sockets;
using System.Reflection;
using Hangfire.PostgreSql;
using Npgsql;

namespace Perp.Persistence.Storages;

/// <summary>
/// Gives Hangfire its connections, and cuts those that go silent. Hangfire runs its statements with the timeout off, whatever the
/// connection string says, so each worker that asked a silent connection for a ticket would be lost for good.
/// </summary>
internal sealed class TicketConnections(string connectionString) : IConnectionFactory
{
    private const BindingFlags Hidden = BindingFlags.Instance | BindingFlags.NonPublic;

    /// <summary>Hangfire opens a connection for a few small statements, and repeats whatever fails.</summary>
    private static readonly TimeSpan LongestUse = 2 * Storage.Silence;

    private readonly ConcurrentDictionary<NpgsqlConnection, long> openedAt = new();
    private readonly Func<NpgsqlConnection, Socket?> socketOf = FindSockets();

    public NpgsqlConnection GetOrCreateConnection()
    {
        var connection = new NpgsqlConnection(connectionString);
        connection.StateChange += (_, change) =>
        {
            if (change.CurrentState == ConnectionState.Open)
            {
                openedAt[connection] = Stopwatch.GetTimestamp();
            }
            else
            {
                openedAt.TryRemove(connection, out long _);
            }
        };
        return connection;
    }

    public async Task WatchAsync(CancellationToken stop)
    {
        using var timer = new PeriodicTimer(LongestUse / 5);
        while (await timer.WaitForNextTickAsync(stop))
        {
            foreach (var (connection, _) in openedAt.Where(entry => Stopwatch.GetElapsedTime(entry.Value) > LongestUse))
            {
                Cut(connection);
            }
        }
    }

    /// <summary>
    /// Npgsql has no public way to end another thread's read. A version that keeps its socket elsewhere stops every start on PostgreSQL.
    /// </summary>
    private static Func<NpgsqlConnection, Socket?> FindSockets()
    {
        var connector = typeof(NpgsqlConnection).GetProperty("Connector", Hidden);
        return connector?.PropertyType.GetField("_socket", Hidden) is { } socket && socket.FieldType == typeof(Socket)
            ? connection => connector.GetValue(connection) is { } open ? (Socket?)socket.GetValue(open) : null
            : throw new StorageSetupException("This version of Npgsql has no Connector._socket, by which Perp cuts a silent connection.");
    }

    /// <summary>Once the socket is shut, the thread that reads from it fails and cleans up.</summary>
    private void Cut(NpgsqlConnection connection)
    {
        openedAt.TryRemove(connection, out _);
        try
        {
            socketOf(connection)?.Shutdown(SocketShutdown.Both);
        }
        catch (Exception failure) when (failure is SocketException or ObjectDisposedException)
        {
            // It has just closed by itself.
        }
    }
}
