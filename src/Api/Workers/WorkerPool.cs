using Hangfire;
using Hangfire.Common;
using Hangfire.Server;
using Hangfire.States;
using Hangfire.Storage;
using Perp.Api.Configuration;
using Perp.Persistence.Storages;

namespace Perp.Api.Workers;

/// <summary>A Hangfire server with <c>Perp:Workers</c> threads and nothing else: no schedules, no retries and no global filters.</summary>
internal sealed class WorkerPool(Storage storage, Ticket ticket, PerpSettings settings) : BackgroundService
{
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        string[] queues = [Ticket.Queue];

        // Another release's ticket may name a method that this one lacks. It would stay among the failed for good, and is not needed.
        var drop = new AutomaticRetryAttribute { Attempts = 0, OnAttemptsExceeded = AttemptsExceededAction.Delete, LogEvents = false };
        var filters = new JobFilterCollection { drop, new ShortMemory() };
        var worker = new Worker(
            queues, new BackgroundJobPerformer(filters, new TicketActivator(ticket), null), new BackgroundJobStateChanger(filters));
        var options = new BackgroundProcessingServerOptions
        {
            // By default the pauses grow to minutes, and workers would sleep on long after an outage.
            RetryDelay = _ => TimeSpan.FromSeconds(1),
            RestartDelay = TimeSpan.FromSeconds(1),
            StopTimeout = TimeSpan.FromSeconds(20),
            ShutdownTimeout = TimeSpan.FromSeconds(25),
        };
        var properties = new Dictionary<string, object> { ["Queues"] = queues, ["WorkerCount"] = settings.Workers };
        using var server =
            new BackgroundProcessingServer(storage.Tickets, [worker.UseBackgroundPool(settings.Workers)], properties, options);
        await Task.Delay(Timeout.Infinite, stoppingToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        server.SendStop();
        await server.WaitForShutdownAsync(CancellationToken.None);
    }

    private sealed class TicketActivator(Ticket ticket) : JobActivator
    {
        public override object ActivateJob(Type jobType) => ticket;
    }

    /// <summary>Used tickets are of no interest, since the jobs table is the record.</summary>
    private sealed class ShortMemory : IApplyStateFilter
    {
        public void OnStateApplied(ApplyStateContext context, IWriteOnlyTransaction transaction) =>
            context.JobExpirationTimeout = TimeSpan.FromMinutes(1);

        public void OnStateUnapplied(ApplyStateContext context, IWriteOnlyTransaction transaction)
        {
        }
    }
}
