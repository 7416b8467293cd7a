using MathNet.Numerics.LinearAlgebra;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Tests.InnerSolvers.Pivoting;

/// <summary>0 ≤ x ⊥ M x + q ≥ 0, but the last <paramref name="Equations"/> variables are free and their rows are 0.</summary>
internal sealed record MixedLcp(Matrix<double> M, double[] Q, int Equations = 0)
{
    public int Size => Q.Length;

    public RowMatrix Rows => RowMatrix.FromDense(Size, Size, M.ToRowMajorArray());

    public SlotPairs Pairs => new([.. Enumerable.Range(0, Size - Equations)], [.. Enumerable.Range(Size, Size - Equations)]);

    public double[] Lower => Vectors.Build(2 * Size, slot => slot >= Size - Equations && slot < Size ? double.NegativeInfinity : 0);

    public double[] Upper => Vectors.Build(2 * Size, slot => slot >= (2 * Size) - Equations ? 0 : double.PositiveInfinity);

    /// <summary>A Gram matrix of at most this rank, from whole numbers, and perhaps a skew-symmetric part.</summary>
    public static Matrix<double> Monotone(Random random, int n, int rank, bool isSymmetric)
    {
        var factor = Matrix<double>.Build.Dense(n, rank, (_, _) => random.Next(-1, 2));
        var skew = Matrix<double>.Build.Dense(n, n, (_, _) => isSymmetric || random.Next(n) > 1 ? 0 : 1);
        return factor.TransposeAndMultiply(factor) + skew - skew.Transpose();
    }

    /// <summary>The optimality conditions of a convex quadratic program with these equations.</summary>
    public static Matrix<double> Saddle(Matrix<double> hessian, Matrix<double> rows) =>
        hessian.Append(-rows.Transpose()).Stack(rows.Append(Matrix<double>.Build.Dense(rows.RowCount, rows.RowCount)));

    /// <summary>A problem with a solution in whole numbers. If it is degenerate, both sides are 0 in about half of the pairs.</summary>
    public static (MixedLcp Problem, double[] Solution) Planted(Random random, Matrix<double> m, bool isDegenerate, int equations = 0)
    {
        int n = m.RowCount;
        double[] x = new double[n], w = new double[n];
        for (int i = 0; i < n - equations; i++)
        {
            (random.Next(2) == 0 ? x : w)[i] = isDegenerate ? random.Next(2) : random.Next(1, 9);
        }

        for (int i = n - equations; i < n; i++)
        {
            x[i] = random.Next(-3, 4);
        }

        return (new MixedLcp(m, [.. Vector<double>.Build.Dense(w) - (m * Vector<double>.Build.Dense(x))], equations), x);
    }

    public double Violation(double[] x) => (M * Vector<double>.Build.Dense(x))
        .Select((product, i) => Math.Abs(i < Size - Equations ? Math.Min(x[i], product + Q[i]) : product + Q[i])).Max();
}
