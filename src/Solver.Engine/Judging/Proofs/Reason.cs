using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Judging.Proofs;

internal enum Cause : byte
{
    /// <summary>It is the user's own limit.</summary>
    Given,

    /// <summary>A search chose it.</summary>
    Branching,

    /// <summary>An integer's bound was rounded inwards.</summary>
    Integrality,

    /// <summary>It follows from a row's limits and from the bounds of its other variables.</summary>
    Row,

    /// <summary>The pair's other side cannot be 0.</summary>
    Pair,

    /// <summary>A variable in an ordered set with this one is not 0.</summary>
    OrderedSet,
}

/// <summary>Why a limit is what it is. The index is that of the row, the pair or the variable that the cause speaks of.</summary>
internal readonly record struct Reason(Cause Cause, int Index = 0);
