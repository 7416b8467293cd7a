using Perp.Solver.Engine.Methods.Auto;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Methods.Reference;

namespace Perp.Solver.Engine.Solving;

/// <summary>The implementation of each <see cref="SolverMethod"/>.</summary>
internal static class MethodCatalog
{
    public static IMethod Find(SolverMethod method) => method switch
    {
        SolverMethod.Auto => new AutoMethod(),
        SolverMethod.Ll1 => new Ll1Method(),
        SolverMethod.Ll2 => new Ll2Method(secondOrder: false),
        SolverMethod.Ll2SecondOrder => new Ll2Method(secondOrder: true),
        SolverMethod.LlFeasible => new LlFeasibleMethod(),
        SolverMethod.LlPenalty => new LlPenaltyMethod(),
        SolverMethod.Scholtes => new ScholtesMethod(),
        SolverMethod.DirectNlp => new DirectNlpMethod(),
        SolverMethod.ProjectedGradient => new ProjectedGradientMethod(),
        _ => throw new ProblemException("options.method", $"There is no method {method}."),
    };
}
