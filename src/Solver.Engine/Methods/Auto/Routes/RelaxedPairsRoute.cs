using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Routes;

/// <summary>
/// A second opinion on a large problem where one run could not even meet the rows: the pairs are relaxed to g, h ≥ 0, with no penalty
/// to blame. If that fails too, other ways with the pairs cannot help.
/// </summary>
internal sealed class RelaxedPairsRoute : IRoute
{
    public string Stage => "feasibility";

    public string Name => "a feasibility phase";

    public bool Suits(ProblemStructure structure) => structure is { IsSmall: false, Pairs: > 0 };

    public bool IsWanted(Incumbent incumbent) => incumbent.DoubtsRelaxation;

    public Candidate? Follow(Workspace workspace, Incumbent incumbent)
    {
        var trial = workspace.Barrier.MeetRows(workspace.Start, workspace.Open);
        return trial.End == TrialEnd.Infeasible && workspace.AssessPoint(trial.X) is { IsFeasible: false } found
            ? found with { Trial = found.Trial with { End = TrialEnd.Infeasible, FailsRelaxation = true } }
            : null;
    }
}
