using System.Runtime.CompilerServices;
using Perp.Persistence.Jobs;
using Perp.Persistence.Model;
using Perp.Persistence.Signals;
using Perp.Persistence.Storages;
using V1 = Perp.Contracts.V1;

namespace Perp.Api.Jobs;

/// <summary>
/// One client's place in a job's history. Past and live lines alike are pulled from the storage, a page at a time and only when the client
/// has taken the last one. So there is no seam between them, and a slow client holds one page and delays nobody.
/// </summary>
internal sealed class JobWatch(
    JobRow job, int afterSequence, JobStore store, JobSignals.Subscription subscription, Action leave, CancellationToken stopping)
    : IDisposable
{
    /// <summary>A stream with nothing to say shows a sign of life this often, by which its client tells quiet from silence.</summary>
    public const int HeartbeatSeconds = 5;

    private const int PageSize = 500;

    private static readonly TimeSpan Quiet = TimeSpan.FromSeconds(HeartbeatSeconds), OutageRetry = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan LastWrite = TimeSpan.FromSeconds(3);

    private readonly CancellationTokenSource abandon = new();

    /// <summary>For writes. It fires soon after the service begins to stop, which a client that reads nothing must not delay.</summary>
    public CancellationToken Abandon => abandon.Token;

    /// <summary>Batches of events, the last of which ends with the finished job. An empty batch is a sign of life.</summary>
    /// <exception cref="RefusalException">The job was deleted, or the service is stopping.</exception>
    public async IAsyncEnumerable<IReadOnlyList<V1.JobEvent>> ReadAsync([EnumeratorCancellation] CancellationToken cancellation)
    {
        using var over = CancellationTokenSource.CreateLinkedTokenSource(cancellation, stopping);
        using var countdown = stopping.Register(() => abandon.CancelAfter(LastWrite));
        int after = afterSequence;
        while (!over.IsCancellationRequested)
        {
            var change = subscription.NextChange;
            var page = await TryReadAsync(after);
            if (page is not null && page.Events.Count > 0)
            {
                after = page.LastSequence;
                yield return page.Events;
                if (page.Events[^1].Job is not null)
                {
                    yield break;
                }
            }

            if (page is not { HasMore: true })
            {
                await change.WaitAsync(page is null ? OutageRetry : Quiet, over.Token)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }

            if (page is not { Events.Count: > 0 })
            {
                yield return [];
            }
        }

        cancellation.ThrowIfCancellationRequested();
        throw new RefusalException(Refusal.Unavailable, $"This process is stopping. Watch job {job.Id} again after the sequence {after}.");
    }

    public void Dispose()
    {
        abandon.Dispose();
        subscription.Dispose();
        leave();
    }

    private async Task<Page?> TryReadAsync(int after)
    {
        try
        {
            return await subscription.ShareAsync(after, () => ReadPageAsync(after));
        }
        catch (StorageUnavailableException)
        {
            return null;
        }
    }

    /// <summary>The row is read first: if it is finished, the lines read after it are the last.</summary>
    private async Task<Page> ReadPageAsync(int after)
    {
        var row = await store.FindRowAsync(job.Number) ?? throw Deleted();
        var lines = row.LastSequence > after ? await store.ReadHistoryAsync(job.Number, after, PageSize) : [];
        int last = lines.Count > 0 ? lines[^1].Sequence : after;
        List<V1.JobEvent> events = [.. lines.Select(line => new V1.JobEvent { Iteration = line.ToMessage() })];
        if (row.IsFinished && last >= row.LastSequence)
        {
            events.Add(new V1.JobEvent { Job = (await store.FindAsync(job.Client, job.Id) ?? throw Deleted()).ToMessage() });
        }

        return new Page(events, last, lines.Count == PageSize);
    }

    private static RefusalException Deleted() => new(Refusal.NotFound, "The job was deleted.");

    private sealed record Page(IReadOnlyList<V1.JobEvent> Events, int LastSequence, bool HasMore);
}
