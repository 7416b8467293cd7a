using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Presolve;

/// <summary>Tells a problem that lies far from 0 from one whose variables are large.</summary>
internal static class Remoteness
{
    /// <summary>A point is far from 0 beyond this distance, if every limit is within that share of its terms.</summary>
    private const double FarDistance = 100, NearShare = 0.1;

    /// <summary>Whether x is far from 0 while all the limits are near it, so that the problem as a whole lies far from 0.</summary>
    public static bool IsFarWithNearLimits(Problem problem, double[] x, Frame frame) =>
        IsFar(x) && AreLimitsNear(problem, x, new Linearisation(problem, x), frame);

    public static bool IsFar(double[] x) => Vectors.MaxAbs(x) > FarDistance;

    private static bool AreLimitsNear(Problem problem, double[] x, Linearisation linear, Frame frame)
    {
        double reach = NearShare * Vectors.MaxAbs(Vectors.Build(x.Length, j => x[j] / frame.Units[j]));
        bool IsNear(double value, double lower, double upper, double size) => size == 0
            || ((double.IsInfinity(lower) || Math.Abs(value - lower) <= reach * size)
                && (double.IsInfinity(upper) || Math.Abs(value - upper) <= reach * size));
        bool IsRowNear(int i) => IsNear(
            linear.Values[i], problem.ThresholdsOf(i).Lower, problem.ThresholdsOf(i).Upper, linear.Jacobian.AbsoluteDot(i, frame.Units));
        var bounds = problem.Variables;
        return problem.PairCount > 0 && Vectors.All(problem.RowCount, IsRowNear)
            && Vectors.All(x.Length, j => IsNear(x[j], bounds.Lower[j], bounds.Upper[j], frame.Units[j]));
    }
}
