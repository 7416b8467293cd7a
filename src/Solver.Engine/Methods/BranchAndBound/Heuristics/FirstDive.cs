using Perp.Solver.Engine.Methods.BranchAndBound.Nodes;

namespace Perp.Solver.Engine.Methods.BranchAndBound.Heuristics;

/// <summary>One dive from the root, since probes find little until there is a point to give a cutoff.</summary>
internal sealed class FirstDive : IHeuristic
{
    private bool hasDived;

    public string Part => "first dive";

    public HeuristicSearch? Plan(TreeState tree)
    {
        bool isDue = !hasDived && tree is { PrimalBound.Point: null, Nodes: > 0 };
        hasDived |= isDue;
        return isDue ? new(Subtrees: 2, IsDive: true) : null;
    }
}
