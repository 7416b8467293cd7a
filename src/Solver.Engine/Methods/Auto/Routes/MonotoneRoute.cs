using Perp.Solver.Engine.InnerSolvers.Pivoting;
using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Routes;

/// <summary>A monotone problem is convex, and the primal-dual path solves it in some dozens of steps however degenerate it is.</summary>
/// <param name="isFirst">It comes before pivoting wherever its factorisations are cheap, and after it elsewhere.</param>
internal sealed class MonotoneRoute(bool isFirst) : IRoute
{
    /// <summary>
    /// With this few entries for each variable, as on a grid, its factorisations cost less than a pivot for each pair, and it solves most
    /// problems with a unique solution. So it is tried without asking whether the problem is monotone.
    /// </summary>
    private const int FewEntries = 10;

    public string Stage => "central path";

    public bool Suits(ProblemStructure structure) =>
        structure is { IsSquare: true, IsQuadratic: true, Pairs: > 0 }
        && isFirst == (!structure.HasObjective && (structure.IsSmall || structure.IsSparse))
        && ((isFirst && !structure.IsSmall && structure.Nonzeros <= FewEntries * structure.Variables) || structure.IsMonotone);

    public Candidate Follow(Workspace workspace, Incumbent incumbent)
    {
        var problem = workspace.Problem;
        var path = new CentralPath(
            workspace.Model.Program, problem.Lower, problem.Upper, Monotonicity.Weights(problem), workspace.Resources);
        double[] x = [.. workspace.Start.X];
        path.Solve(x, QuadraticModel.Goal(problem, workspace.Options.Tolerance, 0).Primal);
        return workspace.RestoreObjective(workspace.AssessPoint(x));
    }
}
