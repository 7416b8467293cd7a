using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Search;

/// <summary>
/// Tries the neighbours of the best branch. Only a pair whose held side has a positive multiplier can gain by a flip, and the likeliest
/// are those where that multiplier is large and the other side small. In a plain flip every other pair keeps its side, which costs a
/// QPCC a few factor updates. In a loose one the other pairs follow a short homotopy, and can flip along with it.
/// </summary>
internal sealed class FlipSearch : ISearchMove
{
    /// <summary>A loose flip costs about this many plain ones, and waits its turn accordingly.</summary>
    private const int LooseCost = 12;

    private readonly Queue<(int Pair, bool Loose)> pending = new();
    private readonly Dictionary<(int Pair, bool Loose), int> attempts = [];
    private Candidate? centre;

    public double Share => 1;

    public bool CanGoOn(Candidate best) => best.IsConverged && (!ReferenceEquals(best, centre) || pending.Count > 0);

    public Candidate? Step(Lane lane, Candidate best)
    {
        if (!ReferenceEquals(best, centre))
        {
            Rank(lane, centre = best);
        }

        if (!pending.TryDequeue(out var flip))
        {
            return null;
        }

        attempts[flip] = attempts.GetValueOrDefault(flip) + 1;
        Held[] held = [.. flip.Loose ? lane.Open : best.Branch];
        held[flip.Pair] = best.Branch[flip.Pair].Other();
        if (flip.Loose)
        {
            var settings = new HomotopySettings(lane.FollowsEnvelope ? 300 : 100, 10, IsWarm: true) { Beta = 0.995, FirstMu = 1e-3 };
            return lane.Finish(lane.FollowHomotopy(best.Trial, held, settings));
        }

        // A neighbour that is a little worse is still solved, since descent from it may end lower.
        double margin = 3 * Pull(lane, best, flip.Pair) * Distance(lane, best, flip.Pair) / lane.Problem.ObjectiveScale;
        return lane.SolveBranch(best.Trial, held, best.Point.Objective + margin, isClose: false);
    }

    private static double Pull(Lane lane, Candidate best, int pair) => lane.Problem.SideMultiplier(best.Trial, pair, best.Branch[pair]);

    private static double Distance(Lane lane, Candidate best, int pair) =>
        Math.Max(1e-7, lane.Problem.SideValue(best.Trial, pair, best.Branch[pair].Other()));

    /// <summary>A flip that has failed before moves back in the queue, but is not given up: the branch around it has changed.</summary>
    private void Rank(Lane lane, Candidate best)
    {
        bool[] kinds = lane.FollowsEnvelope ? [false, true] : [true];
        var flips = Enumerable.Range(0, best.Branch.Length)
            .Where(pair => Pull(lane, best, pair) > 1e-7)
            .OrderByDescending(pair => Pull(lane, best, pair) / Distance(lane, best, pair))
            .SelectMany((pair, rank) => kinds.Select(loose => (Flip: (pair, loose), Rank: rank + 1.0)))
            .OrderBy(item => (item.Rank + (10 * attempts.GetValueOrDefault(item.Flip))) * (item.Flip.loose ? LooseCost : 1));
        pending.Clear();
        foreach (var item in flips)
        {
            pending.Enqueue(item.Flip);
        }
    }
}
