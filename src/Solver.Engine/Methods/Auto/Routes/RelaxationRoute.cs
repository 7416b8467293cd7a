using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Routes;

/// <summary>Scholtes' relaxation from the start. It rescues runs on which the penalty stalls at a local minimum of the products.</summary>
internal sealed class RelaxationRoute : IRoute
{
    /// <summary>Ipopt's first μ, with the usual first τ of 1.</summary>
    private static readonly RelaxationSettings Settings = new(10, 0.1);

    public string Stage => "relaxation";

    public bool Suits(ProblemStructure structure) => structure.Pairs > 0;

    public Candidate Follow(Workspace workspace, Incumbent incumbent)
    {
        var settings = Settings with { Observer = (tau, x, residual) => incumbent.Report(Stage, tau, workspace.Problem.ToUser(x), residual) };
        return workspace.Finish(workspace.FollowRelaxation(workspace.Start, workspace.Open, settings));
    }
}
