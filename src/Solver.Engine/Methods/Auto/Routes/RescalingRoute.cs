using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Presolve;

namespace Perp.Solver.Engine.Methods.Auto.Routes;

/// <summary>
/// Scales again for the sizes that the best point shows, and goes on from it. A flat minimum or a tiny row is resolved further each time.
/// </summary>
internal sealed class RescalingRoute : IRoute
{
    /// <summary>
    /// The first round only scales again. Each later one weighs the objective this much more, since its slope has hidden a gain.
    /// </summary>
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
