using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Judging.Proofs;

/// <summary>
/// A claim about the points that take some sides of the pairs, in the user's terms: that the Lagrangian with these multipliers bounds
/// their objective from below, or without the objective, that there are none.
/// </summary>
/// <param name="Choices">For each decided end of a pair, whether g is held at it.</param>
/// <param name="X">The point at which the Lagrangian is expanded.</param>
/// <param name="Y">The multipliers of the user's rows.</param>
/// <param name="RefutesFeasibility">It is Farkas' kind.</param>
internal sealed record Certificate((PairEnd End, bool HoldsG)[] Choices, double[] X, double[] Y, bool RefutesFeasibility);
