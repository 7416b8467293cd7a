using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Methods.Reference.FirstOrder;
using Perp.Solver.Engine.Problems.Definition;
using static System.FormattableString;
using static Perp.Solver.Engine.Methods.Reference.ReferenceSettings;

namespace Perp.Solver.Engine.Methods.Reference;

/// <summary>
/// The paper's Algorithm 1. From a feasible x⁰, every iterate has s(xᵛ) ≤ f(x⁰), so every limit point is feasible.
/// The inner tolerance shrinks in step with λ until it is ε, and β moves in step with λ towards its final value.
/// </summary>
internal sealed class LlFeasibleMethod : IMethod
{
    public void Check(Problem problem, SolverOptions options)
    {
        if (options.Starts > 1)
        {
            throw new ProblemException("options.starts", "llFeasible needs a feasible start, and random starts are not. Use ll2 or auto.");
        }

        double[] x = [.. problem.Start];
        problem.Variables.Project(x);
        if (new EvaluatedPoint(problem, x, options.Tolerance) is { IsFeasible: false } start)
        {
            string fault = start.IsDefined ? Invariant($"its violation is {start.Violation:G3}") : "a function is undefined there";
            throw new ProblemException("options.method", $"llFeasible needs a feasible start, but {fault}. Use ll2 to find one first.");
        }
    }

    public MethodOutcome Run(MethodContext context, double[] start)
    {
        var subproblems = new Subproblems(context);
        double first = subproblems.Beta, final = context.Options.BetaFinal ?? first;
        return Homotopy.Run(
            subproblems,
            subproblems.Lift(start),
            share => (final + (share * (first - final)), Math.Max(context.Options.Tolerance, share * FirstInnerTolerance)));
    }
}
