using Perp.Solver.Engine.InnerSolvers.Newton;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Judging.Proofs;

/// <summary>
/// The finding that a QPCC's objective is convex in the variables that are not fixed, made on the user's own Q. Each variable is measured
/// against its own curvature, so the units do not matter and a faint saddle cannot hide behind a steep bowl.
/// </summary>
/// <param name="Diagonal">Q's diagonal, with 0 for the fixed variables.</param>
/// <param name="SpareShare">Q stays positive semidefinite when this share of its diagonal is taken away.</param>
/// <param name="AssumedFixed">The variables of the objective that were left out as fixed.</param>
internal sealed record Convexity(double[] Diagonal, double SpareShare, int[] AssumedFixed)
{
    /// <summary>The share of the diagonal that a strictly convex Q can spare. It is far above the rounding of a factorisation.</summary>
    private const double StrictShare = 1e-6;

    /// <summary>A diagonal Q could spare all of itself but for rounding.</summary>
    private const double DiagonalShare = 0.5;

    /// <summary>A singular Q is factored with this share of its diagonal added, which is the rounding of a large factorisation.</summary>
    private const double RoundingShare = 1e-12;

    /// <summary>Q is 0.</summary>
    public bool IsFlat { get; } = !Diagonal.AsSpan().ContainsAnyExcept(0.0);

    /// <summary>Null if the objective is not convex.</summary>
    public static Convexity? Of(Problem problem, Func<int, bool> isFixed, Resources resources)
    {
        int n = problem.VariableCount;
        var evaluator = problem.CreateEvaluator();
        var q = new RowMatrix(evaluator.HessianPattern!, new double[evaluator.HessianPattern!.Count]);
        evaluator.Evaluate(new double[n], out _, new double[problem.RowCount]);
        evaluator.Hessian(1, new double[problem.RowCount], q.Values);
        bool[] isOut = Vectors.Build(n, isFixed);
        int[] assumed = Vectors.Where(n, j => isOut[j] && problem.Functions.IsInObjectiveOrNonlinear(j));
        double[] diagonal = Vectors.Build(n, j => isOut[j] ? 0 : q.RowValues(j)[^1]);
        if (!(Vectors.Min(diagonal, 0) >= 0) || !TryNormalise(q, diagonal, isOut, out bool isDiagonal))
        {
            return null;
        }

        if (isDiagonal)
        {
            return new Convexity(diagonal, DiagonalShare, assumed);
        }

        var system = SystemOf(q, resources);
        bool IsDefinite(double shift) => system.Factor(Vectors.Filled(n, shift), [], 1, 0);
        if (IsDefinite(-StrictShare))
        {
            return new Convexity(diagonal, StrictShare, assumed);
        }

        return IsDefinite(RoundingShare) ? new Convexity(diagonal, 0, assumed) : null;
    }

    /// <summary>The most that slopeᵀd + ½ dᵀQd can fall; ∞ unless Q is convex. The slope is 0 where Q's diagonal is.</summary>
    public static double MostFall(RowMatrix hessian, double[] slope, Resources resources)
    {
        int n = slope.Length;
        var q = new RowMatrix(hessian.Pattern, [.. hessian.Values]);
        double[] diagonal = Vectors.Build(n, j => q.RowValues(j)[^1]);
        if (!(Vectors.Min(diagonal, 0) >= 0) || !TryNormalise(q, diagonal, new bool[n], out bool isDiagonal))
        {
            return double.PositiveInfinity;
        }

        double[] scaled = Vectors.Build(n, j => slope[j] == 0 ? 0 : slope[j] / Math.Sqrt(diagonal[j])), step = [.. scaled];
        if (!isDiagonal)
        {
            var system = SystemOf(q, resources);
            if (!system.Factor(Vectors.Filled(n, RoundingShare), [], 1, 0))
            {
                return double.PositiveInfinity;
            }

            system.Solve(step);
        }

        return 0.5 * Vectors.Dot(scaled, step);
    }

    private static INewtonSystem SystemOf(RowMatrix q, Resources resources) =>
        INewtonSystem.For(new QuadraticProgram(q, new double[q.RowCount], RowMatrix.Zero(0, q.RowCount), [], SlotPairs.None), resources);

    /// <summary>Scales Q to a unit diagonal. False if it couples a variable that has no curvature, which makes a saddle.</summary>
    private static bool TryNormalise(RowMatrix q, double[] diagonal, bool[] isOut, out bool isDiagonal)
    {
        isDiagonal = true;
        double[] roots = Vectors.Build(diagonal.Length, j => Math.Sqrt(diagonal[j]));
        for (int i = 0; i < diagonal.Length; i++)
        {
            var columns = q.Pattern.Row(i);
            var values = q.RowValues(i);
            values[^1] = 1;
            for (int e = 0; e < columns.Length - 1; e++)
            {
                bool counts = values[e] != 0 && !isOut[i] && !isOut[columns[e]];
                if (counts && (roots[i] == 0 || roots[columns[e]] == 0))
                {
                    return false;
                }

                values[e] = counts ? values[e] / roots[i] / roots[columns[e]] : 0;
                isDiagonal &= !counts;
            }
        }

        return true;
    }
}
