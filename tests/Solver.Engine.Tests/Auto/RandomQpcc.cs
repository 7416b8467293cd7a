using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Perp.Solver.Engine.Tests.Auto;

/// <summary>min ½ xᵀQx + cᵀx with A x ≤ b and 0 ≤ G x + g ⊥ H x + h ≥ 0, where Q is positive definite.</summary>
internal sealed record RandomQpcc(
    Matrix<double> Q,
    Vector<double> C,
    Matrix<double> A,
    Vector<double> B,
    Matrix<double> G,
    Vector<double> G0,
    Matrix<double> H,
    Vector<double> H0)
{
    public static RandomQpcc Draw(int seed, int variables, int constraints, int pairs)
    {
        var normal = new Normal(0, 1, new Random(seed));
        Matrix<double> M(int rows) => Matrix<double>.Build.Random(rows, variables, normal);
        Vector<double> V(int size) => Vector<double>.Build.Random(size, normal);
        var root = M(variables);
        var g = seed % 2 == 0 ? M(pairs) : Matrix<double>.Build.DenseIdentity(pairs, variables);
        return new(
            root.TransposeThisAndMultiply(root) + (0.1 * Matrix<double>.Build.DenseIdentity(variables)),
            5 * V(variables),
            M(constraints),
            V(constraints),
            g,
            V(pairs),
            M(pairs),
            V(pairs));
    }

    public Problem AsMatrices() => new QuadraticProblemBuilder
    {
        Quadratic = Q,
        Linear = C,
        Constraints = A,
        ConstraintUpper = B,
        G = G,
        GOffset = G0,
        H = H,
        HOffset = H0,
    }.Build();

    public Problem AsExpressions(double objectiveFactor = 1, double constraintFactor = 1)
    {
        var model = new ProblemBuilder();
        var x = model.AddVariables("x", C.Count);
        Expr Dot(Vector<double> row) => Expr.Sum(x.Select((value, j) => row[j] * value));
        model.Minimize(objectiveFactor * (Dot(C) + Expr.Sum(x.Select((value, j) => 0.5 * value * Dot(Q.Row(j))))));
        for (int i = 0; i < B.Count; i++)
        {
            model.AddConstraint(constraintFactor * (Dot(A.Row(i)) - B[i]) <= 0);
        }

        for (int i = 0; i < G0.Count; i++)
        {
            model.AddPair(Dot(G.Row(i)) + G0[i], Dot(H.Row(i)) + H0[i]);
        }

        return model.Build();
    }

    /// <summary>
    /// The global minimum, or infinity. It minimises the objective on its own active set, so it is the best feasible point among the
    /// minimisers on all sets of rows that hold a side of every pair.
    /// </summary>
    public double MinimumByEnumeration()
    {
        int p = G0.Count, n = C.Count;
        var rows = G.Stack(H).Stack(-A);
        var offsets = Vector<double>.Build.DenseOfEnumerable([.. G0, .. H0, .. B]);
        var inverse = Q.Inverse();
        double best = double.PositiveInfinity;
        for (int mask = 0; mask < 1 << rows.RowCount; mask++)
        {
            int[] active = [.. Enumerable.Range(0, rows.RowCount).Where(i => ((mask >> i) & 1) == 1)];
            if (((mask | (mask >> p)) & ((1 << p) - 1)) != (1 << p) - 1 || active.Length > n)
            {
                continue;
            }

            var r = Matrix<double>.Build.DenseOfRowVectors(active.Select(rows.Row));
            var y = (r * inverse * r.Transpose()).Solve(
                Vector<double>.Build.DenseOfEnumerable(active.Select(i => offsets[i])) - (r * (inverse * C)));
            var x = -(inverse * (C + r.TransposeThisAndMultiply(y)));
            var values = (rows * x) + offsets;
            if (values.All(value => value >= -1e-7) && active.All(i => values[i] <= 1e-7))
            {
                best = Math.Min(best, (0.5 * x * (Q * x)) + (C * x));
            }
        }

        return best;
    }
}
