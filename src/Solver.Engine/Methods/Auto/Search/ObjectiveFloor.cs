using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Expressions;

namespace Perp.Solver.Engine.Methods.Auto.Search;

/// <summary>
/// Notices an objective that could be no lower even without rows and pairs, as a sum of squares at 0. No search can gain then, however
/// nonlinear the rows are. It only saves work: no result is called proven for it.
/// </summary>
internal sealed class ObjectiveFloor(Problem problem, double gapTolerance, Resources resources)
{
    private (EvaluatedPoint? Point, bool IsReached) last;
    private double? tapeFloor;

    private double TapeFloor =>
        tapeFloor ??= problem.Functions.Terms?.Tape is { } tape ? TapeRanges.ObjectiveFloor(tape, problem.Variables) : 0;

    public bool IsReachedBy(Candidate best)
    {
        if (last.Point != best.Point)
        {
            last = (best.Point, best.IsStrictlyFeasible && IsWithin(best.Point, gapTolerance * best.ObjectiveSize));
        }

        return last.IsReached;
    }

    /// <summary>The quadratic part can fall along a variable either until its bound, or for as long as its curvature lets it.</summary>
    private bool IsWithin(EvaluatedPoint point, double gap)
    {
        if (problem.Functions.Terms is not { } terms || double.IsInfinity(TapeFloor))
        {
            return false;
        }

        double[] x = point.X, slope = new double[x.Length];
        terms.Quadratic.MultiplySymmetric(x, slope);
        double quadraticPart = terms.Constant + (0.5 * Vectors.Dot(slope, x)) + Vectors.Dot(terms.Linear, x);
        double fall = terms.Tape is null ? 0 : point.Objective - quadraticPart - TapeFloor, steepest = 0;
        Vectors.AddScaled(1, terms.Linear, slope);
        for (int j = 0; j < x.Length; j++)
        {
            if (slope[j] != 0)
            {
                double toBound = slope[j] * (x[j] - (slope[j] > 0 ? problem.Variables.Lower : problem.Variables.Upper)[j]);
                double alone = slope[j] * slope[j] / (2 * Math.Abs(terms.Quadratic.RowValues(j)[^1]));
                (fall, steepest, slope[j]) = toBound <= alone ? (fall + toBound, steepest, 0) : (fall, Math.Max(steepest, alone), slope[j]);
            }
        }

        // Most points fail along a single variable, which saves the factorisation.
        return fall + steepest <= gap && fall + Convexity.MostFall(terms.Quadratic, slope, resources) <= gap;
    }
}
