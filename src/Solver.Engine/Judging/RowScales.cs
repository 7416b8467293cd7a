using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Judging;

/// <summary>A row's own size: how much it changes when its variables move by their size.</summary>
internal static class RowScales
{
    public static double Of(RowMatrix jacobian, int row, double[] sizes, EvaluatedPoint point) =>
        Math.Max(point.LargestTerms[row], jacobian.AbsoluteDot(row, sizes));

    public static double[] VariableSizes(Problem problem, double[] x) => DataSizes.Of(problem).At(x);
}
