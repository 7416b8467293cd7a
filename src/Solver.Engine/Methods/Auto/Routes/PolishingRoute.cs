using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Routes;

/// <summary>
/// A nearly feasible point that its own branch could not finish lies among pairs with both sides near 0. A tight relaxation from there
/// lets them choose again.
/// </summary>
internal sealed class PolishingRoute : IRoute
{
    public string Stage => "relaxation";

    public bool Suits(ProblemStructure structure) => structure.Pairs > 0 && !structure.SuitsEnvelope;

    public bool IsWanted(Incumbent incumbent) => !incumbent.HasSolution && incumbent.Workspace.IsNearlyFeasible(incumbent.Best);

    public Candidate Follow(Workspace workspace, Incumbent incumbent)
    {
        var (home, best) = (incumbent.Workspace, incumbent.Best);
        return home.Finish(home.FollowHomotopy(best.Trial, home.Open, incumbent.Observed(HomotopySettings.TightRelaxation, Stage, home)));
    }
}
