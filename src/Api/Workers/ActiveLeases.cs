using Perp.Api.Configuration;
using Perp.Persistence.Jobs;

namespace Perp.Api.Workers;

/// <summary>The jobs that this process holds. It shares the cores among them, and lets a last attempt run alone.</summary>
internal sealed class ActiveLeases(JobQueue queue, PerpSettings settings)
{
    private static readonly string Name = $"{Environment.MachineName}:{Environment.ProcessId}";

    // Claims take turns: workers of one process would only race for the same row, and none may slip in beside a last attempt.
    private readonly Lock claiming = new();
    private readonly object changed = new();
    private volatile Lease[] held = [];

    /// <summary>Takes the job that is first in line. While a last attempt is here, it waits and takes nothing.</summary>
    public Lease? Claim(CancellationToken stopping)
    {
        lock (claiming)
        {
            WaitUntil(() => !held.Any(lease => lease.IsLastAttempt), stopping);
            if (stopping.IsCancellationRequested
                || queue.ClaimAsync(Name, TimeSpan.FromSeconds(settings.LeaseSeconds)).GetAwaiter().GetResult() is not { } claimed)
            {
                return null;
            }

            Change(leases => [.. leases, claimed]);
            return claimed;
        }
    }

    public void Release(Lease lease) => Change(leases => [.. leases.Where(other => other != lease)]);

    /// <summary>Returns when the caller's job is the only one here, or on <paramref name="stop"/>.</summary>
    public void WaitUntilAlone(CancellationToken stop) => WaitUntil(() => held.Length == 1, stop);

    public bool Holds(Guid? token) => held.Any(lease => lease.Token == token);

    /// <summary>The job's share of the cores now. The shares add up to the cores, unless there are more jobs than that.</summary>
    public int ThreadsFor(Lease lease)
    {
        var leases = held;
        var (share, spare) = Math.DivRem(settings.Cores, Math.Max(1, leases.Length));
        int place = 0;
        while (place < leases.Length && !ReferenceEquals(leases[place], lease))
        {
            place++;
        }

        return Math.Max(1, place < spare ? share + 1 : share);
    }

    private void Change(Func<Lease[], Lease[]> change)
    {
        lock (changed)
        {
            held = change(held);
            Monitor.PulseAll(changed);
        }
    }

    private void WaitUntil(Func<bool> condition, CancellationToken stop)
    {
        using var wake = stop.Register(() => Change(leases => leases));
        lock (changed)
        {
            while (!condition() && !stop.IsCancellationRequested)
            {
                Monitor.Wait(changed);
            }
        }
    }
}
