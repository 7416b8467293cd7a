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
    /// <summary>Hangfire opens a connection for a few small statements, and repeats whatever fails.</summary>
    private static readonly TimeSpan LongestUse = 2 * Storage.Silence;

    private readonly ConcurrentDictionary<NpgsqlConnection, long> openedAt = new();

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

    /// <summary>Npgsql has no public way to end another thread's read. Once the socket is shut, that thread fails and cleans up.</summary>
    private void Cut(NpgsqlConnection connection)
    {
        const BindingFlags Hidden = BindingFlags.Instance | BindingFlags.NonPublic;
        openedAt.TryRemove(connection, out _);
        object? connector = typeof(NpgsqlConnection).GetProperty("Connector", Hidden)?.GetValue(connection);
        try
        {
            (connector?.GetType().GetField("_socket", Hidden)?.GetValue(connector) as Socket)?.Shutdown(SocketShutdown.Both);
        }
        catch (Exception failure) when (failure is SocketException or ObjectDisposedException)
        {
            // It has just closed by itself.
        }
    }
}
