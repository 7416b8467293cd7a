using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.InnerSolvers.CoordinateSearch;

/// <summary>
/// Minimise ½ xᵀQx + cᵀx between bounds, with x[First[k]] or x[Second[k]] at its lower bound for every pair k. Q may be indefinite,
/// and is given by its lower triangle with the diagonal last in each row. No variable is in two pairs, and a paired one has a finite
/// lower bound; any other bound may be infinite.
/// </summary>
internal sealed record BoxProblem(RowMatrix Quadratic, double[] Linear, double[] Lower, double[] Upper, int[] First, int[] Second);
