using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Search;

/// <summary>One way of looking for a better branch, taken a trial at a time so that several ways can share a budget.</summary>
internal interface ISearchMove
{
    /// <summary>The name under which it is counted.</summary>
    string Part { get; }

    /// <summary>Its share of a workspace's work, relative to the other moves.</summary>
    double WorkWeight { get; }

    /// <summary>Its trials begin at the best point and end near it, unless they lose their way.</summary>
    bool StaysNear => false;

    /// <summary>Whether it has anything left that is worth trying, given the best point so far.</summary>
    bool CanGoOn(Candidate best);

    /// <summary>Makes one trial, and returns the point that it ended at, if any.</summary>
    Candidate? Step(Workspace workspace, Candidate best);
}
