using Perp.Api.Configuration;
using Perp.Api.Monitoring;
using Perp.Persistence.Jobs;
using Perp.Persistence.Model;
using Perp.Persistence.Signals;
using Perp.Persistence.Storages;

namespace Perp.Api.Jobs;

/// <summary>Admits the requests that follow a job: streams, and waits for its end.</summary>
internal sealed class Watchers(
    JobStore store, JobSignals signals, PerpSettings settings, JobMetrics metrics, IHostApplicationLifetime lifetime)
{
    private const double LongestWaitSeconds = 86_400;

    private readonly ClientShares places = new(settings.Limits.MaxWatchers, () => RefusalException.Past(
        Refusal.TooMany,
        nameof(ServiceLimits.MaxWatchers),
        $"You have {settings.Limits.MaxWatchers:N0} streams and waiting requests open, which is the limit."));

    public JobWatch Watch(JobRow job, int afterSequence)
    {
        Enter(job.Client);
        return new JobWatch(
            job, afterSequence, store, signals.Subscribe(job.Number), () => Leave(job.Client), lifetime.ApplicationStopping);
    }

    /// <summary>The job once it has ended, or as it is when the time is up or the service stops.</summary>
    public async Task<StoredJob> WaitAsync(StoredJob job, double seconds, CancellationToken cancellation)
    {
        if (job.Row.IsFinished || !(seconds > 0))
        {
            return job;
        }

        var (client, id) = (job.Row.Client, job.Row.Id);
        Enter(client);
        try
        {
            using var subscription = signals.Subscribe(job.Row.Number);
            using var over = CancellationTokenSource.CreateLinkedTokenSource(cancellation, lifetime.ApplicationStopping);
            over.CancelAfter(TimeSpan.FromSeconds(Math.Min(seconds, LongestWaitSeconds)));
            while (true)
            {
                var change = subscription.NextChange;
                job = await subscription.ShareAsync(id, () => store.FindAsync(client, id)) ?? throw RefusalException.NoSuchJob();
                if (job.Row.IsFinished || over.IsCancellationRequested)
                {
                    return job;
                }

                await change.WaitAsync(over.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
        finally
        {
            Leave(client);
        }
    }

    /// <summary>For a request that has taken effect: whatever spoils the wait, its client must not think that it was refused.</summary>
    public async Task<StoredJob> TryWaitAsync(StoredJob job, double seconds, CancellationToken cancellation)
    {
        try
        {
            return await WaitAsync(job, seconds, cancellation);
        }
        catch (Exception failure) when (failure is RefusalException or StorageUnavailableException)
        {
            return job;
        }
    }

    private void Enter(string client)
    {
        places.Take(client, 1);
        metrics.WatchersChanged(1);
    }

    private void Leave(string client)
    {
        places.Return(client, 1);
        metrics.WatchersChanged(-1);
    }
}
