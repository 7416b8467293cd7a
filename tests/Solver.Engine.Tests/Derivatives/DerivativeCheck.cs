using MathNet.Numerics.LinearAlgebra;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Functions;

namespace Perp.Solver.Engine.Tests.Derivatives;

/// <summary>Holds an evaluator's derivatives to differences of fourth order.</summary>
internal static class DerivativeCheck
{
    private const double Step = 1e-5;

    public static void Close(double expected, double actual, double tolerance) =>
        Assert.True(Math.Abs(expected - actual) <= tolerance * Math.Max(1, Math.Abs(expected)), $"Expected {expected}, but got {actual}.");

    /// <summary>The rows, and then the objective.</summary>
    public static double[] Values(IEvaluator evaluator, double[] x)
    {
        double[] rows = new double[evaluator.JacobianPattern.RowCount];
        Assert.True(evaluator.Evaluate(x, out double objective, rows));
        return [.. rows, objective];
    }

    /// <summary>The gradient of the sum of <see cref="Values"/> with these weights.</summary>
    public static double[] Gradient(IEvaluator evaluator, double[] x, double[] weights)
    {
        Values(evaluator, x);
        double[] gradient = Vectors.Filled(x.Length, double.NaN);
        Assert.True(evaluator.Gradient(weights[^1], weights.AsSpan(..^1), gradient));
        return gradient;
    }

    public static Matrix<double> Hessian(IEvaluator evaluator, double[] x, double[] weights)
    {
        Values(evaluator, x);
        var pattern = evaluator.HessianPattern!;
        double[] values = Vectors.Filled(pattern.Count, double.NaN);
        Assert.True(evaluator.Hessian(weights[^1], weights.AsSpan(..^1), values));
        Assert.All(Enumerable.Range(0, x.Length), i => Assert.Equal(i, pattern.Row(i)[^1]));
        var lower = Dense(pattern, values, x.Length);
        return lower + lower.StrictlyLowerTriangle().Transpose();
    }

    public static void AssertExact(IEvaluator evaluator, double[] x, Random random)
    {
        double[] weights = [.. Values(evaluator, x).Select(_ => random.Next(5) == 0 ? 0 : (4 * random.NextDouble()) - 2)];
        double[] objectiveGradient = Vectors.Filled(x.Length, double.NaN);
        double[] entries = Vectors.Filled(evaluator.JacobianPattern.Count, double.NaN);
        Assert.True(evaluator.Jacobian(objectiveGradient, entries));
        var jacobian = Dense(evaluator.JacobianPattern, entries, weights.Length);
        jacobian.SetRow(weights.Length - 1, objectiveGradient);

        AssertClose(Differences(point => Values(evaluator, point), x), jacobian, 1e-6);
        AssertClose(Row(weights) * jacobian, Row(Gradient(evaluator, x, weights)), 1e-11);
        if (evaluator.HessianPattern is not null)
        {
            AssertClose(Differences(point => Gradient(evaluator, point, weights), x), Hessian(evaluator, x, weights), 1e-6);
        }
    }

    public static void AssertClose(Matrix<double> expected, Matrix<double> actual, double tolerance) =>
        Assert.InRange((expected - actual).FrobeniusNorm(), 0, tolerance * Math.Max(1, expected.FrobeniusNorm()));

    public static Matrix<double> Differences(Func<double[], double[]> function, double[] x)
    {
        Vector<double> At(int j, double offset) =>
            Vector<double>.Build.Dense(function([.. x.Select((value, i) => i == j ? value + offset : value)]));
        return Matrix<double>.Build.DenseOfColumnVectors(
            x.Select((_, j) => ((8 * (At(j, Step) - At(j, -Step))) - (At(j, 2 * Step) - At(j, -2 * Step))) / (12 * Step)));
    }

    private static Matrix<double> Row(double[] values) => Matrix<double>.Build.DenseOfRowArrays(values);

    private static Matrix<double> Dense(SparsePattern pattern, double[] values, int rows) => Matrix<double>.Build.Dense(
        rows, pattern.ColumnCount, (i, j) => i < pattern.RowCount && pattern.IndexOf(i, j) is >= 0 and var k ? values[k] : 0);
}
