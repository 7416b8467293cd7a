using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Methods.BranchAndBound.Branching;
using Perp.Solver.Engine.Methods.BranchAndBound.Cuts;
using Perp.Solver.Engine.Methods.BranchAndBound.Disjunctions;
using Perp.Solver.Engine.Methods.BranchAndBound.Heuristics;
using Perp.Solver.Engine.Methods.BranchAndBound.Relaxations;
using Perp.Solver.Engine.Numerics.Execution;

namespace Perp.Solver.Engine.Methods.BranchAndBound;

/// <summary>
/// What a <see cref="Tree"/> is made of. A new rule, cut or heuristic is a class in its folder and an entry in a list here.
/// </summary>
/// <param name="Disjunctions">What it branches on.</param>
/// <param name="CreateRelaxation">Gives each worker a relaxation on its checker's limits, and what counts its work.</param>
internal sealed record TreeParts(DisjunctionList Disjunctions, Func<ProofChecker, (IRelaxation, Resources)> CreateRelaxation)
{
    public IBranchingRule[] Rules { get; init; } = [new ReliabilityRule(), new MostViolatedRule()];

    /// <summary>Only for a linear problem whose relaxation works on whatever rows its checker has.</summary>
    public ISeparator[] Separators { get; init; } = [];

    public IHeuristic[] Heuristics { get; init; } = [];

    /// <summary>The relaxation's bounds are checked against the user's data. Otherwise they only guide the search.</summary>
    public bool Certifies { get; init; }

    /// <summary>The tree of a convex QPCC, over all its disjunctions.</summary>
    public static TreeParts Certified(ProofChecker checker, long seed, Func<ProofChecker, (IRelaxation, Resources)> create, bool takesCuts)
    {
        var disjunctions = DisjunctionList.Of(checker.Data.Problem, checker.Limits);
        return new(disjunctions, create)
        {
            Certifies = true,
            Separators = takesCuts ? [new IntersectionCuts()] : [],
            Heuristics = [new FirstDive(), new NeighbourhoodSearch(disjunctions.All, checker.Data, seed)],
        };
    }

    /// <summary>A tree over the discrete choices alone, whose relaxation sees to the pairs and gives only local minima.</summary>
    public static TreeParts Guided(ProofChecker checker, long seed, Func<ProofChecker, (IRelaxation, Resources)> create)
    {
        var disjunctions = DisjunctionList.Discrete(checker.Data.Problem);
        return new(disjunctions, create) { Heuristics = [new NeighbourhoodSearch(disjunctions.All, checker.Data, seed)] };
    }
}
