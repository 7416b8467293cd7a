using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Numerics.Matrices;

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

    /// <summary>Where a flip costs as much as a whole run, only so many of the likeliest are tried.</summary>
    private const int LongFlips = 3;

    /// <summary>A neighbour is given up once it is worse by this many times the flip's first-order gain.</summary>
    private const double CutoffGains = 3;

    /// <summary>A loose flip starts stiff, so that only the pairs that it disturbs change sides.</summary>
    private static readonly HomotopySettings LooseHull = new(100, 10, IsWarm: true) { Beta = 0.995, FirstMu = 1e-3 };
    private static readonly HomotopySettings LooseEnvelope = LooseHull with { FirstPenalty = 300 };

    private Flip[] pending = [];
    private int[] attempts = [];
    private int next;
    private Candidate? centre;

    public string Part => "flips";

    public double WorkWeight => 1;

    public bool StaysNear => true;

    /// <summary>How many times more flips than usual may fail.</summary>
    public double Patience { get; set; } = 1;

    public bool CanGoOn(Candidate best)
    {
        double mostFlips = best.Home.Structure.HasLongRuns ? Math.Min(pending.Length, LongFlips * Patience) : pending.Length;
        return best.IsConverged && (!ReferenceEquals(best, centre) || next < mostFlips);
    }

    public Candidate? Step(Workspace workspace, Candidate best)
    {
        if (!ReferenceEquals(best, centre))
        {
            Rank(workspace, centre = best);
        }

        if (next == pending.Length)
        {
            return null;
        }

        var flip = pending[next++];
        attempts[flip.Index]++;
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
        int[] pairs = Vectors.Sorted(
            Vectors.Where(best.Branch.Length, pair => Pull(workspace, best, pair) > AutoTolerances.Negligible),
            pair => -Pull(workspace, best, pair) / Distance(workspace, best, pair));
        int kinds = workspace.Structure.SuitsEnvelope ? 2 : 1;
        Flip FlipAt(int k) => new(pairs[k / kinds], Loose: k % kinds == kinds - 1);
        double Place(int k) => ((k / kinds) + 1 + (PlacesPerFailure * attempts[FlipAt(k).Index])) * (FlipAt(k).Loose ? LooseCost : 1);
        attempts = attempts.Length == 0 ? new int[2 * best.Branch.Length] : attempts;
        (pending, next) = (Array.ConvertAll(Vectors.Sorted(Vectors.Build(kinds * pairs.Length, k => k), Place), FlipAt), 0);
    }

    private readonly record struct Flip(int Pair, bool Loose)
    {
        public int Index => (2 * Pair) + (Loose ? 1 : 0);
    }
}
