using System.Diagnostics;
using Perp.Api.Monitoring;
using Perp.Persistence.Storages;

namespace Perp.Api.Jobs;

/// <summary>Turns the failure of a request into what its client is told, and keeps the count and the log.</summary>
internal sealed class Refusals(JobMetrics metrics, ILogger<Refusals> logger)
{
    /// <summary>An outage refuses every request, and the log may be on the disk that is full.</summary>
    private static readonly TimeSpan LogPause = TimeSpan.FromSeconds(10);

    private long loggedAt;

    public RefusalException Explain(Exception failure)
    {
        if (failure is StorageUnavailableException or OutOfMemoryException && IsTimeToLog())
        {
            logger.RequestsRefused(failure.Message);
        }

        var refusal = RefusalException.From(failure);
        if (refusal is null)
        {
            logger.Failed(failure, "A request");
            refusal = new RefusalException(Refusal.Internal, "The request met an error in Perp. The service's log has the details.");
        }

        metrics.Refused(refusal.Kind.Http);
        return refusal;
    }

    private bool IsTimeToLog()
    {
        long last = Interlocked.Read(ref loggedAt);
        return (last == 0 || Stopwatch.GetElapsedTime(last) >= LogPause)
            && Interlocked.CompareExchange(ref loggedAt, Stopwatch.GetTimestamp(), last) == last;
    }
}
