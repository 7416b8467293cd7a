using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Methods.Reference;
using Perp.Solver.Engine.Presolve;

namespace Perp.Solver.Engine.Methods.Auto;

/// <summary>
/// Presolve, the routes that suit, descent to a B-stationary point, and a search for better branches.
/// Each level of effort does all that the one below does and then more, so it is never worse.
/// </summary>
internal sealed class AutoMethod : IMethod
{
    /// <summary>Beyond this many variables a Hessian by differences costs more than it saves.</summary>
    private const int MostDifferencedVariables = 1000;

    private const string NoCertificate = "The search has been through every branch, but could not certify them all to the gap tolerance.";
    private const string NoProof = "The search could not end in a proof, which needs linear rows and a convex quadratic objective.";

    public MethodOutcome Run(MethodContext context, double[] start)
    {
        if (start.Length > MostDifferencedVariables && context.Problem.Discrete.IsEmpty
            && context.Problem.CreateEvaluator().HessianPattern is null)
        {
            var outcome = new Ll2Method(secondOrder: false).Run(context, start);
            const string Note = "There is no Hessian to work with, so the first-order method ll2 ran.";
            return outcome with { Reason = $"{Note} {outcome.Reason}".Trim() };
        }

        using var team = context.CreateTeam();
        var run = StagedRuns.For(context, team, start);
        try
        {
            run.Begin();
            bool hasMoreToDo = !run.IsSettled && (!run.HasSolution || Levels(run, context.Options.Effort).Any());
            if (hasMoreToDo && Blocks.Of(context.Problem, run.CanProve) is { Length: > 0 } blocks)
            {
                run.Tally();
                (run = new BlockRun(context, team, blocks, start)).Begin();
            }

            run.Rescue();
            foreach (var level in Levels(run, context.Options.Effort))
            {
                run.Search(level);
            }

            var result = run.Conclude();
            bool hasGivenUp = context.Options.Effort == SearchEffort.Exhaustive && !run.IsSettled;
            return hasGivenUp ? result with { Reason = $"{NoCertificate} {result.Reason}".Trim() } : result;
        }
        catch (OperationCanceledException)
        {
            bool wasEndless = context.Options.Effort == SearchEffort.Exhaustive && !run.CanProve;
            context.StopNote = $"{run.StopNote} {(wasEndless ? NoProof : "")}".Trim();
            throw;
        }
        finally
        {
            run.Tally();
        }
    }

    /// <summary>
    /// One run does not justify the word infeasible, so without a feasible point even effort fast searches. Where a proof is possible, the
    /// exhaustive level follows the balanced one at once, and does the thorough one's work in turn with its tree.
    /// </summary>
    private static IEnumerable<SearchEffort> Levels(IStagedRun run, SearchEffort effort)
    {
        SearchEffort[] all = [SearchEffort.Fast, SearchEffort.Balanced, SearchEffort.Thorough];
        bool isExhaustive = effort == SearchEffort.Exhaustive;
        var last = !isExhaustive ? effort : (run.CanProve ? SearchEffort.Balanced : SearchEffort.Thorough);
        foreach (var level in run.IsWarm && !isExhaustive ? [] : all[(run.IsFeasible ? 1 : 0)..(Array.IndexOf(all, last) + 1)])
        {
            if (run.IsSettled)
            {
                yield break;
            }

            yield return level;
        }

        while (isExhaustive && run.CanGoOn && !run.IsSettled)
        {
            yield return SearchEffort.Exhaustive;
        }
    }
}
