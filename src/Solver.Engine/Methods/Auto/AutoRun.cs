using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Methods.Auto.Routes;
using Perp.Solver.Engine.Methods.Auto.Search;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Presolve;
using Perp.Solver.Engine.Solving;

namespace Perp.Solver.Engine.Methods.Auto;

/// <summary>
/// The loop of one run of auto on a continuous problem: it gives the routes and the search their work, and decides when to stop.
/// </summary>
internal sealed class AutoRun : IStagedRun
{
    private readonly MethodContext context;
    private readonly Workspace workspace;
    private readonly Incumbent incumbent;
    private readonly BoundSearch tree;
    private readonly List<string> tried = [];
    private BranchSearch? search;
    private bool isContradictory;

    public AutoRun(MethodContext context, WorkTeam team, double[] start)
    {
        var form = Presolver.Run(context.Problem, start, context.Options.Tolerance, context.Stop);
        (this.context, workspace) = (context, new Workspace(form, context.Options, team, start));
        incumbent = new Incumbent(context, workspace);
        tree = new BoundSearch(context, workspace, incumbent);
    }

    public bool IsSettled => incumbent.IsFinal || HasProof;

    public bool IsFeasible => incumbent.IsFeasible;

    public bool HasSolution => incumbent.HasSolution;

    public bool CanProve => tree.Applies;

    public bool CanGoOn => !IsSettled && (tree.CanGoOn || !tree.Applies || !IsFeasible);

    public bool IsWarm => WarmRoute.HasSucceeded(incumbent);

    public double Work => workspace.Resources.Work;

    private string Tried => $"Tried: {string.Join(", ", tried)}.";

    public string StopNote => !IsFeasible && tried.Count > 1 ? Tried : "";

    /// <summary>No point is better than the best, or if that is not feasible, none is feasible.</summary>
    private bool HasProof => isContradictory || tree.HasProof;

    /// <summary>A point that is proven optimal may still need its multipliers.</summary>
    private bool NeedsRoutes => incumbent.IsEmpty || !(incumbent.IsFinal || (HasProof && (HasSolution || !IsFeasible)));

    /// <summary>
    /// On a large linear problem a proof often comes sooner than its first point would. A user who has set the
    /// homotopy's own options wants to see it.
    /// </summary>
    private bool LetsTreeLead => context.SeeksBound
        && workspace.Structure is { SuitsSimplex: true, IsSmall: false, HasObjective: true, Pairs: > 0 }
        && context.Options is { Effort: not SearchEffort.Fast, WarmStart: false, Beta: null, Rho: null, Lambda0: null };

    /// <summary>The rescues are other ways with the pairs, and too long to try where the rest of a large problem has no point.</summary>
    private bool MayRescue => workspace.Structure.IsSmall || !incumbent.HasFailedRelaxation;

    public void Begin()
    {
        tree.FindBoundAround(() =>
        {
            if (LetsTreeLead)
            {
                tree.Spend(tree.Budgets().HeadStart(isFeasible: true));
            }

            Follow(RouteTable.First, workspace);
        });
        incumbent.NeededRescue = !incumbent.Best.IsFeasible;
        tree.Adopt();
        if (HasSolution)
        {
            tree.FindBound();
        }
    }

    public void Rescue()
    {
        bool hadSolution = HasSolution;
        if (!IsFeasible)
        {
            LookForPlainInfeasibility();
        }

        // The units were only estimated. The user's own deserve the next try, and the fully equilibrated ones the last.
        var asWritten = workspace.Frame.AsWritten();
        FollowInOtherUnits(() => asWritten);
        Follow(RouteTable.Rescues.TakeWhile(_ => MayRescue), workspace);
        FollowInOtherUnits(() => asWritten.Matches(workspace.Frame) && MayRescue ? Equilibration.Fully(context.Problem) : workspace.Frame);
        if (!hadSolution && !IsSettled)
        {
            tree.FindBound();
        }
    }

    public void Search(SearchEffort level)
    {
        NoteTried("a search of other branches and starts");
        (search ??= new BranchSearch(context, incumbent.SearchWorkspace, incumbent, tree)).Run(level);
        incumbent.Descend();
        Follow(RouteTable.Refinements, workspace);
    }

    public void Tally() => incumbent.Tally();

    private void Follow(IEnumerable<ListedRoute> routes, Workspace framed)
    {
        var (resources, ledger) = (framed.Resources, context.Options.Ledger);
        foreach (var (part, route) in routes.TakeWhile(_ => NeedsRoutes))
        {
            if ((ledger?.LeavesOut(part) == true && !route.IsEssential) || !route.IsWanted(incumbent) || !route.Suits(framed.Structure))
            {
                continue;
            }

            var (begin, before) = (resources.Work, incumbent.IsEmpty ? null : incumbent.Best);
            resources.WorkLimit = begin + route.MostWork;
            if (route.Follow(framed, incumbent) is { } candidate)
            {
                NoteTried(route.Name);
                incumbent.OfferRoute(route.Stage, candidate);
            }

            resources.WorkLimit = double.PositiveInfinity;
            ledger?.Count(part, resources.Work - begin, hasWon: !incumbent.IsEmpty && incumbent.Best.Point != before?.Point);
        }
    }

    private void FollowInOtherUnits(Func<Frame> choose)
    {
        if (NeedsRoutes && !incumbent.HasSolution && choose() is var frame && !frame.Matches(workspace.Frame))
        {
            NoteTried("other units");
            Follow(RouteTable.First, workspace.InFrame(frame, workspace.UserStart));
        }
    }

    /// <summary>
    /// A proof that comes cheaply saves the rescues: by the linear rows alone, or by a few nodes of a convex problem's tree.
    /// </summary>
    private void LookForPlainInfeasibility()
    {
        isContradictory = (workspace.Problem.Form.IsContradictory || incumbent.Best.IsFeasible)
            && new ProofChecker(context.Problem, context.Options.Tolerance, context.Stop).Limits.IsContradictory;
        context.RaiseBound(isContradictory ? double.PositiveInfinity : double.NegativeInfinity);
        if (!isContradictory && tree.Applies)
        {
            tree.TakeHeadStart(tree.Budgets());
        }
    }

    private void NoteTried(string name)
    {
        if (!tried.Contains(name))
        {
            tried.Add(name);
        }
    }

    public MethodOutcome Conclude()
    {
        if (incumbent.Best.Point.IsFeasible)
        {
            bool isOptimal = HasProof && incumbent.IsFeasible && workspace.Structure.HasObjective;
            return incumbent.Outcome(isOptimal ? Ending.ProvenOptimal
                : IsSettled || IsWarm || search?.HasEnded == true ? Ending.Finished
                : incumbent.WasCutShort && !HasSolution ? Ending.IterationLimit : Ending.WorkLimit);
        }

        if (HasProof)
        {
            return incumbent.Outcome(Ending.ProvenInfeasible);
        }

        if (incumbent.WasCutShort)
        {
            return incumbent.Outcome(Ending.IterationLimit) with { Reason = $"The limit on outer iterations was reached. {Tried}" };
        }

        return incumbent.IsAtLocalMinimum || !incumbent.Best.Point.IsDefined
            ? incumbent.Outcome(Ending.Finished) with { Reason = Tried }
            : incumbent.Outcome(Ending.WorkLimit) with { Reason = $"The work for this effort was used up. {Tried}" };
    }
}
