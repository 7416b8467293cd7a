using System.Globalization;
using System.Threading.Channels;
using Microsoft.EntityFrameworkCore;
using Npgsql;
using Perp.Persistence.Storages;

namespace Perp.Persistence.Signals;

/// <summary>
/// Carries signals between processes over LISTEN and NOTIFY. They are sent after the commit and in batches, since a NOTIFY inside a
/// transaction would make all commits queue for one lock. One that is lost only delays its receivers until their next look.
/// </summary>
internal sealed class PostgresRelay(PostgresStorage storage, JobSignals signals)
{
    private const string ChannelName = "perp_jobs";

    /// <summary>So many numbers of 19 digits fit a payload's 8,000 bytes.</summary>
    private const int MaxBatch = 350;

    /// <summary>So long without a signal, and the listening connection must show that it works.</summary>
    private static readonly TimeSpan Quiet = TimeSpan.FromSeconds(1);

    private readonly string origin = Guid.NewGuid().ToString("N");
    private readonly Channel<long> outbox =
        Channel.CreateBounded<long>(
            new BoundedChannelOptions(10_000) { FullMode = BoundedChannelFullMode.DropOldest, SingleReader = true });

    public async Task RunAsync(CancellationToken stop)
    {
        signals.Published += job => outbox.Writer.TryWrite(job);
        await Task.WhenAll(
            SendAsync(stop),
            storage.KeepConnectedAsync(connection => ListenAsync(connection, stop), stop),
            RemindAsync(stop),
            WakeWorkersAsync(stop));
    }

    private async Task WakeWorkersAsync(CancellationToken stop)
    {
        using var tickets = signals.Subscribe(JobSignals.Ticket);
        while (true)
        {
            var next = tickets.NextChange;
            storage.TicketQueue.WakeOne();
            await next.WaitAsync(stop);
        }
    }

    /// <summary>Covers for a process that died between its commit and its signal.</summary>
    private async Task RemindAsync(CancellationToken stop)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(5));
        while (await timer.WaitForNextTickAsync(stop))
        {
            signals.WakeAll();
        }
    }

    private async Task SendAsync(CancellationToken stop)
    {
        var batch = new HashSet<long>();
        while (await outbox.Reader.WaitToReadAsync(stop))
        {
            batch.Clear();
            while (batch.Count < MaxBatch && outbox.Reader.TryRead(out long job))
            {
                batch.Add(job);
            }

            string payload = $"{origin} {string.Join(' ', batch)}";
            try
            {
                await storage.ReadUrgentlyAsync(
                    Storage.Silence, db => db.Database.ExecuteSqlAsync($"SELECT pg_notify({ChannelName}, {payload})", stop));
            }
            catch (Exception) when (!stop.IsCancellationRequested)
            {
                // Every listener looks at all its jobs when it reconnects.
            }
        }
    }

    private async Task ListenAsync(NpgsqlConnection connection, CancellationToken stop)
    {
        connection.Notification += (_, notification) => Receive(notification.Payload);
        await using var listen = new NpgsqlCommand($"LISTEN {ChannelName}", connection);
        await listen.ExecuteNonQueryAsync(stop);
        signals.WakeAll();
        while (true)
        {
            // A silent connection looks like a quiet one until it is asked something. To listen again changes nothing.
            if (!await connection.WaitAsync(Quiet, stop))
            {
                await listen.ExecuteNonQueryAsync(stop);
            }
        }
    }

    private void Receive(string payload)
    {
        if (payload.StartsWith(origin, StringComparison.Ordinal))
        {
            return;
        }

        foreach (string word in payload.Split(' ').Skip(1))
        {
            if (long.TryParse(word, CultureInfo.InvariantCulture, out long job))
            {
                signals.Wake(job);
            }
        }
    }
}
