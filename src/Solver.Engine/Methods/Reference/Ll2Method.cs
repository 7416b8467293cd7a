using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Methods.Reference.FirstOrder;

namespace Perp.Solver.Engine.Methods.Reference;

/// <summary>
/// LL2: the paper's Algorithm 3. Stage 1 minimises Σ r_β, with a first-order or a second-order solver, and stage 2 is Algorithm 2
/// from there.
/// </summary>
internal sealed class Ll2Method(bool secondOrder) : IMethod
{
    public MethodOutcome Run(MethodContext context, double[] start)
    {
        var subproblems = new Subproblems(context);
        double[] lifted = subproblems.Lift(start);
        var (x0, residual) = subproblems.FindNearFeasible(lifted, secondOrder);
        context.Report("feasibility", null, subproblems.Original(x0), residual);

        // Stage 1 never looks at ∇f, and may end where that does not exist, such as at 0 under a root.
        return Homotopy.Run(subproblems, subproblems.CanStartFrom(x0) ? x0 : lifted);
    }
}
