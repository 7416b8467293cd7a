using System.Runtime.CompilerServices;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Expressions;
using Perp.Solver.Engine.Problems.Functions;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Problems.Definition;

/// <summary>
/// A problem as it is worked on: its tables count against the memory limit, and where they would be out of all proportion to the model,
/// each wide sum has a free variable and an equation. Those come last among the variables and among the constraints.
/// </summary>
/// <param name="Written">The user's problem.</param>
/// <param name="Lifted">The problem to work on.</param>
/// <param name="Sums">None if the model was left as it is.</param>
internal sealed record Lifting(Problem Written, Problem Lifted, WideSum[] Sums)
{
    /// <summary>A model whose tables fit in this is solved as it is written, which keeps its structure and its convexity in view.</summary>
    public const long ModestBytes = 64 << 20;

    /// <summary>What each node adds to that allowance: several times what it takes in a model without wide sums.</summary>
    private const long ModestBytesPerNode = 512;

    private const string SumName = "(a long sum)";

    private static readonly ConditionalWeakTable<ExpressionFunctions, StrongBox<bool>> Modesty = [];

    /// <summary>
    /// Whether the problem needs no lifting, even with its parameters as variables. The answer is found once for all their values.
    /// </summary>
    public static bool IsModest(Problem problem) =>
        (problem.Parametrisation?.Whole ?? problem.Functions) is not ExpressionFunctions whole
        || Modesty.GetValue(whole, static whole => new(
            LiftedFunctions.FindSums(whole, false) is []
            || CompileWithin(whole, new(ModestBytes + (ModestBytesPerNode * whole.Graph.Count), StopSignal.Never)) is not null)).Value;

    /// <summary>The problem as it is written, within the limit.</summary>
    public static Lifting None(Problem problem, long limitBytes, StopSignal stop) =>
        limitBytes < long.MaxValue && problem.WithNumbers().Functions is ExpressionFunctions written
            ? Unlifted(problem, written.Within(new TableBudget(limitBytes, stop)))
            : new(problem, problem, []);

    public static Lifting Of(Problem problem, long modestBytes, long limitBytes, StopSignal stop)
    {
        // The tables that all values of the parameters share belong to no one solve, so they cannot count against its limit.
        bool needsNumbers = problem.Parametrisation is not null && (limitBytes < long.MaxValue || !IsModest(problem));
        problem = needsNumbers ? problem.WithNumbers() : problem;
        if (problem.Functions is not ExpressionFunctions written || LiftedFunctions.FindSums(written, false) is not [_, ..] sums)
        {
            return None(problem, limitBytes, stop);
        }

        var modest = new TableBudget(Math.Min(limitBytes, modestBytes + (ModestBytesPerNode * written.Graph.Count)), stop);
        if (CompileWithin(written, modest) is { } compiled)
        {
            return Unlifted(problem, compiled);
        }

        double[] start = [.. problem.Start];
        problem.Variables.Project(start);
        var lifted = new Problem(
            LiftedFunctions.Rewrite(written, sums, new TableBudget(limitBytes, stop)),
            Extend(problem.Variables, sums.Length, double.PositiveInfinity, isNamed: problem.Variables.Names is not null),
            [.. problem.Start, .. ValuesOf(written, sums, start).Select(value => double.IsFinite(value) ? value : 0)],
            Extend(problem.Constraints, sums.Length, 0, isNamed: true),
            problem.Pairs,
            problem.Maximize,
            problem.Sets,
            problem.Warnings,
            problem.Discrete);
        return new(problem, lifted, sums);
    }

    /// <summary>The user's point, followed by the value that each sum gives its variable there.</summary>
    public double[] Complete(double[] x) => [.. x, .. ValuesOf((ExpressionFunctions)Written.Functions, Sums, x)];

    private static double[] ValuesOf(ExpressionFunctions written, WideSum[] sums, double[] x)
    {
        double[] values = new double[sums[^1].Node + 1];
        written.Graph.Evaluate(x, values);
        return Vectors.Build(sums.Length, i => values[sums[i].Node] - sums[i].Constant);
    }

    /// <summary>Null if the tables do not fit. Only their count can tell, and it ends as soon as it passes the budget.</summary>
    private static ExpressionFunctions? CompileWithin(ExpressionFunctions written, TableBudget budget)
    {
        try
        {
            var functions = written.Within(budget);
            return budget.HasRoomFor(functions.Terms.HessianBytes) ? functions : null;
        }
        catch (Exception tooLarge) when (tooLarge is MemoryLimitException or ProblemException)
        {
            return null;
        }
    }

    private static Lifting Unlifted(Problem user, ExpressionFunctions functions) => new(
        user,
        new(functions, user.Variables, user.Start, user.Constraints, user.Pairs, user.Maximize, user.Sets, user.Warnings, user.Discrete),
        []);

    /// <summary>Adds intervals from -reach to reach.</summary>
    private static Limits Extend(Limits list, int count, double reach, bool isNamed) => new(
        [.. list.Lower, .. Vectors.Filled(count, 0 - reach)],
        [.. list.Upper, .. Vectors.Filled(count, reach)],
        isNamed ? [.. list.Names ?? new string?[list.Count], .. Enumerable.Repeat(SumName, count)] : null,
        list.Texts is null ? null : [.. list.Texts, .. new string?[count]]);
}
