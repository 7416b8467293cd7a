using Perp.Solver.Engine.Judging;

namespace Perp.Solver.Engine.Methods.Common;

/// <summary>One value of <c>options.method</c>.</summary>
internal interface IMethod
{
    /// <summary>
    /// Throws a <see cref="ProblemException"/> if the method cannot take this problem. It runs at submission, so it is quick.
    /// </summary>
    void Check(Problem problem, SolverOptions options)
    {
    }

    /// <summary>Runs from a start within the bounds where the functions and their first derivatives are defined.</summary>
    MethodOutcome Run(MethodContext context, double[] start);
}
