using Perp.Solver.Engine.Methods.BranchAndBound.Disjunctions;
using Perp.Solver.Engine.Methods.Reference.FirstOrder;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Methods.BranchAndBound.Nodes;

/// <summary>The choices on the way from the root, in stretches that relatives share.</summary>
internal sealed record ChoicePath(ChoicePath? Before, BoundChange[] Choices);

/// <summary>A part of the problem that is still to be searched: a parent's path, and one side of the split that was made there.</summary>
/// <param name="Path">Null at the root.</param>
/// <param name="Start">The parent's solve.</param>
/// <param name="Bound">No point in it is better. It is certified if the tree is.</param>
internal sealed record Node(ChoicePath? Path, object? Start, double Bound)
{
    public Split? Split { get; init; }

    public int Side { get; init; }

    public double ParentObjective { get; init; } = double.NegativeInfinity;

    /// <summary>About how much memory it holds.</summary>
    public int Bytes { get; init; }
}
