using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Methods.Auto.Search;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Methods.Reference;
using Perp.Solver.Engine.Presolve;

namespace Perp.Solver.Engine.Methods.Auto;

/// <summary>
/// Presolve, one homotopy, the finish on its branch, descent to a B-stationary point, and a search for better branches.
/// Each level of effort does all that the one below does and then more, so it is never worse.
/// </summary>
internal sealed class AutoMethod : IMethod
{
    /// <summary>Beyond this many variables a Hessian by differences costs more than it saves.</summary>
    private const int MostDifferencedVariables = 1000;

    public MethodOutcome Run(MethodContext context, double[] start)
    {
        var options = context.Options;
        if (start.Length > MostDifferencedVariables && context.Problem.CreateEvaluator().HessianPattern is null)
        {
            var outcome = new Ll2Method(secondOrder: false).Run(context, start);
            const string Note = "There is no Hessian to work with, so the first-order method ll2 ran.";
            return outcome with { Reason = $"{Note} {outcome.Reason}".Trim() };
        }

        using var team = context.CreateTeam();
        var form = Presolver.Run(context.Problem, start, context.Stop);
        var lane = new Lane(form, options, team, start);
        var incumbent = new Incumbent(context, lane);
        try
        {
            if (options.WarmStart && incumbent.Offer("warm start", lane.Resume()) && incumbent.Best.IsConverged)
            {
                KeepFeasibleStart(lane, incumbent);
                incumbent.Descend();
                return incumbent.Outcome(Ending.Finished);
            }

            return Search(context, lane, incumbent);
        }
        finally
        {
            incumbent.Tally();
        }
    }

    private static MethodOutcome Search(MethodContext context, Lane lane, Incumbent incumbent)
    {
        var box = BoxStage.For(lane);
        bool homotopyEnded = true;
        box?.Run(SearchEffort.Fast, context.Seed, incumbent);
        if (box is not { IsEnough: true })
        {
            homotopyEnded = RunFirstHomotopy(context, lane, incumbent);
        }

        KeepFeasibleStart(lane, incumbent);
        incumbent.Descend();

        var search = new BranchSearch(context, lane, incumbent);
        bool hopeless = lane.Problem.Form.IsContradictory;
        foreach (var level in LevelsUpTo(context.Options.Effort))
        {
            if (hopeless || incumbent.IsFinal || search.HasProof)
            {
                break;
            }

            box?.Run(level, context.Seed, incumbent);
            if (box is not { IsEnough: true })
            {
                search.Run(level);
            }

            incumbent.Descend();
        }

        // One run does not justify the word infeasible, however little effort was asked for.
        if (!incumbent.Best.Point.IsFeasible && !hopeless && context.Options.Effort == SearchEffort.Fast)
        {
            search.Run(SearchEffort.Fast);
            incumbent.Descend();
        }

        return incumbent.Best.Point.IsFeasible ? incumbent.Outcome(search.HasProof ? Ending.ProvenOptimal : Ending.Finished)
            : hopeless || search.HasProof ? incumbent.Outcome(Ending.ProvenInfeasible)
            : homotopyEnded ? incumbent.Outcome(Ending.Finished)
            : incumbent.Outcome(Ending.IterationLimit) with { Reason = "The limit on outer iterations was reached." };
    }

    private static SearchEffort[] LevelsUpTo(SearchEffort effort) => effort switch
    {
        SearchEffort.Fast => [],
        SearchEffort.Balanced => [SearchEffort.Balanced],
        _ => [SearchEffort.Balanced, SearchEffort.Thorough],
    };

    /// <summary>False if the limit on outer iterations cut it short.</summary>
    private static bool RunFirstHomotopy(MethodContext context, Lane lane, Incumbent incumbent)
    {
        var options = context.Options;
        int subproblems = 0;
        double beta = options.Beta ?? HomotopySettings.DefaultBeta;
        double firstPenalty = options.Lambda0 is { } lambda ? 1 / (lambda * (lane.FollowsEnvelope ? 1 - beta : 1)) : 1;
        var settings = new HomotopySettings(Math.Clamp(firstPenalty, 1e-8, 1e8), 1 / options.Rho ?? (lane.FollowsEnvelope ? 5 : 10))
        {
            Beta = beta,
            MostSubproblems = options.MaxOuterIterations,
            Observer = (lambda, x, residual) =>
            {
                subproblems++;
                incumbent.ReportSubproblem(lambda, x, residual);
            },
        };
        incumbent.Offer("finish", lane.Finish(lane.FollowHomotopy(lane.Start, lane.Open, settings)));
        return subproblems < options.MaxOuterIterations;
    }

    /// <summary>A feasible start that beats the homotopy lies in a better basin, so its own branch is solved too.</summary>
    private static void KeepFeasibleStart(Lane lane, Incumbent incumbent)
    {
        var start = lane.AssessPoint(lane.Start.X);
        if (start.Point.IsFeasible && incumbent.Offer("start", start))
        {
            incumbent.Offer("finish", lane.Finish(start.Trial));
        }
    }
}
