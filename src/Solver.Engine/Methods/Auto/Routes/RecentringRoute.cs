using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Presolve;

namespace Perp.Solver.Engine.Methods.Auto.Routes;

/// <summary>
/// The data of a problem that lies far from 0 make its variables look large, and its features are then too fine to see. Where every limit
/// turns out to be near the best point, the origin moves there and the homotopy runs again.
/// </summary>
internal sealed class RecentringRoute : IRoute
{
    public string Stage => "recentring";

    public bool Suits(ProblemStructure structure) => true;

    public bool IsWanted(Incumbent incumbent) =>
        incumbent.Best.Point.IsDefined && Remoteness.IsFar(incumbent.Best.Point.X)
        && (incumbent.Best.IsFeasible || !incumbent.Workspace.HasRunAway(incumbent.Best));

    public Candidate? Follow(Workspace workspace, Incumbent incumbent)
    {
        var (problem, best) = (workspace.Problem.Form.Problem, incumbent.Best);

        // Far out, a nonlinear row is so steep that its limit looks near wherever a run has drifted to.
        bool showsProblem = workspace.Structure.IsQuadratic || (best.IsConverged && !workspace.HasRunAway(workspace.Adopt(best)));
        bool isFarAsAWhole =
            showsProblem && !workspace.Frame.IsCentred && Remoteness.IsFarWithNearLimits(problem, best.Point.X, workspace.Frame);
        if (!isFarAsAWhole && (incumbent.HasSolution || !best.Home.IsNearlyFeasible(best)))
        {
            return null;
        }

        var centred = workspace.InFrame(Equilibration.Around(problem, best.Point.X, workspace.Frame), best.Point.X);
        if (isFarAsAWhole)
        {
            incumbent.MoveTo(centred);
        }

        return HomotopyRoute.For(centred.Structure).Follow(centred, incumbent);
    }
}
