using Perp.Solver.Engine.Methods.Auto.Local;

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
        var best = workspace.Adopt(incumbent.Best);
        double[] x = workspace.HasRunAway(best) ? workspace.Start.X : best.Trial.X;
        workspace.RescaleAt(x);
        var found = new FeasibilitySolver(workspace, incumbent.Random).Run(x);
        return found.IsFeasible ? workspace.RestoreObjective(found) : found;
    }
}
