using System.Net;
using System.Net.Sockets;
using Perp.Api.Jobs;
using Perp.Api.Monitoring;

namespace Perp.Api.Access;

/// <summary>
/// Bounds how fast an address can guess keys. Only different wrong keys count, so a client that keeps sending a replaced key does not
/// shut out its neighbours. Past the bound right keys are refused too, or the answer would still tell them from wrong ones.
/// </summary>
internal sealed class KeyThrottle(TimeProvider clock, ILogger<KeyThrottle> logger)
{
    /// <summary>More than people mistype in a <see cref="Period"/>.</summary>
    public const int MostWrongKeys = 20;

    /// <summary>Bounds the table to a few megabytes. The addresses that find it full share one entry.</summary>
    private const int MostAddresses = 10_000;

    public static readonly TimeSpan Period = TimeSpan.FromMinutes(1);

    private readonly Dictionary<IPAddress, HashSet<int>> wrongKeys = [];

    /// <summary>A period begins with its first wrong key.</summary>
    private long periodBegan;

    /// <summary>Passes on the client that a key or a session belongs to, or null, if the sender may learn that.</summary>
    /// <exception cref="RefusalException">The sender has tried too many wrong ones.</exception>
    public string? Admit(IPAddress sender, string secret, string? client)
    {
        lock (wrongKeys)
        {
            if (wrongKeys.Count == 0 || clock.GetElapsedTime(periodBegan) >= Period)
            {
                wrongKeys.Clear();
                periodBegan = clock.GetTimestamp();
            }

            var entry = EntryOf(sender);
            if (wrongKeys.TryGetValue(entry, out var tried) && tried.Count >= MostWrongKeys)
            {
                int seconds = Math.Max(1, (int)Math.Ceiling((Period - clock.GetElapsedTime(periodBegan)).TotalSeconds));
                throw new RefusalException(
                    Refusal.TooMany with { RetryAfterSeconds = seconds },
                    $"Too many wrong keys have come from your address. Try again in {seconds} s.");
            }

            if (client is null)
            {
                wrongKeys[entry] = tried ??= [];

                // The hash is seeded anew in each process, so guesses cannot be chosen to collide.
                if (tried.Add(secret.GetHashCode(StringComparison.Ordinal)) && tried.Count == MostWrongKeys)
                {
                    logger.KeysThrottled(sender, MostWrongKeys);
                }
            }

            return client;
        }
    }

    /// <summary>One machine has all the IPv6 addresses that share their first half.</summary>
    private IPAddress EntryOf(IPAddress sender)
    {
        if (sender.AddressFamily == AddressFamily.InterNetworkV6)
        {
            sender = new IPAddress([.. sender.GetAddressBytes()[..8], .. new byte[8]]);
        }

        return wrongKeys.Count < MostAddresses || wrongKeys.ContainsKey(sender) ? sender : IPAddress.None;
    }
}
