using Perp.Solver.Engine.Methods.BranchAndBound.Disjunctions;
using Perp.Solver.Engine.Methods.BranchAndBound.Relaxations;
using Perp.Solver.Engine.Methods.Reference.FirstOrder;

namespace Perp.Solver.Engine.Methods.BranchAndBound.Branching;

/// <summary>How to divide a node, and which side to take first. The side is forced if a probe has ruled out the other.</summary>
internal readonly record struct Branch(Split Split, int Side, bool IsForced = false);

/// <summary>What a branching rule may ask of the node that is to be divided.</summary>
internal interface IBranchingNode
{
    /// <summary>The ways to divide it. There is one at least.</summary>
    List<Split> Splits { get; }

    /// <summary>Its relaxation was solved, so the objective says something.</summary>
    bool IsSolved { get; }

    Pseudocosts Pseudocosts { get; }

    /// <inheritdoc cref="IRelaxation.Reliability"/>
    int Reliability { get; }

    /// <summary>There is work left for another probe.</summary>
    bool MayProbe { get; }

    /// <summary>By how much a short solve of one side raises the objective; ∞ if that rules the side out.</summary>
    double Probe(Split split, int side);
}

/// <summary>
/// A way to choose among a node's splits. It holds no state, since all threads share it. The first in the list that answers decides.
/// </summary>
internal interface IBranchingRule
{
    Branch? Choose(IBranchingNode node);
}
