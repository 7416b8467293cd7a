using System.Threading.Channels;
using Hangfire;
using Hangfire.Common;
using Hangfire.States;
using Perp.Api.Monitoring;
using Perp.Persistence.Jobs;
using Perp.Persistence.Model;
using Perp.Persistence.Signals;
using Perp.Persistence.Storages;

namespace Perp.Api.Workers;

/// <summary>Keeps a few tickets waiting in Hangfire's queue for as long as jobs are queued.</summary>
internal sealed class TicketIssuer(Storage storage, Housekeeping housekeeping, JobSignals signals, ILogger<TicketIssuer> logger)
    : BackgroundService
{
    /// <summary>Each worker that starts on a ticket asks for more, so a few are enough for any number of workers.</summary>
    private const int MostWaiting = 4;

    /// <summary>While all workers are busy, requests are answered no more often than this.</summary>
    private static readonly TimeSpan BusyPause = TimeSpan.FromMilliseconds(50);

    private readonly Channel<bool> requests = Channel.CreateBounded<bool>(1);

    /// <summary>Says that jobs may be waiting. Requests merge, and nobody waits for them.</summary>
    public void Request() => requests.Writer.TryWrite(true);

    /// <summary>Issues tickets that no job needs, for as long as there is room among those that are waiting.</summary>
    public void IssueSpares(int count)
    {
        for (int issued = 0; issued < count && CountWaiting() < MostWaiting; issued++)
        {
            Issue();
        }
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        await foreach (bool _ in requests.Reader.ReadAllAsync(stoppingToken))
        {
            try
            {
                int wanted = await housekeeping.CountAsync(JobState.Queued, MostWaiting);
                long waiting = wanted == 0 ? 0 : CountWaiting();
                for (long issued = waiting; issued < wanted; issued++)
                {
                    Issue();
                }

                if (waiting >= MostWaiting)
                {
                    await Task.Delay(BusyPause, stoppingToken);
                }
            }
            catch (Exception failure) when (failure is not OperationCanceledException)
            {
                // The sweeper asks again within a second.
                if (!storage.IsCausedByOutage(failure))
                {
                    logger.Failed(failure, "Issuing a ticket");
                }
            }
        }
    }

    private long CountWaiting() => storage.Tickets.GetMonitoringApi().EnqueuedCount(Ticket.Queue);

    private void Issue()
    {
        new BackgroundJobClient(storage.Tickets, new JobFilterCollection())
            .Create<Ticket>(ticket => ticket.Redeem(), new EnqueuedState(Ticket.Queue));
        signals.Publish(JobSignals.Ticket);
    }
}
