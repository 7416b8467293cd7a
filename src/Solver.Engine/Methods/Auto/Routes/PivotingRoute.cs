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

/// <summary>Pivoting as the step of Newton's method on a square nonlinear problem, or of the proximal point method on a linear one.</summary>
/// <param name="isFirst">A large linear problem without an objective gets it before the homotopy, whose factorisations cost more.</param>
internal sealed class NewtonPivotingRoute(bool isFirst) : IRoute
{
    public string Stage => "pivoting";

    public double MostWork => AutoTolerances.RescueWork;

    public bool Suits(ProblemStructure structure) =>
        structure.IsSquare && isFirst == structure is { IsQuadratic: true, HasObjective: false, IsSmall: false };

    public Candidate Follow(Workspace workspace, Incumbent incumbent)
    {
        // A path that rounding has spoilt needs only a few more pivots.
        bool goesOn = workspace.Structure.IsQuadratic && !incumbent.IsEmpty && incumbent.Workspace.IsNearlyFeasible(incumbent.Best);
        double[] start = goesOn ? workspace.Adopt(incumbent.Best).Trial.X : workspace.Start.X;
        workspace.RescaleAt(start);
        var found = new JosephyNewton(workspace, incumbent.Random).Run(
            start, (x, residual) => incumbent.Report(Stage, null, workspace.Problem.ToUser(x), residual));
        return workspace.RestoreObjective(found);
    }
}
