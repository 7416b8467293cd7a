namespace Perp.Solver.Engine.Methods.BranchAndBound.Nodes;

/// <summary>The tolerances and budgets that several parts of the tree share.</summary>
internal static class TreeSettings
{
    /// <summary>The work of an entry that the checker reads.</summary>
    public const double CheckWork = 3;

    /// <summary>Propagation reads at most so many rows after a choice. Most of what it finds, it finds near the choice.</summary>
    public const int PropagatedRows = 50;

    /// <summary>The tree's points are finished and its bound is reported after at most this much work, a tenth of a second.</summary>
    public const double SliceWork = 1e8;
}
