using Perp.Api.Monitoring;

namespace Perp.Api.Jobs;

/// <summary>Turns the failure of a request into what its client is told, and keeps the count and the log.</summary>
internal sealed class Refusals(JobMetrics metrics, ILogger<Refusals> logger)
{
    public RefusalException Explain(Exception failure)
    {
        var refusal = RefusalException.From(failure);
        if (refusal is null)
        {
            logger.Failed(failure, "A request");
            refusal = new RefusalException(Refusal.Internal, "The request met an error in Perp. The service's log has the details.");
        }

        metrics.Refused(refusal.Kind.Http);
        return refusal;
    }
}
