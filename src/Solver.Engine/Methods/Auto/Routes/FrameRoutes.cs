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
        incumbent.Best.Point.IsDefined && Equilibration.IsFar(incumbent.Best.Point.X) && !incumbent.Workspace.HasRunAway(incumbent.Best);

    public Candidate? Follow(Workspace workspace, Incumbent incumbent)
    {
        var (problem, best) = (workspace.Problem.Form.Problem, incumbent.Best);
        bool isFarAsAWhole = !workspace.Frame.IsCentred && Equilibration.IsFarWithNearLimits(problem, best.Point.X, workspace.Frame);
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

/// <summary>
/// Scales again for the sizes that the best point shows, and goes on from it. A flat minimum or a tiny row is resolved further each time.
/// </summary>
internal sealed class RescalingRoute : IRoute
{
    /// <summary>The first round only scales again. Each later one weighs the objective this much more, since its slope has hidden a gain.</summary>
    private const int MostRounds = 3;
    private const double EmphasisGrowth = 1e3;

    public string Stage => "rescaling";

    public bool Suits(ProblemStructure structure) => true;

    public bool IsWanted(Incumbent incumbent) => !incumbent.HasSolution && incumbent.Best.Home.IsNearlyFeasible(incumbent.Best);

    public Candidate? Follow(Workspace workspace, Incumbent incumbent)
    {
        for (int round = 0; round < MostRounds && !incumbent.HasSolution; round++)
        {
            var best = incumbent.Best;
            var before = best.Home.Frame;
            var frame = before.IsCentred ? before : Equilibration.At(workspace.Problem.Form.Problem, best.Point.X, before);
            var rescaled = workspace.InFrame(frame, best.Point.X);
            rescaled.Problem.Emphasis = Math.Pow(EmphasisGrowth, round);
            rescaled.Problem.Rescale(rescaled.Start.X);
            bool gains = incumbent.OfferAndDescend(Stage, WarmRoute.Resume(rescaled, rescaled.Adopt(best)));
            if (!gains && (!best.IsConverged || workspace.Structure.SuitsBarrier))
            {
                break;
            }
        }

        return null;
    }
}

/// <summary>The homotopy in the units that were passed over: the user's own if they were replaced, and else the equilibrated ones.</summary>
internal sealed class OtherUnitsRoute : IRoute
{
    public string Stage => "other units";

    public bool Suits(ProblemStructure structure) => true;

    public Candidate? Follow(Workspace workspace, Incumbent incumbent)
    {
        var frame = workspace.Frame.AsWritten();
        frame = frame.Matches(workspace.Frame) ? Equilibration.Fully(workspace.Problem.Form.Problem) : frame;
        return frame.Matches(workspace.Frame)
            ? null
            : HomotopyRoute.For(workspace.Structure).Follow(workspace.InFrame(frame, workspace.UserStart), incumbent);
    }
}
