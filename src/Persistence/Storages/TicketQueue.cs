using System.Data;
using Hangfire.PostgreSql;
using Hangfire.Storage;

namespace Perp.Persistence.Storages;

/// <summary>
/// Hangfire's queue, with idle workers woken by Perp's own signal. Hangfire's long polling would do that too, but on a connection that
/// <see cref="TicketConnections"/> never sees, and a worker waits for good once a LISTEN on it has gone unanswered.
/// </summary>
internal sealed class TicketQueue(PostgreSqlStorage storage) : IPersistentJobQueueProvider, IPersistentJobQueue
{
    private readonly PostgreSqlJobQueue queue = new(storage);
    private readonly IPersistentJobQueueProvider usual = storage.QueueProviders.GetProvider("default");

    /// <summary>Makes one idle worker look for a ticket now, and not at its next poll.</summary>
    public void WakeOne() => queue.FetchNextJob();

    public IFetchedJob Dequeue(string[] queues, CancellationToken cancellationToken)
    {
        var ticket = queue.Dequeue(queues, cancellationToken);

        // Signals merge, so there may be more tickets than workers were woken.
        WakeOne();
        return ticket;
    }

    public void Enqueue(IDbConnection connection, string queue, string jobId) => this.queue.Enqueue(connection, queue, jobId);

    public IPersistentJobQueue GetJobQueue() => this;

    public IPersistentJobQueueMonitoringApi GetJobQueueMonitoringApi() => usual.GetJobQueueMonitoringApi();
}
