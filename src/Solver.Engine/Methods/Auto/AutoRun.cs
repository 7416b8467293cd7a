using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Methods.Auto.Routes;
using Perp.Solver.Engine.Methods.Auto.Search;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Presolve;

namespace Perp.Solver.Engine.Methods.Auto;

/// <summary>The loop of one run of auto: it gives the routes and the search their work, and decides when to stop.</summary>
internal sealed class AutoRun(MethodContext context, Workspace workspace)
{
    private readonly Incumbent incumbent = new(context, workspace);
    private readonly List<string> tried = [];

    /// <summary>No point is better than the best, or if that is not feasible, none is feasible.</summary>
    private bool hasProof;

    private bool IsSettled => incumbent.IsFinal || (hasProof && !incumbent.IsFeasible);

    /// <summary>The rescues are other ways with the pairs, and too long to try where the rest of a large problem has no point.</summary>
    private bool MayRescue => workspace.Structure.IsSmall || !incumbent.HasFailedRelaxation;

    public MethodOutcome Solve()
    {
        try
        {
            Follow(RouteTable.First, workspace);
            incumbent.NeededRescue = !incumbent.Best.IsFeasible;
            hasProof = incumbent.NeededRescue && IsPlainlyInfeasible();

            // The units were only estimated. The user's own deserve the next try, and the fully equilibrated ones the last.
            var asWritten = workspace.Frame.AsWritten();
            FollowInOtherUnits(() => asWritten);
            Follow(RouteTable.Rescues.TakeWhile(_ => MayRescue), workspace);
            FollowInOtherUnits(
                () => asWritten.Matches(workspace.Frame) && MayRescue ? Equilibration.Fully(context.Problem) : workspace.Frame);

            var search = new BranchSearch(context, incumbent.SearchWorkspace, incumbent);
            var levels = WarmRoute.HasSucceeded(incumbent) ? [] : SearchBudget.Levels(context.Options.Effort, incumbent.IsFeasible);
            foreach (var level in levels.TakeWhile(_ => !IsSettled && !hasProof))
            {
                NoteTried("a search of other branches and starts");
                search.Run(level);
                incumbent.Descend();
                Follow(RouteTable.Refinements, workspace);
                hasProof = search.HasProof;
            }

            return Conclude();
        }
        catch (OperationCanceledException) when (!incumbent.IsFeasible && tried.Count > 1)
        {
            context.StopNote = Tried();
            throw;
        }
        finally
        {
            incumbent.Tally();
        }
    }

    private void Follow(IEnumerable<IRoute> routes, Workspace framed)
    {
        var resources = framed.Resources;
        foreach (var route in routes.TakeWhile(_ => !IsSettled).Where(route => route.IsWanted(incumbent) && route.Suits(framed.Structure)))
        {
            resources.WorkLimit = resources.Work + route.MostWork;
            if (route.Follow(framed, incumbent) is { } candidate)
            {
                NoteTried(route.Name);
                incumbent.OfferRoute(route.Stage, candidate);
            }

            resources.WorkLimit = double.PositiveInfinity;
        }
    }

    private void FollowInOtherUnits(Func<Frame> choose)
    {
        if (!IsSettled && !incumbent.HasSolution && choose() is var frame && !frame.Matches(workspace.Frame))
        {
            NoteTried("other units");
            Follow(RouteTable.First, workspace.InFrame(frame, workspace.UserStart));
        }
    }

    /// <summary>
    /// A proof that comes cheaply saves the rescues: by the linear rows alone, or by a few nodes of a convex problem's tree.
    /// </summary>
    private bool IsPlainlyInfeasible()
    {
        if (workspace.Problem.Form.IsContradictory
            && new ProofChecker(context.Problem, context.Options.Tolerance, context.Stop).IsContradictory)
        {
            return true;
        }

        return workspace.Structure.IsConvex && new BranchSearch(context, incumbent.SearchWorkspace, incumbent).RefutesQuickly();
    }

    private void NoteTried(string name)
    {
        if (!tried.Contains(name))
        {
            tried.Add(name);
        }
    }

    private string Tried() => $"Tried: {string.Join(", ", tried)}.";

    private MethodOutcome Conclude()
    {
        if (incumbent.Best.Point.IsFeasible)
        {
            bool isOptimal = hasProof && incumbent.IsFeasible && workspace.Structure.HasObjective;
            return incumbent.Outcome(isOptimal ? Ending.ProvenOptimal : Ending.Finished);
        }

        if (hasProof)
        {
            return incumbent.Outcome(Ending.ProvenInfeasible);
        }

        if (incumbent.WasCutShort)
        {
            return incumbent.Outcome(Ending.IterationLimit) with { Reason = $"The limit on outer iterations was reached. {Tried()}" };
        }

        return incumbent.IsAtLocalMinimum || !incumbent.Best.Point.IsDefined
            ? incumbent.Outcome(Ending.Finished) with { Reason = Tried() }
            : incumbent.Outcome(Ending.IterationLimit) with { Reason = $"The work for this effort was used up. {Tried()}" };
    }
}
