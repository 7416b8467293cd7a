using Hangfire;
using Perp.Api.Monitoring;
using Perp.Persistence.Storages;

namespace Perp.Api.Workers;

/// <summary>
/// The one kind of Hangfire job. It names no job: it sets a worker going on whatever is first in line, until nothing is. So a ticket
/// that is lost, repeated or late does no harm.
/// </summary>
internal sealed class Ticket(
    ActiveLeases active, JobRunner runner, TicketIssuer tickets, IHostApplicationLifetime lifetime, ILogger<Ticket> logger)
{
    public const string Queue = Storage.TicketQueueName;

    private readonly TaskCompletionSource first = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Completes when Hangfire has brought this process its first ticket.</summary>
    public Task FirstRedeemed => first.Task;

    /// <returns>The number of jobs attempted, for the dashboard.</returns>
    [JobDisplayName("Solve queued jobs")]
    public int Redeem()
    {
        first.TrySetResult();
        int attempted = 0;
        try
        {
            while (active.Claim(lifetime.ApplicationStopping) is { } lease)
            {
                try
                {
                    if (attempted++ == 0)
                    {
                        // There may be work for more workers than there were tickets.
                        tickets.Request();
                    }

                    runner.Run(lease);
                }
                finally
                {
                    active.Release(lease);
                }
            }
        }
        catch (StorageUnavailableException)
        {
            // The sweeper reports the outage, and issues new tickets after it.
        }
        catch (Exception failure)
        {
            logger.Failed(failure, "A ticket");
        }

        return attempted;
    }
}
