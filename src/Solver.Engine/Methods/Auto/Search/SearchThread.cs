using Perp.Solver.Engine.Contract;
using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Search;

/// <summary>A workspace and the moves that take turns on it, each in proportion to its weight.</summary>
internal sealed class SearchThread(Workspace workspace, SearchBudget budgets, params ISearchMove[] moves)
{
    private readonly double[] spent = new double[moves.Length];

    /// <summary>The best that it has found or been given.</summary>
    public Candidate? Best { get; set; }

    public int Trials { get; private set; }

    /// <summary>The work that its moves have done.</summary>
    public double Work { get; private set; }

    public bool CanGoOn => Next() >= 0;

    private PartLedger? Ledger => workspace.Options.Ledger;

    public void RunUntil(double work)
    {
        for (int move; Work < work && !Best!.IsFinal && (move = Next()) >= 0; Trials++)
        {
            var (before, rival) = (workspace.Resources.Work, Best);
            workspace.Resources.WorkLimit = before + (moves[move].StaysNear ? budgets.NearTrial : budgets.Trial);
            workspace.Resources.Stop.ThrowIfStopped();
            if (moves[move].Step(workspace, Best!) is { } found)
            {
                found = workspace.FlipBiactivePairs(workspace.FollowIfDiverged(found));
                Best = found.IsBetterThan(Best) ? found : Best;
            }

            double cost = workspace.Resources.Work - before + AutoTolerances.SetUpWork;
            spent[move] += cost / moves[move].WorkWeight;
            Work += cost;
            Ledger?.Count(moves[move].Part, cost, hasWon: !ReferenceEquals(Best, rival));
        }
    }

    private bool IsOpen(ISearchMove move) => Ledger?.LeavesOut(move.Part) != true && move.CanGoOn(Best!);

    private int Next()
    {
        int next = -1;
        for (int k = 0; k < moves.Length; k++)
        {
            next = (next < 0 || spent[k] < spent[next]) && IsOpen(moves[k]) ? k : next;
        }

        return next;
    }
}
