using Perp.Solver.Engine.InnerSolvers.CoordinateSearch;
using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Methods.Auto.Routes;

/// <summary>
/// Minimises the <see cref="Potential"/> of a symmetric square problem by the coordinate search. A monotone problem has no need of it.
/// Any other has many solutions, among which an objective chooses, so it then adds the potential's lowest to the candidates.
/// </summary>
internal sealed class PotentialRoute : IRoute
{
    public string Stage => "potential";

    public static bool AppliesTo(ProblemStructure structure) => structure is { IsSquare: true, IsQuadratic: true, Pairs: > 0 };

    public static Candidate? Search(Workspace workspace, Incumbent incumbent, double[] from, SearchEffort effort)
    {
        if (workspace.Model.Potential is not { } potential || workspace.Structure.IsMonotone)
        {
            return null;
        }

        var (seed, team) = (incumbent.Seed + (int)effort, workspace.Resources.Team);
        double[] point = BoxSearch.Run(potential.Box, potential.Restrict(from), effort, seed, team, _ => { }, out long moves);
        incumbent.CountIterations(moves);
        double[] x = potential.Extend(point);
        return Vectors.MaxAbs(x) < AutoTolerances.RunawayFactor ? workspace.RestoreObjective(workspace.AssessPoint(x)) : null;
    }

    public bool Suits(ProblemStructure structure) => AppliesTo(structure);

    public Candidate? Follow(Workspace workspace, Incumbent incumbent) =>
        Search(workspace, incumbent, workspace.Start.X, SearchEffort.Fast);
}
