using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Routes;

/// <summary>
/// Solves the start's own branch. If that has become infeasible, or the problem is large, a stiff homotopy lets pairs change sides.
/// </summary>
internal sealed class WarmRoute : IRoute
{
    /// <summary>A large penalty and a small μ keep the run near its start.</summary>
    private static readonly HomotopySettings Stiff = new(1e3, 10, IsWarm: true) { FirstMu = 1e-5, Beta = 0.9 };

    public string Stage => "warm start";

    /// <summary>The user asked to stay near the start, and a solution is at hand.</summary>
    public static bool HasSucceeded(Incumbent incumbent) => incumbent.Workspace.Options.WarmStart && incumbent.HasSolution;

    public bool Suits(ProblemStructure structure) => true;

    public bool IsWanted(Incumbent incumbent) => incumbent.Workspace.Options.WarmStart;

    public Candidate Follow(Workspace workspace, Incumbent incumbent) => Resume(workspace, workspace.AssessPoint(workspace.Start.X));

    public static Candidate Resume(Workspace workspace, Candidate start)
    {
        if (workspace.Structure.SuitsEnvelope)
        {
            workspace.Newton.ExpectFewChanges();
        }

        var near = workspace.Structure.SuitsBarrier ? null : workspace.SolveByActiveSet(start.Trial, start.Branch, double.PositiveInfinity);
        return near?.IsConverged == true ? near : workspace.Finish(workspace.FollowHomotopy(start.Trial, workspace.Open, Stiff));
    }
}
