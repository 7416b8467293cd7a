using Perp.Solver.Engine.Contract;
using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Perturbation.Sensitivities;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Perturbation;

/// <summary>Adds the sensitivities to a result, and a warning for each reason why some are missing.</summary>
internal static class SensitivityReport
{
    /// <summary>After a stop, the time that they may still take.</summary>
    private const double GraceSeconds = 0.25;

    /// <summary>The most derivatives of variables in one result, which then takes some hundreds of megabytes as JSON.</summary>
    private const long MostFigures = 10_000_000;

    public static void AddTo(SolveResult result, Problem problem, SolverOptions options, StopSignal stop)
    {
        if (problem.Parametrisation is not { Names: var names })
        {
            result.Warnings = [.. result.Warnings, "There are no sensitivities, because the problem has no parameters."];
            return;
        }

        var found = Array.ConvertAll(names, _ => (Value: new Sensitivity(), Reason: (string?)null));
        string? failure;
        try
        {
            using var team = new WorkTeam(1, stop.IsStopped ? new StopSignal(GraceSeconds, CancellationToken.None) : stop);
            failure = Differentiate(result, problem, new Resources(team, options.MemoryLimitBytes), found);
        }
        catch (Exception limit) when (limit is OperationCanceledException or MemoryLimitException or ProblemException)
        {
            failure = limit is OperationCanceledException ? "the run was stopped" : "they need more memory than the limit";
        }

        result.Sensitivities =
            new OrderedDictionary<string, Sensitivity>(names.Zip(found, (name, own) => KeyValuePair.Create(name, own.Value)));
        var warnings =
            from k in Enumerable.Range(0, names.Length)
            where found[k].Value.X is null
            group names[k] by (found[k].Value.Objective is null, Reason: found[k].Reason ?? failure) into same
            let what = same.Key.Item1 ? "The objective and x have" : "x has"
            select $"{what} no sensitivity to {List([.. same])}, because {same.Key.Reason}.";
        result.Warnings = [.. result.Warnings, .. warnings];
    }

    /// <summary>Fills in what it finds, and returns why it found nothing at all, or null.</summary>
    private static string? Differentiate(
        SolveResult result, Problem problem, Resources resources, (Sensitivity Value, string? Reason)[] found)
    {
        if (result.Status != SolveStatus.Solved)
        {
            return "the problem is not solved";
        }

        if (!Lifting.IsModest(problem))
        {
            return "the model's long sums make its second derivatives too large. Give each a variable and an equation";
        }

        var model = new ParametricModel(problem, resources);
        if (!model.HasHessian)
        {
            return "the functions give no second derivatives";
        }

        var derivatives = new SolutionDerivatives(model, result);
        bool fits = (long)found.Length * problem.VariableCount <= MostFigures;
        for (int k = 0; k < found.Length; k++)
        {
            resources.Stop.ThrowIfStopped();
            var own = derivatives.By(k);
            found[k].Value = new Sensitivity
            {
                Objective = Figures.OrNull(problem.Maximize ? -own.Objective : own.Objective),
                X = fits && own.X is not null ? Array.ConvertAll(own.X, slope => slope + 0.0) : null,
            };
            found[k].Reason = own.X is null ? Describe(problem, own) : "there are too many variables and parameters to list them all";
        }

        return null;
    }

    private static string Describe(Problem problem, Derivatives own) => (own.Obstacle, own.Slot - problem.VariableCount) switch
    {
        (Obstacle.Singular, < 0) => "the system is singular: the solution jumps, or the active limits depend on each other",
        (Obstacle.Singular, var row) => $"{problem.DescribePair(row)} is biactive, and the system is singular",
        (Obstacle.Inexact, _) => "Newton's method does not converge at the solution: the system is singular, or a function has a kink",
        (Obstacle.NoMinimum, _) => "the point cannot be shown to be a local minimum",
        (Obstacle.TooDegenerate, _) => "the solution is degenerate in too many ways to try them all",
        (Obstacle.ClosedRange, var row) => $"the ends of {problem.DescribeRow(row)} meet, and may cross in one direction",
        (Obstacle.NotIsolated, _) => "the system is singular: what is active does not determine the solution",
        (Obstacle.Rough, _) => "a function or a limit has a kink or no derivative at the solution",
        (_, < 0) => $"{problem.Variables.Describe("variable", own.Slot)} is on a bound that it leaves in one direction only",
        (_, var row) when row < problem.FirstConstraintRow =>
            $"{problem.DescribePair(row % problem.PairCount)} is biactive, and the two directions lead to different branches",
        (_, var row) => $"{problem.DescribeRow(row)} is on a limit that it leaves in one direction only",
    };

    private static string List(string[] names) => Explanation.FirstFew(names, name => $"'{name}'");
}
