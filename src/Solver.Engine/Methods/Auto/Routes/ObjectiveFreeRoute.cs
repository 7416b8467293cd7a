using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Routes;

/// <summary>
/// The barrier method's homotopy from the start with the objective set aside. Where it stalls, the violation has a local minimum.
/// </summary>
internal sealed class ObjectiveFreeRoute : IRoute
{
    private static readonly HomotopySettings Settings = new(1, 10) { ByBarrier = true, IgnoresObjective = true };

    public string Stage => "feasibility";

    public string Name => "a feasibility phase";

    public bool Suits(ProblemStructure structure) => structure.HasObjective || structure.SuitsEnvelope;

    public bool IsWanted(Incumbent incumbent) => !incumbent.IsFeasible;

    public Candidate Follow(Workspace workspace, Incumbent incumbent)
    {
        var trial = workspace.FollowHomotopy(workspace.Start, workspace.Open, incumbent.Observed(Settings, Stage, workspace));
        var found = workspace.AssessPoint(trial.X);
        return trial.End == SolveEnd.Infeasible && !found.IsFeasible
            ? found with { Trial = found.Trial with { End = SolveEnd.Infeasible, FailsRelaxation = trial.FailsRelaxation } }
            : workspace.RestoreObjective(found);
    }
}
