using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Judging.Proofs;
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
        var form = Presolver.Run(context.Problem, start, context.Options.Tolerance, context.Stop);
        var workspace = new Workspace(form, context.Options, team, start);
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
        bool isContradictory = workspace.Problem.Form.IsContradictory
            && new ProofChecker(context.Problem, context.Options.Tolerance, context.Stop).IsContradictory;
        bool IsSettled() => incumbent.IsFinal || (isContradictory && !incumbent.IsEmpty);
        void Follow(IRoute[] routes)
        {
            foreach (var route in routes)
            {
                if (!IsSettled() && route.IsWanted(incumbent) && route.Follow(workspace, incumbent) is { } candidate)
                {
                    incumbent.OfferAndDescend(route.Stage, candidate);
                }
            }
        }

        Follow(RouteTable.For(workspace.Structure));
        var search = new BranchSearch(context, incumbent.Workspace, incumbent);
        foreach (var level in WarmRoute.HasSucceeded(incumbent) ? [] : SearchBudget.Levels(context.Options.Effort, incumbent.IsFeasible))
        {
            if (IsSettled() || search.HasProof)
            {
                break;
            }

            search.Run(level);
            incumbent.Descend();
            Follow(RouteTable.Refinements);
        }

        return Conclude(incumbent, search.HasProof, isContradictory);
    }

    private static MethodOutcome Conclude(Incumbent incumbent, bool hasProof, bool isContradictory)
    {
        if (incumbent.Best.Point.IsFeasible)
        {
            bool isOptimal = hasProof && incumbent.IsFeasible && incumbent.Workspace.Structure.HasObjective;
            return incumbent.Outcome(isOptimal ? Ending.ProvenOptimal : Ending.Finished);
        }

        if (isContradictory || hasProof)
        {
            return incumbent.Outcome(Ending.ProvenInfeasible);
        }

        return incumbent.WasCutShort
            ? incumbent.Outcome(Ending.IterationLimit) with { Reason = "The limit on outer iterations was reached." }
            : incumbent.Outcome(Ending.Finished);
    }
}
