using Perp.Solver.Engine.Auto.Local;

namespace Perp.Solver.Engine.Auto.Search;

/// <summary>
/// Tries the neighbours of the best branch. Only a pair whose held side has a positive multiplier can gain by a flip, and the likeliest
/// are those where that multiplier is large and the other side small. The flipped pair is held, and the others follow a short homotopy.
/// </summary>
internal sealed class FlipSearch : ISearchMove
{
    private readonly Queue<int> pending = new();
    private readonly Dictionary<int, int> failures = [];
    private Candidate? centre;

    public bool CanGoOn(Candidate best) => best.IsConverged && (!ReferenceEquals(best, centre) || pending.Count > 0);

    public Candidate? Step(Lane lane, Candidate best, double workLimit)
    {
        if (!ReferenceEquals(best, centre))
        {
            Rank(lane, centre = best);
        }

        if (!pending.TryDequeue(out int pair))
        {
            return null;
        }

        failures[pair] = failures.GetValueOrDefault(pair) + 1;
        if (Tuning.Trace > 0) { Tuning.Log($"  flip {pair} y={lane.Problem.SideMultiplier(best.Trial, pair, best.Branch[pair]):g3} other={lane.Problem.SideValue(best.Trial, pair, best.Branch[pair].Other()):g3} left={pending.Count}"); }
        Held[] held = Tuning.Get("FM", 0) == 1 ? [.. best.Branch] : [.. lane.Open];
        held[pair] = best.Branch[pair].Other();
        if (Tuning.Get("FM", 0) == 1)
        {
            return lane.SolveBranch(best.Trial, held, best.Point.Objective + (Tuning.Get("FC", 1e-3) * Math.Abs(best.Point.Objective)), false);
        }

        var settings = new HomotopySettings(Tuning.Get("FP", 100), 10, IsWarm: true) { WorkLimit = workLimit, FirstMu = Tuning.Get("FMU", 1e-3) };
        return lane.Finish(lane.FollowHomotopy(best.Trial, held, settings, byBarrier: false));
    }

    private void Rank(Lane lane, Candidate best)
    {
        double Pull(int pair) => lane.Problem.SideMultiplier(best.Trial, pair, best.Branch[pair]);
        double Distance(int pair) => Math.Max(1e-7, lane.Problem.SideValue(best.Trial, pair, best.Branch[pair].Other()));
        pending.Clear();
        var ranked = Enumerable.Range(0, best.Branch.Length).Where(pair => Pull(pair) > 1e-7)
            .OrderBy(pair => failures.GetValueOrDefault(pair)).ThenByDescending(pair => Pull(pair) / Distance(pair));
        foreach (int pair in ranked)
        {
            pending.Enqueue(pair);
        }
    }
}
