using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Routes;

/// <summary>
/// A nearly feasible point that its own branch could not finish lies among pairs with both sides near 0. A tight relaxation from there
/// lets them choose again.
/// </summary>
internal sealed class PolishingRoute : IRoute
{
    /// <summary>Sides of up to about a hundredth may change, and the rest of the point stays.</summary>
    private static readonly HomotopySettings Tight = HomotopySettings.Relaxation with
    {
        FirstMu = 1e-6,
        ProductsPerMu = 100,
        GivePerMu = HomotopySettings.UsualGive,
        IsWarm = true,
    };

    public string Stage => "relaxation";

    public bool Suits(ProblemStructure structure) => structure.Pairs > 0 && !structure.SuitsEnvelope;

    public bool IsWanted(Incumbent incumbent) => !incumbent.HasSolution && incumbent.Workspace.IsNearlyFeasible(incumbent.Best);

    public Candidate Follow(Workspace workspace, Incumbent incumbent)
    {
        var (home, best) = (incumbent.Workspace, incumbent.Best);
        return home.Finish(home.FollowHomotopy(best.Trial, home.Open, incumbent.Observed(Tight, Stage, home)));
    }
}
