using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Methods.BranchAndBound.Disjunctions;
using Perp.Solver.Engine.Methods.BranchAndBound.Nodes;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Methods.BranchAndBound.Heuristics;

/// <summary>
/// Small exact searches around the best point, with most disjunctions held as it has them. The share that is set free grows while the
/// searches end early, and shrinks while they do not.
/// </summary>
internal sealed class NeighbourhoodSearch(Disjunction[] disjunctions, ProofData data, long seed) : IHeuristic
{
    /// <summary>A search gets the work of so many subtrees of the tree.</summary>
    private const double Subtrees = 2;

    /// <summary>With fewer disjunctions than this the whole tree is small.</summary>
    private const int LeastDisjunctions = 20;

    /// <summary>The searches' share of the tree's work: just after a gain, and at least.</summary>
    private const double FirstShare = 0.5, LeastShare = 0.03;

    /// <summary>The share is halved by so many searches without a gain.</summary>
    private const double Patience = 15;

    /// <summary>The share that is set free at first, and the factor by which it changes.</summary>
    private const double FirstFreeShare = 0.3, Adaptation = 1.15;

    /// <summary>They take turns: a connected part, a connected part of where a relaxation differs, and a random sample.</summary>
    private const int Kinds = 3;

    private readonly Random random = StartingPoints.Stream(seed, long.MaxValue);
    private readonly double[] freeShares = Vectors.Filled(Kinds, FirstFreeShare);
    private readonly Queue<int> kindsUnderWay = new();
    private double[]? relaxed;
    private double credit;
    private int count;
    private PrimalBound? centre;

    /// <summary>A point that the routes have brought is seldom improved, so until the first gain the share is already halved.</summary>
    private double failures = Patience;

    public string Part => "neighbourhood search";

    public void Observe(Subtree subtree)
    {
        relaxed = subtree.FirstSolve?.Values ?? relaxed;
        double share = Math.Max(LeastShare, FirstShare * Patience / (Patience + failures));
        credit += centre is null ? 0 : subtree.WorkDone * share / (1 - share);
    }

    public void Forget() => relaxed = null;

    public HeuristicSearch? Plan(TreeState tree)
    {
        var primal = tree.PrimalBound;
        failures = primal.Objective < centre?.Cutoff ? 0 : failures;
        centre = primal.Point is null ? null : primal;
        if (centre is null || relaxed is null || disjunctions.Length < LeastDisjunctions || credit <= tree.PlannedWork)
        {
            return null;
        }

        int kind = count++ % Kinds;
        kindsUnderWay.Enqueue(kind);
        double[] best = [.. primal.Point!.X, .. primal.Point.Rows], other = relaxed;
        var (own, share) = (new Random(random.Next()), freeShares[kind]);
        return new(Subtrees, HoldTheRest);

        void HoldTheRest(ImpliedLimits limits, double[] resolution)
        {
            bool[] isFree = kind switch
            {
                0 => Connected(own, share, null),
                1 => Connected(own, share, Differing(best, other, resolution)),
                _ => Vectors.Build(disjunctions.Length, _ => own.NextDouble() < share),
            };
            foreach (int id in Vectors.Where(isFree.Length, id => !isFree[id]))
            {
                disjunctions[id].Hold(best, resolution, limits, decidesTies: false);
            }
        }
    }

    public void Learn(Subtree search, bool hasImproved)
    {
        int kind = kindsUnderWay.Dequeue();
        freeShares[kind] = Math.Min(1, freeShares[kind] * (search.Open.Count == 0 ? Adaptation : 1 / Adaptation));
        (credit, failures) = (credit - search.WorkDone, failures + 1);
    }

    /// <summary>The disjunctions in which one point has left a limit that the other is on.</summary>
    private bool[] Differing(double[] best, double[] other, double[] resolution) =>
        Array.ConvertAll(disjunctions, each => each.Separates(best, other, resolution));

    /// <summary>
    /// A share of the disjunctions, by their distance from a random one through the rows. A step through a long row or column is long, so
    /// the set keeps to one part of a model that has parts. The preferred ones count as near.
    /// </summary>
    private bool[] Connected(Random own, double share, bool[]? preferred)
    {
        var (rows, columns, n) = (data.Linear.Jacobian.Pattern, data.RowsOfVariables, data.Problem.VariableCount);
        double[] distances = Vectors.Filled(n + rows.RowCount, double.PositiveInfinity);
        PriorityQueue<int, double> queue = new();
        foreach (int slot in disjunctions[own.Next(disjunctions.Length)].Slots)
        {
            queue.Enqueue(slot, distances[slot] = 0);
        }

        while (queue.TryDequeue(out int slot, out double distance))
        {
            var neighbours = slot < n ? columns.Row(slot) : rows.Row(slot - n);
            double next = distance + ((double)neighbours.Length * neighbours.Length * (0.5 + own.NextDouble()));
            foreach (int index in distance > distances[slot] ? [] : neighbours)
            {
                int other = slot < n ? n + index : index;
                if (next < distances[other])
                {
                    queue.Enqueue(other, distances[other] = next);
                }
            }
        }

        double[] keys = Array.ConvertAll(disjunctions, each => each.Slots.Min(slot => distances[slot]));
        int[] order = Vectors.Sorted(Vectors.Where(keys.Length, id => preferred?[id] != false), id => keys[id]);
        bool[] isFree = new bool[keys.Length];
        foreach (int id in order.Take((int)Math.Ceiling(share * order.Length)))
        {
            isFree[id] = true;
        }

        return isFree;
    }
}
