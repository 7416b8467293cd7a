using System.Diagnostics;
using Perp.Api.Configuration;
using Perp.Api.Monitoring;
using Perp.Persistence.Jobs;
using Perp.Persistence.Model;
using Perp.Persistence.Storages;

namespace Perp.Api.Workers;

/// <summary>Once a second, in every process: mends whatever a dead process left half done, and applies the retention.</summary>
internal sealed class Sweeper(
    Housekeeping housekeeping,
    TicketIssuer tickets,
    ActiveLeases active,
    PerpSettings settings,
    JobMetrics metrics,
    ILogger<Sweeper> logger)
    : BackgroundService
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // An outage silences the living too, so they get time to renew their leases. Embedded storage has no others.
        var grace = TimeSpan.FromSeconds(settings.Postgres is null ? 0 : settings.LeaseSeconds / 3);
        long reachableSince = Stopwatch.GetTimestamp();
        bool down = false;
        using var timer = new PeriodicTimer(Period);
        do
        {
            try
            {
                await SweepAsync(reclaim: Stopwatch.GetElapsedTime(reachableSince) >= grace);
                if (down)
                {
                    logger.StorageBack();
                }

                down = false;
            }
            catch (StorageUnavailableException outage)
            {
                if (!down)
                {
                    logger.StorageDown(outage.Message);
                }

                (down, reachableSince) = (true, Stopwatch.GetTimestamp());
                metrics.ForgetCounts();
            }
            catch (Exception failure)
            {
                logger.Failed(failure, "A sweep");
            }
        }
        while (await timer.WaitForNextTickAsync(stoppingToken));
    }

    private async Task SweepAsync(bool reclaim)
    {
        if (reclaim)
        {
            await ReclaimAsync();
        }

        int queued = await housekeeping.CountAsync(JobState.Queued);
        metrics.Counted(queued, await housekeeping.CountAsync(JobState.Running));
        if (queued > 0)
        {
            tickets.Request();
        }

        if (settings.RetentionDays > 0)
        {
            await ExpireAsync(Storage.Now.AddDays(-settings.RetentionDays));
        }

        await housekeeping.FinishErasingAsync();
    }

    private async Task ReclaimAsync()
    {
        foreach (var job in await housekeeping.FindLapsedAsync())
        {
            if (!active.Holds(job.LeaseToken) && await housekeeping.ReclaimAsync(job) is { } state)
            {
                logger.JobReclaimed(job.Id, job.Worker, job.Attempts, state);
                metrics.Reclaimed();
                if (state != JobState.Queued)
                {
                    metrics.Finished(state);
                }
            }
        }
    }

    /// <summary>A backlog takes several sweeps, so that it does not keep the rest waiting.</summary>
    private async Task ExpireAsync(DateTime cutoff)
    {
        long began = Stopwatch.GetTimestamp();
        int total = 0;
        while (Stopwatch.GetElapsedTime(began) < Period / 4 && await housekeeping.DeleteFinishedAsync(cutoff) is > 0 and int deleted)
        {
            total += deleted;
        }

        if (total > 0)
        {
            logger.JobsExpired(total);
        }
    }
}
