using Perp.Solver.Engine.InnerSolvers.InteriorPoint;
using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Methods.Reference.Relaxation;
using static Perp.Solver.Engine.Methods.Reference.ReferenceSettings;

namespace Perp.Solver.Engine.Methods.Reference;

/// <summary>One nonlinear program with g, h ≥ 0 and gᵀh ≤ 0. It has no interior, which is why it is only a yardstick.</summary>
internal sealed class DirectNlpMethod : IMethod
{
    public MethodOutcome Run(MethodContext context, double[] start)
    {
        using var program = new RelaxedProgram(context, start, Placement.RowForAll);
        var end = program.Solve(0, weight: 1, termLimit: 0, FinestMuShare * context.Options.Tolerance);
        return program.Outcome(end);
    }
}
