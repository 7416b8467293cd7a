using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Search;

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
                Best = found.IsBetterThan(Best) ? found : Best;
            }

            double cost = lane.Resources.Work - before + 1000;
            spent[move] += cost / moves[move].Share;
            Work += cost;
        }
    }

    private int Next()
    {
        int next = -1;
        for (int k = 0; k < moves.Length; k++)
        {
            next = (next < 0 || spent[k] < spent[next]) && moves[k].CanGoOn(Best!) ? k : next;
        }

        return next;
    }
}
