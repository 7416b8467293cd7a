using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Methods.BranchAndBound.Branching;
using Perp.Solver.Engine.Methods.BranchAndBound.Cuts;
using Perp.Solver.Engine.Methods.BranchAndBound.Heuristics;
using Perp.Solver.Engine.Methods.BranchAndBound.Nodes;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Methods.BranchAndBound;

/// <summary>
/// Branch and bound over pairs, integers and ordered sets. It works in rounds: each gives the best open nodes to workers, which run side
/// by side, and then takes their findings in order. How many there are depends on the tree alone, so the result does not depend on the
/// threads.
/// </summary>
internal sealed class Tree
{
    /// <summary>The most workers, and so the most threads. A round has one for every so many open nodes.</summary>
    private const int MostWorkers = 32, NodesPerWorker = 8;

    /// <summary>
    /// A restart is considered after the work of so many subtrees, and cuts after more, unless this share of the gap is closed.
    /// </summary>
    private const double RestartSubtrees = 10, CuttingSubtrees = 100, RestartShare = 0.75;

    /// <summary>A subtree takes some milliseconds, or the work of this many passes over the problem.</summary>
    private const double LeastSubtreeWork = 1e6, SubtreePasses = 500;

    /// <summary>The open nodes may take this share of the memory limit, and the workers another, within a gigabyte each.</summary>
    private const double MemoryShare = 0.25, MostBytes = 1e9;

    /// <summary>About what a worker takes for each slot and each entry of the problem.</summary>
    private const double WorkerBytesPerEntry = 200;

    /// <summary>The names under which these are counted.</summary>
    private const string RestartPart = "tree restart", CutPart = "cuts";

    private readonly MethodContext context;
    private readonly WorkTeam team;
    private readonly TreeParts parts;
    private readonly IHeuristic[] heuristics;
    private readonly ObjectiveMeasure measure;
    private readonly List<TreeWorker> workers = [];
    private readonly Pseudocosts pseudocosts;
    private readonly OpenNodes open;
    private readonly double subtreeWork;
    private readonly int mostWorkers;
    private ProofChecker checker;
    private double closedBound = double.PositiveInfinity, provenBound = double.NegativeInfinity, firstGap = double.PositiveInfinity;
    private double restartWork;
    private PrimalBound lastAsked = PrimalBound.None;
    private object? rootStart;
    private bool hasConsideredRestart, hasGivenUpNode;

    public Tree(MethodContext context, WorkTeam team, ProofChecker checker, TreeParts parts)
    {
        (this.context, this.team, this.checker, this.parts) = (context, team, checker, parts);
        heuristics = Array.FindAll(parts.Heuristics, heuristic => IsWanted(heuristic.Part));
        (measure, pseudocosts) = (ObjectiveMeasure.Of(context.Problem), new Pseudocosts(parts.Disjunctions.All.Length));
        double bytes = Math.Min(MostBytes, MemoryShare * context.Options.MemoryLimitBytes);
        double entries = checker.Limits.Lower.Length + checker.Data.EntryCount;
        subtreeWork = LeastSubtreeWork + (SubtreePasses * entries);
        mostWorkers = (int)Math.Clamp(bytes / (WorkerBytesPerEntry * entries), 1, MostWorkers);
        open = new OpenNodes((long)bytes);
        open.Add(new Node(null, null, double.NegativeInfinity));
        restartWork = RestartSubtrees * subtreeWork;
    }

    public PrimalBound PrimalBound { get; private set; } = PrimalBound.None;

    /// <summary>No point has a lower objective, its constant term aside; ∞ if there is no point.</summary>
    public double Bound => provenBound;

    public bool CanGoOn => open.Count > 0 && provenBound < PrimalBound.Needed
        && !(PrimalBound.Point is not null && context.Problem.Functions.HasConstantObjective);

    /// <summary>The last that a worker has brought. Whoever follows it takes it away.</summary>
    public Lead? Lead { get; set; }

    /// <summary>The share of its first gap that it has closed, from either side; 0 while it has had none.</summary>
    public double ClosedShare => double.IsFinite(firstGap) ? 1 - ((PrimalBound.Objective - provenBound) / firstGap) : 0;

    public double Work { get; private set; }

    public long Nodes { get; private set; }

    public long Iterations { get; private set; }

    /// <summary>Takes a feasible point that was found elsewhere as the best, unless its own is better.</summary>
    public void Aim(EvaluatedPoint point) =>
        PrimalBound = PrimalBound.Point == point || PrimalBound.Point?.Objective < point.Objective ? PrimalBound : At(point);

    /// <summary>Whether a feasible point is optimal within the gap tolerance, or without one, whether there is none.</summary>
    public bool Proves(EvaluatedPoint? point) => point is null
        ? provenBound == double.PositiveInfinity
        : At(point) is var own && (provenBound >= own.Needed || IsExhausted)
            && new Gap(measure, point.Objective, point.Objective - (own.Objective - provenBound))
                .IsClosed(context.GapTolerance, IsExhausted);

    /// <summary>
    /// Takes the bound that the best point's own multipliers give. Where no pair pulls against its relaxation, that is a proof without a
    /// node.
    /// </summary>
    public void BoundBy(double[] multipliers)
    {
        Array.Resize(ref multipliers, checker.Data.Problem.RowCount);
        var certificate = new Certificate(PrimalBound.Point!.X, multipliers, RefutesFeasibility: false);
        int corrections = checker.CanUseAll(multipliers) ? ProofChecker.MostCorrections : 0;
        provenBound = Math.Max(provenBound, checker.Bound(certificate, PrimalBound.Needed, corrections));
    }

    /// <summary>Takes a bound that another tree has certified.</summary>
    public void RaiseBound(double bound) => provenBound = Math.Max(provenBound, bound);

    /// <summary>Goes on for about this much work, and for one node at least. It returns early with a lead.</summary>
    public void Run(double work)
    {
        double limit = Work + work;
        do
        {
            RunRound(limit - Work);
        }
        while (CanGoOn && Work < limit && Lead?.Ray is null);
    }

    private bool IsExhausted => open.Count == 0 && !hasGivenUpNode;

    private PrimalBound At(EvaluatedPoint point) =>
        lastAsked = lastAsked.Point == point ? lastAsked : PrimalBound.At(point, checker, measure, context.GapTolerance);

    private void RunRound(double workLeft)
    {
        if (Work > restartWork)
        {
            ConsiderRestart();
        }

        firstGap = double.IsFinite(firstGap) ? firstGap : PrimalBound.Objective - provenBound;
        var planned = Plan(workLeft);
        while (workers.Count < planned.Count)
        {
            workers.Add(new TreeWorker(context.Problem, parts, new ProofChecker(checker, context.Stop)));
        }

        team.For(planned.Count, k =>
        {
            workers[k].Pseudocosts.CopyFrom(pseudocosts);
            workers[k].Run(planned[k].Subtree);
        });
        var before = PrimalBound;
        for (int k = 0; k < planned.Count; k++)
        {
            Collect(planned[k].Subtree, planned[k].Heuristic, before);
            pseudocosts.Learn(workers[k].Pseudocosts);
        }

        provenBound = parts.Certifies ? Math.Max(provenBound, Math.Min(closedBound, open.LeastBound)) : provenBound;
    }

    /// <summary>
    /// The first splits were chosen with the least knowledge and the worst cutoff, and they matter most. So a tree that is still far from
    /// closing starts again once, and a second time if cuts then pay.
    /// </summary>
    private void ConsiderRestart()
    {
        bool isFirst = !hasConsideredRestart, isFarFromClosing = parts.Certifies && ClosedShare < RestartShare;
        (hasConsideredRestart, restartWork) = (true, isFirst ? CuttingSubtrees * subtreeWork : double.PositiveInfinity);
        if (isFarFromClosing && (isFirst ? IsWanted(RestartPart) : TryCuts()))
        {
            context.Options.Ledger?.Count(RestartPart, 0, hasWon: isFirst);
            open.Clear();
            open.Add(new Node(null, null, provenBound));
            (closedBound, hasGivenUpNode) = (double.PositiveInfinity, false);
        }
    }

    private bool TryCuts()
    {
        if (parts.Separators.Length == 0 || !IsWanted(CutPart))
        {
            return false;
        }

        var resources = new Resources(team, context.Options.MemoryLimitBytes) { WorkLimit = Work };
        var stronger = new CutLoop(checker, parts.Disjunctions, parts.Separators, resources).Strengthen(PrimalBound);
        Work += resources.Work;
        context.Options.Ledger?.Count(CutPart, resources.Work, hasWon: stronger is not null);
        if (stronger is not null)
        {
            (checker, rootStart) = (stronger, null);
            workers.Clear();
            Array.ForEach(heuristics, heuristic => heuristic.Forget());
        }

        return stronger is not null;
    }

    /// <summary>The heuristics' searches that are due, and then the best open nodes.</summary>
    private List<(Subtree Subtree, IHeuristic? Heuristic)> Plan(double workLeft)
    {
        int count = (int)Math.Clamp(Math.Min(open.Count / NodesPerWorker, workLeft / subtreeWork), 1, mostWorkers);
        List<(Subtree, IHeuristic?)> planned = [];
        double heuristicWork = 0;
        while (planned.Count < count && open.Count > 0)
        {
            if (NextHeuristic(new TreeState(PrimalBound, Nodes, heuristicWork)) is var (heuristic, (size, restrict, isDive)))
            {
                double work = Math.Min(workLeft, size * subtreeWork);
                var search = new Subtree(new Node(null, rootStart, double.NegativeInfinity), PrimalBound, measure, context.GapTolerance)
                {
                    Work = work,
                    MostWork = work,
                    Restrict = restrict,
                    IsDive = isDive,
                };
                planned.Add((search, heuristic));
                heuristicWork += work;

                // However narrow the tree is, one of its nodes can be searched meanwhile, once there is a cutoff.
                count = isDive ? count : Math.Max(count, Math.Min(2, mostWorkers));
            }
            else if (open.Take() is var node && node.Bound >= PrimalBound.Needed)
            {
                closedBound = Math.Min(closedBound, node.Bound);
            }
            else
            {
                var subtree = new Subtree(node, PrimalBound, measure, context.GapTolerance)
                {
                    Work = Math.Min(subtreeWork, workLeft),
                    MostWork = workLeft / count,
                    Certifies = parts.Certifies,
                };
                planned.Add((subtree, null));
            }
        }

        return planned;
    }

    private (IHeuristic, HeuristicSearch)? NextHeuristic(TreeState state)
    {
        foreach (var heuristic in heuristics)
        {
            if (heuristic.Plan(state) is { } search)
            {
                return (heuristic, search);
            }
        }

        return null;
    }

    private void Collect(Subtree subtree, IHeuristic? heuristic, PrimalBound before)
    {
        Iterations += subtree.Iterations;
        (Work, Nodes, Lead) = (Work + subtree.WorkDone, Nodes + subtree.Nodes, Lead?.Ray is null ? subtree.Lead ?? Lead : Lead);
        PrimalBound = subtree.PrimalBound.Objective < PrimalBound.Objective ? subtree.PrimalBound : PrimalBound;
        bool hasImproved = subtree.PrimalBound.Objective < before.Cutoff;
        context.Options.Ledger?.Count(heuristic?.Part ?? "tree", subtree.WorkDone, hasImproved && heuristic is not null);
        if (heuristic is not null)
        {
            heuristic.Learn(subtree, hasImproved);
            return;
        }

        rootStart ??= subtree.FirstSolve?.Start;
        Array.ForEach(heuristics, each => each.Observe(subtree));
        (closedBound, hasGivenUpNode) = (Math.Min(closedBound, subtree.ClosedBound), hasGivenUpNode || subtree.HasGivenUpNode);
        subtree.Open.ForEach(open.Add);
    }

    private bool IsWanted(string part) => context.Options.Ledger?.LeavesOut(part) != true;
}
