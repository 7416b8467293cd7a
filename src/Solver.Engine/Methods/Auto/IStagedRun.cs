using Perp.Solver.Engine.Judging;

namespace Perp.Solver.Engine.Methods.Auto;

/// <summary>A run of auto that is taken a stage at a time, so that the blocks of a problem can take turns.</summary>
internal interface IStagedRun
{
    /// <summary>There is nothing left to find: it has a proof, or a point that nothing could beat.</summary>
    bool IsSettled { get; }

    bool IsFeasible { get; }

    /// <summary>The judge would call its best point solved.</summary>
    bool HasSolution { get; }

    /// <summary>The user's warm start has led to a solution.</summary>
    bool IsWarm { get; }

    /// <summary>The problem is a convex QPCC, but for its discrete choices.</summary>
    bool CanProve { get; }

    /// <summary>An exhaustive search has something left to do.</summary>
    bool CanGoOn { get; }

    /// <summary>What the message should say if the run is stopped now.</summary>
    string StopNote { get; }

    /// <summary>The first routes, which always give a point.</summary>
    void Begin();

    /// <summary>The routes for a run that has no solution yet.</summary>
    void Rescue();

    /// <summary>The work of one level. That of the exhaustive level is one more portion.</summary>
    void Search(SearchEffort level);

    /// <summary>Brings the context's count of iterations up to date.</summary>
    void Tally();

    MethodOutcome Conclude();
}
