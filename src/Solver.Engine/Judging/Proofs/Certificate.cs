namespace Perp.Solver.Engine.Judging.Proofs;

/// <summary>
/// A claim about the points within some limits, in the user's terms: that the Lagrangian with these multipliers bounds their objective
/// from below, or without the objective, that there are none.
/// </summary>
/// <param name="X">The point at which the Lagrangian is expanded.</param>
/// <param name="Y">The multipliers of the user's rows.</param>
/// <param name="RefutesFeasibility">It is Farkas' kind.</param>
internal readonly record struct Certificate(double[] X, double[] Y, bool RefutesFeasibility);
