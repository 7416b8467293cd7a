using Perp.Api.Configuration;

namespace Perp.Api.Jobs;

/// <summary>Bounds the documents that one client's requests hold in memory at once.</summary>
internal sealed class Transfers(PerpSettings settings)
{
    private readonly ClientShares bytes = new(settings.Limits.MaxBytesInFlight, () => RefusalException.Past(
        Refusal.TooMany,
        nameof(ServiceLimits.MaxBytesInFlight),
        $"Your requests in progress would hold more than {settings.Limits.MaxBytesInFlight:N0} bytes. Let some of them finish."));

    public Transfer Begin(string client) => new(client, bytes);
}

/// <summary>One request's part of its client's bytes in flight.</summary>
internal sealed class Transfer(string client, ClientShares shares) : IDisposable
{
    private long held;

    public string Client => client;

    /// <summary>Raises the part to so many bytes.</summary>
    /// <exception cref="RefusalException">The client has no room for them.</exception>
    public void Hold(long bytes)
    {
        if (bytes > held)
        {
            shares.Take(client, bytes - held);
            held = bytes;
        }
    }

    public void Dispose() => shares.Return(client, Interlocked.Exchange(ref held, 0));
}
