namespace Perp.Solver.Engine.Contract;

/// <summary>How often a part of auto ran, the work that it did, and how often it brought a better point or bound.</summary>
internal readonly record struct PartCount(long Runs, double Work, long Wins);

/// <summary>
/// Counts what each route, move, cut and heuristic of one solve costs and finds, and leaves one out on request, so that a measurement can
/// show which of them earn their place. Threads share it.
/// </summary>
internal sealed class PartLedger(string? leftOut = null)
{
    private readonly Dictionary<string, PartCount> counts = [];

    public IReadOnlyDictionary<string, PartCount> Counts => counts;

    public bool LeavesOut(string part) => part == leftOut;

    public void Count(string part, double work, bool hasWon)
    {
        lock (counts)
        {
            var (runs, before, wins) = counts.GetValueOrDefault(part);
            counts[part] = new(runs + 1, before + work, wins + (hasWon ? 1 : 0));
        }
    }
}
