using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Routes;

/// <summary>The exact finish of a point that is feasible or nearly so: see <see cref="ActiveSetRefinement"/>.</summary>
internal sealed class RefinementRoute : IRoute
{
    public string Stage => "refinement";

    /// <summary>About a second: it is worth trying only where its factorisations are cheap.</summary>
    public double MostWork => AutoTolerances.RescueWork / 8;

    public bool Suits(ProblemStructure structure) => true;

    public bool IsWanted(Incumbent incumbent) => !incumbent.HasSolution && incumbent.Workspace.IsNearlyFeasible(incumbent.Best);

    public Candidate? Follow(Workspace workspace, Incumbent incumbent) =>
        new ActiveSetRefinement(incumbent.Workspace).Refine(incumbent.Best);
}
