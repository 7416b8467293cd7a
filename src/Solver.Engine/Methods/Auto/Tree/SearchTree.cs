using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Methods.Auto.Tree;

/// <summary>
/// Branch and bound over pairs, integers and ordered sets. It works in rounds: each gives the best open nodes to explorers, which run side
/// by side, and then takes their findings in order. How many there are depends on the tree alone, so the result does not depend on the
/// threads.
/// </summary>
internal sealed class SearchTree
{
    /// <summary>The most explorers, and so the most threads. A round has one for every so many open nodes.</summary>
    private const int MostExplorers = 32, NodesPerExplorer = 8;

    /// <summary>
    /// A restart is considered after the work of so many errands, and cuts after more, unless this share of the gap is closed.
    /// </summary>
    private const double RestartErrands = 10, CuttingErrands = 100, RestartShare = 0.75;

    /// <summary>An errand takes some milliseconds, or the work of this many passes over the problem.</summary>
    private const double LeastErrandWork = 1e6, ErrandPasses = 500;

    /// <summary>The first dive may take the work of so many errands.</summary>
    private const double DiveErrands = 2;

    /// <summary>The open nodes may take this share of the memory limit, and the explorers another, within a gigabyte each.</summary>
    private const double MemoryShare = 0.25, MostBytes = 1e9;

    /// <summary>About what an explorer takes for each slot and each entry of the problem.</summary>
    private const double ExplorerBytesPerEntry = 200;

    private readonly MethodContext context;
    private readonly WorkTeam team;
    private ProofChecker checker;
    private readonly Disjunctions disjunctions;
    private readonly Func<ProofChecker, (INodeSolver, Resources)> createSolver;
    private readonly ObjectiveMeasure measure;
    private readonly List<Explorer> explorers = [];
    private readonly Pseudocosts pseudocosts;
    private readonly OpenNodes open;
    private readonly Neighbourhoods neighbourhoods;
    private readonly double errandWork;
    private readonly int mostExplorers;
    private readonly bool certifies;
    private double closedBound =
        double.PositiveInfinity, provenBound = double.NegativeInfinity, restartWork, firstGap = double.PositiveInfinity;
    private Target lastAsked = Target.None;
    private int restarts;
    private bool hasDived, hasGivenUpNode;

    /// <summary>Each explorer gets a solver on its own checker's limits. Solvers that do not certify see to the pairs themselves.</summary>
    public SearchTree(
        MethodContext context,
        WorkTeam team,
        ProofChecker checker,
        Func<ProofChecker, (INodeSolver, Resources)> createSolver,
        bool certifies)
    {
        (this.context, this.team, this.checker, this.createSolver, this.certifies) = (context, team, checker, createSolver, certifies);
        disjunctions = new Disjunctions(context.Problem, checker.Limits, withPairs: certifies);
        (measure, pseudocosts) = (ObjectiveMeasure.Of(context.Problem), new Pseudocosts(disjunctions.Count));
        double bytes = Math.Min(MostBytes, MemoryShare * context.Options.MemoryLimitBytes);
        double entries = checker.Limits.Lower.Length + checker.Data.EntryCount;
        (errandWork, mostExplorers) =
            (LeastErrandWork + (ErrandPasses * entries), (int)Math.Clamp(bytes / (ExplorerBytesPerEntry * entries), 1, MostExplorers));
        neighbourhoods = new Neighbourhoods(disjunctions, checker.Data, context.Seed);
        open = new OpenNodes((long)bytes);
        open.Add(new Node(null, null, double.NegativeInfinity));
        restartWork = RestartErrands * errandWork;
    }

    /// <summary>Its solvers work on whatever linear problem their checker has.</summary>
    public bool TakesCuts { get; init; }

    public Target Target { get; private set; } = Target.None;

    /// <summary>No point has a lower objective, its constant term aside; ∞ if there is no point.</summary>
    public double Bound => provenBound;

    public bool CanGoOn =>
        open.Count > 0 && provenBound < Target.Needed && !(Target.Point is not null && context.Problem.Functions.HasConstantObjective);

    /// <summary>The last that an explorer has brought. Whoever follows it takes it away.</summary>
    public Lead? Lead { get; set; }

    /// <summary>The share of its first gap that it has closed, from either side; 0 while it has had none.</summary>
    public double ClosedShare => double.IsFinite(firstGap) ? 1 - ((Target.Objective - provenBound) / firstGap) : 0;

    public double Work { get; private set; }

    public long Nodes { get; private set; }

    public long Iterations { get; private set; }

    /// <summary>Takes a feasible point that was found elsewhere as the best, unless its own is better.</summary>
    public void Aim(EvaluatedPoint point) =>
        Target = Target.Point == point || Target.Point?.Objective < point.Objective ? Target : At(point);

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
        var certificate = new Certificate(Target.Point!.X, multipliers, RefutesFeasibility: false);
        int corrections = checker.CanUseAll(multipliers) ? ProofChecker.MostCorrections : 0;
        provenBound = Math.Max(provenBound, checker.Bound(certificate, Target.Needed, corrections));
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

    private Target At(EvaluatedPoint point) =>
        lastAsked = lastAsked.Point == point ? lastAsked : Target.At(point, checker, measure, context.GapTolerance);

    private void RunRound(double workLeft)
    {
        if (Work > restartWork)
        {
            ConsiderRestart();
        }

        firstGap = double.IsFinite(firstGap) ? firstGap : Target.Objective - provenBound;
        var errands = Plan(workLeft);
        while (explorers.Count < errands.Count)
        {
            var own = new ProofChecker(checker, context.Stop);
            var (solver, resources) = createSolver(own);
            explorers.Add(new Explorer(context.Problem, disjunctions, own, solver, resources));
        }

        team.For(errands.Count, k =>
        {
            explorers[k].Pseudocosts.CopyFrom(pseudocosts);
            explorers[k].Run(errands[k]);
        });
        var before = Target;
        for (int k = 0; k < errands.Count; k++)
        {
            Collect(errands[k], before);
            pseudocosts.Learn(explorers[k].Pseudocosts);
        }

        provenBound = certifies ? Math.Max(provenBound, Math.Min(closedBound, open.LeastBound)) : provenBound;
    }

    /// <summary>
    /// The first splits were chosen with the least knowledge and the worst cutoff, and they matter most. So a tree that is still far from
    /// closing starts again once, and a second time if cuts then pay.
    /// </summary>
    private void ConsiderRestart()
    {
        bool isFirst = ++restarts == 1, triesCuts = !isFirst && TakesCuts && ClosedShare < RestartShare;
        restartWork = isFirst ? CuttingErrands * errandWork : double.PositiveInfinity;
        var resources = new Resources(team, context.Options.MemoryLimitBytes) { WorkLimit = Work };
        var stronger = triesCuts ? new CuttingPlanes(checker, disjunctions, resources).Strengthen(Target) : null;
        Work += resources.Work;
        if (stronger is not null)
        {
            checker = stronger;
            explorers.Clear();
            neighbourhoods.Forget();
        }

        if (stronger is not null || (isFirst && certifies && ClosedShare < RestartShare))
        {
            open.Clear();
            open.Add(new Node(null, null, provenBound));
            closedBound = double.PositiveInfinity;
        }
    }

    private List<Errand> Plan(double workLeft)
    {
        int count = (int)Math.Clamp(Math.Min(open.Count / NodesPerExplorer, workLeft / errandWork), 1, mostExplorers);
        List<Errand> errands = [];
        double planned = 0;
        while (errands.Count < count && open.Count > 0)
        {
            if (Target.Point is null && certifies && !hasDived && Nodes > 0)
            {
                // Probes find little without a cutoff, so a first point comes before them.
                double work = Math.Min(workLeft, DiveErrands * errandWork);
                var start = new Node(null, neighbourhoods.RootStart, double.NegativeInfinity);
                errands.Add(new Errand(start, Target, measure, context.GapTolerance) { Work = work, MostWork = work, IsDive = true });
                hasDived = true;
            }
            else if (neighbourhoods.IsDue(Target, planned))
            {
                double work = Math.Min(workLeft, Neighbourhoods.Errands * errandWork);
                var (start, restrict) = neighbourhoods.Next(Target);
                errands.Add(new Errand(start, Target, measure, context.GapTolerance) { Work = work, MostWork = work, Restrict = restrict });
                planned += work;

                // However narrow the tree is, one of its nodes can be explored meanwhile.
                count = Math.Max(count, Math.Min(2, mostExplorers));
            }
            else if (open.Take() is var node && node.Bound >= Target.Needed)
            {
                closedBound = Math.Min(closedBound, node.Bound);
            }
            else
            {
                errands.Add(new Errand(node, Target, measure, context.GapTolerance)
                {
                    Work = Math.Min(errandWork, workLeft),
                    MostWork = workLeft / count,
                    Certifies = certifies,
                });
            }
        }

        return errands;
    }

    private void Collect(Errand errand, Target before)
    {
        Iterations += errand.Iterations;
        (Work, Nodes, Lead) = (Work + errand.WorkDone, Nodes + errand.Nodes, Lead?.Ray is null ? errand.Lead ?? Lead : Lead);
        Target = errand.Target.Objective < Target.Objective ? errand.Target : Target;
        if (errand.IsDive)
        {
            return;
        }

        if (errand.Restrict is not null)
        {
            neighbourhoods.Learn(errand, hasImproved: errand.Target.Objective < before.Cutoff);
            return;
        }

        neighbourhoods.Observe(errand);
        hasGivenUpNode |= errand.HasGivenUpNode;
        closedBound = Math.Min(closedBound, errand.ClosedBound);
        errand.Open.ForEach(open.Add);
    }
}
