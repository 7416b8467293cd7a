using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Methods.Auto;

/// <summary>A run on a problem within narrower bounds and without its discrete choices.</summary>
internal sealed record Subproblem(AutoRun Run, MethodContext Context)
{
    /// <summary>Follows the first routes. Null if the functions are undefined wherever it looks.</summary>
    public static Subproblem? Begin(MethodContext whole, WorkTeam team, Limits bounds, double[] from, bool isWarm)
    {
        double[] x = [.. from];
        bounds.Project(x);
        var context = whole.For(whole.Problem.Continuous(bounds, x), seeksBound: false, whole.SearchShare, isWarm);
        if (StartingPoints.Repair(context.Problem, x, whole.Seed, whole.Stop) is not { } start)
        {
            return null;
        }

        var run = new AutoRun(context, team, start);
        run.Begin();
        return new Subproblem(run, context);
    }
}
