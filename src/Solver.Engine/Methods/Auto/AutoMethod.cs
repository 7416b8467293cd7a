using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Methods.Auto.Routes;
using Perp.Solver.Engine.Methods.Auto.Search;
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

    public MethodOutcome Run(MethodContext context, double[] start)
    {
        if (start.Length > MostDifferencedVariables && context.Problem.CreateEvaluator().HessianPattern is null)
        {
            var outcome = new Ll2Method(secondOrder: false).Run(context, start);
            const string Note = "There is no Hessian to work with, so the first-order method ll2 ran.";
            return outcome with { Reason = $"{Note} {outcome.Reason}".Trim() };
        }

        using var team = context.CreateTeam();
        var workspace = new Workspace(Presolver.Run(context.Problem, start, context.Stop), context.Options, team, start);
        var incumbent = new Incumbent(context, workspace);
        try
        {
            return Solve(context, workspace, incumbent);
        }
        finally
        {
            incumbent.Tally();
        }
    }

    private static MethodOutcome Solve(MethodContext context, Workspace workspace, Incumbent incumbent)
    {
        bool Follow(IRoute route) => incumbent.Offer(route.Stage, workspace.FollowIfDiverged(route.Follow(workspace, incumbent)));

        bool isResumed = context.Options.WarmStart && Follow(new WarmRoute()) && incumbent.Best.IsConverged;
        foreach (var route in isResumed ? [] : RouteTable.For(workspace.Structure))
        {
            Follow(route);
        }

        incumbent.OfferStart();
        incumbent.Descend();

        var search = new BranchSearch(context, workspace, incumbent);
        bool isContradictory = workspace.Problem.Form.IsContradictory;
        foreach (var level in isResumed ? [] : SearchBudget.Levels(context.Options.Effort, incumbent.Best.Point.IsFeasible))
        {
            if (isContradictory || incumbent.IsFinal || search.HasProof)
            {
                break;
            }

            search.Run(level);
            incumbent.Descend();
        }

        if (incumbent.Best.Point.IsFeasible)
        {
            return incumbent.Outcome(search.HasProof ? Ending.ProvenOptimal : Ending.Finished);
        }

        if (isContradictory || search.HasProof)
        {
            return incumbent.Outcome(Ending.ProvenInfeasible);
        }

        return incumbent.Subproblems < context.Options.MaxOuterIterations
            ? incumbent.Outcome(Ending.Finished)
            : incumbent.Outcome(Ending.IterationLimit) with { Reason = "The limit on outer iterations was reached." };
    }
}
