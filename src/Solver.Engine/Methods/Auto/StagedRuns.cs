using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Numerics.Execution;

namespace Perp.Solver.Engine.Methods.Auto;

/// <summary>Chooses the kind of run for a problem.</summary>
internal static class StagedRuns
{
    public static IStagedRun For(MethodContext context, WorkTeam team, double[] start) =>
        context.Problem.Discrete.IsEmpty ? new AutoRun(context, team, start) : new DiscreteRun(context, team, start);
}
