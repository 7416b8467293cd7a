namespace Perp.Api.Jobs;

/// <summary>
/// How much of something each client holds in this process. A client past its share is refused, and the others don't notice.
/// </summary>
internal sealed class ClientShares(long share, Func<RefusalException> refuse)
{
    private readonly Dictionary<string, long> held = [];

    public void Take(string client, long amount)
    {
        lock (held)
        {
            long total = held.GetValueOrDefault(client) + amount;
            held[client] = total <= share ? total : throw refuse();
        }
    }

    public void Return(string client, long amount)
    {
        lock (held)
        {
            held[client] = held.GetValueOrDefault(client) - amount;
        }
    }
}
