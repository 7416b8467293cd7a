using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Routes;

/// <summary>A way from the start to a candidate. A route holds no state, and is listed in <see cref="RouteTable"/>.</summary>
internal interface IRoute
{
    /// <summary>The stage under which the history shows its candidate.</summary>
    string Stage { get; }

    bool Suits(ProblemStructure structure);

    /// <summary>Runs on the workspace, and may tell the incumbent of points on the way.</summary>
    Candidate Follow(Workspace workspace, Incumbent incumbent);
}
