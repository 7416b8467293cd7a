namespace Perp.Solver.Engine.Problems.Definition;

/// <summary>
/// One finite limit of a user's pair. Every feasible point has g at that limit, or h ≤ 0 for the lower limit and h ≥ 0 for the upper one.
/// </summary>
internal readonly record struct PairEnd(int Pair, bool IsUpper);
