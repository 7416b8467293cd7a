using Perp.Solver.Engine.Auto;
using Perp.Solver.Engine.Methods;

namespace Perp.Solver.Engine.Running;

/// <summary>The implementation of each <see cref="SolverMethod"/>.</summary>
internal static class MethodCatalog
{
    public static IMethod Find(SolverMethod method) => method switch
    {
        SolverMethod.Auto => new AutoMethod(),
        SolverMethod.LlPenalty => new LlPenaltyMethod(),
        SolverMethod.Scholtes => new ScholtesMethod(),
        SolverMethod.DirectNlp => new DirectNlpMethod(),
        _ => throw new ProblemException("options.method", $"There is no method {method}."),
    };
}
