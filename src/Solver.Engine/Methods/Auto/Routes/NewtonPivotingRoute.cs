using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Routes;

/// <summary>
/// Pivoting as the step of Newton's method on a square nonlinear problem, or of the proximal point method on a linear one.
/// </summary>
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
