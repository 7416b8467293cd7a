using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Routes;

/// <summary>
/// Another homotopy from the start, for a problem on which the first one has stalled: Scholtes' relaxation, or a penalty that starts weak.
/// </summary>
internal sealed class RelaxationRoute(string stage, HomotopySettings settings) : IRoute
{
    public string Stage => stage;

    public bool Suits(ProblemStructure structure) => structure.Pairs > 0;

    public Candidate Follow(Workspace workspace, Incumbent incumbent) =>
        workspace.Finish(workspace.FollowHomotopy(workspace.Start, workspace.Open, incumbent.Observed(settings, stage, workspace)));
}
