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

    /// <summary>Each failure moves a flip back by this many places.</summary>
    private const int PlacesPerFailure = 10;

    /// <summary>A neighbour is given up once it is worse by this many times the flip's first-order gain.</summary>
    private const double CutoffGains = 3;

    /// <summary>A loose flip starts stiff, so that only the pairs that it disturbs change sides.</summary>
    private static readonly HomotopySettings LooseHull = new(100, 10, IsWarm: true) { Beta = 0.995, FirstMu = 1e-3 };
    private static readonly HomotopySettings LooseEnvelope = LooseHull with { FirstPenalty = 300 };

    private readonly Queue<(int Pair, bool Loose)> pending = new();
    private readonly Dictionary<(int Pair, bool Loose), int> attempts = [];
    private Candidate? centre;

    public double WorkWeight => 1;

    public bool CanGoOn(Candidate best) => best.IsConverged && (!ReferenceEquals(best, centre) || pending.Count > 0);

    public Candidate? Step(Workspace workspace, Candidate best)
    {
        if (!ReferenceEquals(best, centre))
        {
            Rank(workspace, centre = best);
        }

        if (!pending.TryDequeue(out var flip))
        {
            return null;
        }

        attempts[flip] = attempts.GetValueOrDefault(flip) + 1;
        Held[] held = [.. flip.Loose ? workspace.Open : best.Branch];
        held[flip.Pair] = best.Branch[flip.Pair].Other();
        if (flip.Loose)
        {
            var settings = workspace.Structure.SuitsEnvelope ? LooseEnvelope : LooseHull;
            return workspace.Finish(workspace.FollowHomotopy(best.Trial, held, settings));
        }

        // A neighbour that is a little worse is still solved, since descent from it may end lower.
        double margin = CutoffGains * Pull(workspace, best, flip.Pair) * Distance(workspace, best, flip.Pair)
            / workspace.Problem.ObjectiveScale;
        return workspace.SolveBranch(best.Trial, held, best.Point.Objective + margin, isClose: false);
    }

    private static double Pull(Workspace workspace, Candidate best, int pair) =>
        workspace.Problem.SideMultiplier(best.Trial, pair, best.Branch[pair]);

    private static double Distance(Workspace workspace, Candidate best, int pair) =>
        Math.Max(AutoTolerances.Negligible, workspace.Problem.SideValue(best.Trial, pair, best.Branch[pair].Other()));

    /// <summary>A flip that has failed before moves back in the queue, but is not given up: the branch around it has changed.</summary>
    private void Rank(Workspace workspace, Candidate best)
    {
        bool[] kinds = workspace.Structure.SuitsEnvelope ? [false, true] : [true];
        var flips = Enumerable.Range(0, best.Branch.Length)
            .Where(pair => Pull(workspace, best, pair) > AutoTolerances.Negligible)
            .OrderByDescending(pair => Pull(workspace, best, pair) / Distance(workspace, best, pair))
            .SelectMany((pair, rank) => kinds.Select(loose => (Flip: (pair, loose), Rank: rank + 1.0)))
            .OrderBy(item => (item.Rank + (PlacesPerFailure * attempts.GetValueOrDefault(item.Flip))) * (item.Flip.loose ? LooseCost : 1));
        pending.Clear();
        foreach (var item in flips)
        {
            pending.Enqueue(item.Flip);
        }
    }
}
