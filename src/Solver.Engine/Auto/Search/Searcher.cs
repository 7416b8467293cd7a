using Perp.Solver.Engine.Auto.Local;

namespace Perp.Solver.Engine.Auto.Search;

/// <summary>A lane and the moves that take turns on it, each in proportion to its share.</summary>
internal sealed class Searcher(Lane lane, double workForOneTrial, params ISearchMove[] moves)
{
    private readonly double[] spent = new double[moves.Length];

    public Lane Lane => lane;

    /// <summary>The best that it has found or been given.</summary>
    public Candidate? Best { get; set; }

    public int Trials { get; private set; }

    /// <summary>The work that its moves have done.</summary>
    public double Work { get; private set; }

    public bool CanGoOn => Next() >= 0;

    public void RunUntil(double work, Func<Candidate, bool> isFinal)
    {
        for (int move; Work < work && !isFinal(Best!) && (move = Next()) >= 0; Trials++)
        {
            double before = lane.Resources.Work;
            lane.Resources.WorkLimit = before + workForOneTrial;
            lane.Resources.Stop.ThrowIfStopped();
            if (moves[move].Step(lane, Best!) is { } found)
            {
                found = lane.FlipBiactivePairs(lane.FollowIfDiverged(found));
                if (Tuning.Trace > 0) { Tuning.Log($"  {moves[move].GetType().Name} f={found.Point.Objective:g12} v={found.Point.Violation:g2} {found.Trial.End} it={lane.Resources.Iterations} work={Work:g3} {(found.IsBetterThan(Best) ? "BETTER" : "")}"); }
                Best = found.IsBetterThan(Best) ? found : Best;
            }

            double cost = lane.Resources.Work - before + 1000;
            spent[move] += cost / moves[move].Share;
            Work += cost;
        }
    }

    private int Next() => Enumerable.Range(0, moves.Length).Where(k => moves[k].CanGoOn(Best!)).OrderBy(k => spent[k]).FirstOrDefault(-1);
}
