using Perp.Solver.Engine.InnerSolvers.CoordinateSearch;
using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Routes;

/// <summary>Runs the <see cref="BoxSearch"/> on a QPCC that presolve has left with no rows, and finishes its point on the branch.</summary>
internal sealed class CoordinateRoute : IRoute
{
    /// <summary>Up to here the general search reaches every branch that matters, and costs next to nothing.</summary>
    private const int FewVariables = 24;

    public string Stage => "local search";

    public bool IsEssential => true;

    public static bool AppliesTo(ProblemStructure structure) =>
        structure is { IsQuadratic: true, HasRows: false, Variables: > FewVariables };

    /// <summary>
    /// The homotopy adds nothing to it on a large indefinite problem, while on a convex one it sees further than single moves do.
    /// </summary>
    public static bool IsEnoughFor(ProblemStructure structure) => AppliesTo(structure) && !structure.IsConvex;

    public static Candidate Search(Workspace workspace, Incumbent incumbent, double[] from, SearchEffort effort)
    {
        var (program, form) = (workspace.Newton.Program, workspace.Problem.Form);
        var problem = new BoxProblem(program.Hessian, program.Linear, form.Lower, form.Upper, form.Pairs.First, form.Pairs.Second);
        void Note(double[] point) => incumbent.Note(workspace.Problem.ToUser(point));
        double[] x = BoxSearch.Run(
            problem, from, effort, incumbent.Seed + (int)effort, workspace.Resources.Team, Note, out long moves);
        incumbent.CountIterations(moves);
        var found = workspace.AssessPoint(x);
        bool isUnmoved = effort != SearchEffort.Fast && x.AsSpan().SequenceEqual(from);
        return found.Point.IsBeyondAllBounds || isUnmoved ? found : workspace.Finish(found.Trial);
    }

    public bool Suits(ProblemStructure structure) => AppliesTo(structure);

    public Candidate Follow(Workspace workspace, Incumbent incumbent) => Search(workspace, incumbent, workspace.Start.X, SearchEffort.Fast);
}
