using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Methods.BranchAndBound.Nodes;

namespace Perp.Solver.Engine.Methods.BranchAndBound.Heuristics;

/// <summary>What a heuristic may know of the tree when it is asked for a search.</summary>
/// <param name="PrimalBound">The best point so far.</param>
/// <param name="Nodes">How many have been solved.</param>
/// <param name="PlannedWork">That of the heuristics' searches in this round so far.</param>
internal readonly record struct TreeState(PrimalBound PrimalBound, long Nodes, double PlannedWork);

/// <summary>A search from the root that only looks for points.</summary>
/// <param name="Subtrees">Its work, as a multiple of a subtree's.</param>
/// <param name="Restrict">Makes its own choices first, given the relaxation's resolution. It runs on a worker's thread.</param>
/// <param name="IsDive">It makes no probes, and ends at its first point.</param>
internal sealed record HeuristicSearch(double Subtrees, Action<ImpliedLimits, double[]>? Restrict = null, bool IsDive = false);

/// <summary>A way to find points. It belongs to one tree, which calls it on one thread and in an order that no timing changes.</summary>
internal interface IHeuristic
{
    /// <summary>The name under which it is counted.</summary>
    string Part { get; }

    /// <summary>Null unless a search is due.</summary>
    HeuristicSearch? Plan(TreeState tree);

    /// <summary>Its searches come back in the order in which they were planned.</summary>
    void Learn(Subtree search, bool hasImproved)
    {
    }

    /// <summary>Sees each subtree of the tree's own once that has been searched.</summary>
    void Observe(Subtree subtree)
    {
    }

    /// <summary>The tree has another relaxation now.</summary>
    void Forget()
    {
    }
}
