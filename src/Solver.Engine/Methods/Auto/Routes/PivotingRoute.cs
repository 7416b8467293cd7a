using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Routes;

/// <summary>Complementary pivoting on a square linear problem: Lemke's path, and if that ends on a ray, Lemke and Howson's.</summary>
/// <param name="isFirst">Without an objective it comes before the homotopy, since any solution will do.</param>
internal sealed class PivotingRoute(bool isFirst) : IRoute
{
    public string Stage => "pivoting";

    public double MostWork => AutoTolerances.RescueWork;

    public bool Suits(ProblemStructure structure) =>
        structure.IsSquare && structure.IsQuadratic && structure.Pairs > 0 && isFirst != structure.HasObjective;

    public Candidate? Follow(Workspace workspace, Incumbent incumbent)
    {
        var (pivoting, random, x) = (workspace.Pivoting, incumbent.Random, workspace.Start.X);
        bool isSolved = (pivoting.StartAt(x, isWarm: false) && pivoting.FollowCovering(random, isPlain: true))
            || (pivoting.StartAt(x, isWarm: false) && pivoting.FollowDroppedPair(random));
        var found = isSolved ? workspace.AssessPoint(pivoting.Nearest.X) : null;
        return found?.IsFeasible == true ? workspace.RestoreObjective(found) : found;
    }
}
