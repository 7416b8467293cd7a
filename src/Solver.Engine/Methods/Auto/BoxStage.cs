using Perp.Solver.Engine.InnerSolvers.CoordinateSearch;
using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto;

/// <summary>Runs the <see cref="BoxSearch"/> on a QPCC that presolve has left with no rows, and finishes its point on the branch.</summary>
internal sealed class BoxStage(Lane lane)
{
    /// <summary>Up to here the general search can enumerate the branches, and costs next to nothing.</summary>
    private const int FewVariables = 24;

    private double[]? last;

    /// <summary>
    /// The homotopy adds nothing to it on a large indefinite problem, while on a convex one it sees further than single moves do.
    /// </summary>
    public bool IsEnough => !lane.Newton.IsConvex;

    public static BoxStage? For(Lane lane) =>
        lane.IsQuadratic && lane.Problem.Form is { Rows.Length: 0, VariableCount: > FewVariables } ? new BoxStage(lane) : null;

    public void Run(SearchEffort effort, long seed, Incumbent incumbent)
    {
        var (program, form) = (lane.Newton.Program, lane.Problem.Form);
        var problem = new BoxProblem(program.Hessian, program.Linear, form.Lower, form.Upper, form.Pairs.First, form.Pairs.Second);
        double[] x =
            BoxSearch.Run(problem, last ?? lane.Start.X, effort, seed + (int)effort, lane.Resources.Team, incumbent.Note, out long moves);
        incumbent.CountIterations(moves);
        if (last is null || !x.AsSpan().SequenceEqual(last))
        {
            var found = lane.AssessPoint(last = x);
            incumbent.Offer(
                effort == SearchEffort.Fast ? "local search" : "search", found.Point.IsBeyondAllBounds ? found : lane.Finish(found.Trial));
        }
    }
}
