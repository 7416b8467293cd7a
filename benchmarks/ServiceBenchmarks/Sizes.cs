namespace Perp.ServiceBenchmarks;

internal sealed record Sizes(
    int Rounds, int Jobs, int Watchers, int Requests, int StoredJobs, int Backlog, int LeaseSeconds, int HoldSeconds)
{
    public const int Clients = 32;

    /// <summary>How often the service is started for the time of its first request.</summary>
    public int Starts { get; init; } = 5;

    public static Sizes Full { get; } =
        new(Rounds: 10, Jobs: 2000, Watchers: 200, Requests: 200, StoredJobs: 100_000, Backlog: 1000, LeaseSeconds: 30, HoldSeconds: 15);

    public static Sizes Quick { get; } =
        new(Rounds: 3, Jobs: 500, Watchers: 50, Requests: 50, StoredJobs: 20_000, Backlog: 100, LeaseSeconds: 8, HoldSeconds: 3)
        {
            Starts = 1,
        };
}
