using System.Diagnostics;
using Perp.Api.Monitoring;
using Perp.Persistence.Jobs;
using Perp.Persistence.Signals;
using Perp.Persistence.Storages;

namespace Perp.Api.Workers;

/// <summary>Runs beside a solve: stores its history in batches, renews its lease, and stops it when it must not go on.</summary>
internal sealed class LeaseKeeper : IDisposable
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(100);

    private readonly Lease lease;
    private readonly CancellationTokenSource stop;
    private readonly PeriodicTimer ticks = new(Tick);
    private readonly Task keeping;
    private volatile LeaseState state;

    public LeaseKeeper(Lease lease, HistoryBuffer history, JobQueue queue, JobSignals signals, ILogger logger, CancellationToken stopping)
    {
        this.lease = lease;
        stop = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        StopBeforeLapse(lease.AskedAt);
        keeping = KeepAsync(history, queue, signals, logger);
    }

    /// <summary>Fires on a cancellation, on shutdown, when the lease is lost, and when it could not be renewed in time.</summary>
    public CancellationToken Stop => stop.Token;

    public LeaseState State => state;

    /// <summary>Returns once no write of the keeper is awaited. One that was overtaken can only repeat what is stored.</summary>
    public void Dispose()
    {
        ticks.Dispose();
        keeping.GetAwaiter().GetResult();
        stop.Dispose();
    }

    /// <summary>
    /// The database counts the lease from no earlier than the moment it was asked for. So a worker that is cut off stops its solve before
    /// another can be given the job.
    /// </summary>
    private void StopBeforeLapse(long askedAt)
    {
        var left = (lease.Duration * 0.9) - Stopwatch.GetElapsedTime(askedAt);
        stop.CancelAfter(left > TimeSpan.Zero ? left : TimeSpan.Zero);
    }

    private async Task KeepAsync(HistoryBuffer history, JobQueue queue, JobSignals signals, ILogger logger)
    {
        using var subscription = signals.Subscribe(lease.Job.Number);
        var interval = TimeSpan.FromSeconds(Math.Min(1, lease.Duration.TotalSeconds / 5));
        var change = Task.CompletedTask;
        long renewedAt = lease.AskedAt;
        while (await ticks.WaitForNextTickAsync() && state != LeaseState.Lost)
        {
            var lines = history.Unstored();
            if (lines.Length == 0 && !change.IsCompleted && Stopwatch.GetElapsedTime(renewedAt) < interval)
            {
                continue;
            }

            try
            {
                change = subscription.NextChange;
                long askedAt = Stopwatch.GetTimestamp();
                state = await queue.RenewAsync(lease, lines);
                history.MarkStored(lines.Length);
                StopBeforeLapse(renewedAt = askedAt);
                if (state != LeaseState.Held)
                {
                    await stop.CancelAsync();
                }
            }
            catch (Exception failure)
            {
                if (failure is not StorageUnavailableException)
                {
                    logger.JobFaulted(failure, lease.Job.Id);
                }

                await Task.Delay(interval / 2);
            }
        }
    }
}
