using Perp.Solver.Engine.Auto.Local;

namespace Perp.Solver.Engine.Auto.Search;

/// <summary>One way of looking for a better branch, taken a trial at a time so that several ways can share a budget.</summary>
internal interface ISearchMove
{
    /// <summary>Whether it has anything left to try, given the best point so far.</summary>
    bool CanGoOn(Candidate best);

    /// <summary>Makes one trial, giving up once the lane's work passes the limit. Returns the point that it ended at, if any.</summary>
    Candidate? Step(Lane lane, Candidate best, double workLimit);
}
