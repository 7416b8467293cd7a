using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Methods.Reference.FirstOrder;

namespace Perp.Solver.Engine.Methods.Reference;

/// <summary>LL1: the second stage of the paper's Algorithm 3 alone, with the start as x⁰ however infeasible it is.</summary>
internal sealed class Ll1Method : IMethod
{
    public MethodOutcome Run(MethodContext context, double[] start)
    {
        var subproblems = new Subproblems(context);
        return Homotopy.Run(subproblems, subproblems.Lift(start));
    }
}
