using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Routes;

/// <summary>
/// A <see cref="RelativeDescent"/> from a best point that only looks feasible, or else from the start, where a nonlinear problem's units
/// may have been far from those of its solution.
/// </summary>
internal sealed class OwnTermsRoute(bool isFromStart) : IRoute
{
    public string Stage => "relative misses";

    public double MostWork => AutoTolerances.RescueWork / 8;

    public bool Suits(ProblemStructure structure) => !isFromStart || !structure.IsQuadratic;

    public bool IsWanted(Incumbent incumbent) => !incumbent.IsFeasible && (isFromStart || incumbent.Best.Point.PassesTolerance);

    public Candidate? Follow(Workspace workspace, Incumbent incumbent)
    {
        var descent = new RelativeDescent(workspace.Problem.Form.Problem, workspace.Options.Tolerance, workspace.Resources);
        var point = descent.Run(isFromStart ? workspace.UserStart : incumbent.Best.Point.X);
        if (!point.IsDefined)
        {
            return null;
        }

        var found = workspace.AssessPoint(workspace.Problem.FromUser(point.X));
        if (!point.IsFeasible)
        {
            return descent.HasStalled && !isFromStart ? found.EndedAs(TrialEnd.Infeasible) : found;
        }

        workspace.RescaleAt(found.Trial.X);
        return workspace.RestoreObjective(found with { Point = point, IsFeasible = true });
    }
}
