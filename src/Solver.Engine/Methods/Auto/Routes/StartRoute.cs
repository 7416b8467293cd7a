using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Routes;

/// <summary>A feasible start that beats the routes before lies in a better basin, so its own branch is solved too.</summary>
internal sealed class StartRoute : IRoute
{
    public string Stage => "start";

    public bool Suits(ProblemStructure structure) => true;

    public bool IsWanted(Incumbent incumbent) => true;

    public Candidate? Follow(Workspace workspace, Incumbent incumbent)
    {
        var start = workspace.AssessPoint(workspace.Start.X);
        if (!start.IsFeasible || !start.IsBetterThan(incumbent.Best))
        {
            return null;
        }

        var finished = workspace.Finish(start.Trial);
        return start.IsBetterThan(finished) ? start : finished;
    }
}
