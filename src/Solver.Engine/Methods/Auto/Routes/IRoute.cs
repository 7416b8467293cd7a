using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Routes;

/// <summary>A way from the start to a candidate. A route holds no state, and is listed in <see cref="RouteTable"/>.</summary>
internal interface IRoute
{
    /// <summary>The stage under which the history shows its candidate.</summary>
    string Stage { get; }

    /// <summary>What a message calls it when it says what was tried.</summary>
    string Name => Stage;

    /// <summary>The work after which its solvers end early, in multiply-adds.</summary>
    double MostWork => double.PositiveInfinity;

    /// <summary>Without it a run might have no candidate at all, so no measurement leaves it out.</summary>
    bool IsEssential => false;

    bool Suits(ProblemStructure structure);

    /// <summary>Whether it is worth its work after the routes before it. Most are only while there is no solution.</summary>
    bool IsWanted(Incumbent incumbent) => !incumbent.HasSolution;

    /// <summary>Runs on the workspace, and may tell the incumbent of points on the way. Null if it has none to add.</summary>
    Candidate? Follow(Workspace workspace, Incumbent incumbent);
}
