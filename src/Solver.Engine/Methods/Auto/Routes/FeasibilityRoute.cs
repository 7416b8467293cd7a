using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Methods.Auto.Routes;

/// <summary>Linear programs from the least violating point so far, with the objective set aside until a point is feasible.</summary>
internal sealed class FeasibilityRoute : IRoute
{
    public string Stage => "feasibility";

    public string Name => "a feasibility phase";

    public double MostWork => AutoTolerances.RescueWork;

    public bool Suits(ProblemStructure structure) => true;

    public bool IsWanted(Incumbent incumbent) => !incumbent.IsFeasible && incumbent.Best.Point.IsDefined;

    public Candidate Follow(Workspace workspace, Incumbent incumbent)
    {
        // An objective that is unbounded off the feasible set may have dragged that point away.
        double[] x = workspace.Adopt(incumbent.Best).Trial.X;
        x = Vectors.MaxAbs(x) > AutoTolerances.LargestTypicalSize * (1 + Vectors.MaxAbs(workspace.Start.X)) ? workspace.Start.X : x;
        workspace.RescaleAt(x);
        var found = new FeasibilitySolver(workspace, incumbent.Random).Run(x);
        return found.IsFeasible ? workspace.RestoreObjective(found) : found;
    }
}

/// <summary>The barrier method's homotopy from the start with the objective set aside. Where it stalls, the violation has a local minimum.</summary>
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
        return trial.End == TrialEnd.Infeasible && !found.IsFeasible
            ? found with { Trial = found.Trial with { End = TrialEnd.Infeasible, FailsRelaxation = trial.FailsRelaxation } }
            : workspace.RestoreObjective(found);
    }
}
