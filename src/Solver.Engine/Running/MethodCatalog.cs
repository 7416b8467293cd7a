namespace Perp.Solver.Engine.Running;

/// <summary>The implementation of each <see cref="SolverMethod"/>.</summary>
internal static class MethodCatalog
{
    public static IMethod Find(SolverMethod method) => method switch
    {
        _ => throw new ProblemException("options.method", $"There is no method {method}."),
    };
}
