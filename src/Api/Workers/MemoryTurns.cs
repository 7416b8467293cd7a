using Perp.Api.Configuration;

namespace Perp.Api.Workers;

/// <summary>
/// Makes jobs wait that together would pass this process's memory. A job learns what it needs only as it goes, so room for its whole
/// limit is kept for whichever holds the most, and the others share the rest. That one never waits, and so all get their turn.
/// </summary>
internal sealed class MemoryTurns(PerpSettings settings)
{
    /// <summary>Where one job's limit is near all the memory, this part is still shared, so that small jobs pass a large one.</summary>
    private const int LeastSharedPart = 4;

    private readonly long shared =
        Math.Max(settings.MemoryBytes - settings.Limits.MaxJobMemoryBytes, settings.MemoryBytes / LeastSharedPart);

    private readonly Dictionary<Guid, long> held = [];

    /// <summary>Raises what an attempt holds to so many bytes, and calls <paramref name="announce"/> once if it has to wait.</summary>
    /// <exception cref="OperationCanceledException">It was stopped while it waited.</exception>
    public void Hold(Guid attempt, long bytes, Action announce, CancellationToken stop)
    {
        using var wake = stop.Register(() => Release(Guid.Empty));
        lock (held)
        {
            if (!TryHold(attempt, bytes))
            {
                announce();
                do
                {
                    stop.ThrowIfCancellationRequested();
                    Monitor.Wait(held);
                }
                while (!TryHold(attempt, bytes));
            }
        }
    }

    public void Release(Guid attempt)
    {
        lock (held)
        {
            held.Remove(attempt);
            Monitor.PulseAll(held);
        }
    }

    private bool TryHold(Guid attempt, long bytes)
    {
        long wanted = Math.Max(bytes, held.GetValueOrDefault(attempt));
        long[] all = [wanted, .. held.Where(other => other.Key != attempt).Select(other => other.Value)];
        if (all.Sum() - all.Max() > shared)
        {
            return false;
        }

        held[attempt] = wanted;
        return true;
    }
}
