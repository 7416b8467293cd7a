using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Routes;

/// <summary>
/// A <see cref="RelativeDescent"/> from a best point that only looks feasible, or else from the start, where a nonlinear problem's units
/// may have been far from those of its solution.
/// </summary>
internal sealed class RelativeRoute(bool isFromStart) : IRoute
{
    public string Stage => "relative misses";

    public double MostWork => AutoTolerances.RescueWork / 8;

    public bool Suits(ProblemStructure structure) => !isFromStart || !structure.IsQuadratic;

    public bool IsWanted(Incumbent incumbent) => !incumbent.IsFeasible && (isFromStart || incumbent.Best.Point.PassesTolerance);

    public Candidate? Follow(Workspace workspace, Incumbent incumbent) =>
        RelativeDescent.From(workspace, isFromStart ? workspace.UserStart : incumbent.Best.Point.X);
}
