using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Problems.Functions;

/// <summary>
/// Gives an evaluator a dense Hessian by one-sided differences of its gradients, at the cost of n + 2 evaluations.
/// No difference leaves the bounds, and one that meets an undefined point is taken on the other side.
/// </summary>
internal sealed class DifferenceHessianEvaluator : IEvaluator
{
    /// <summary>√ε balances the truncation error against rounding.</summary>
    private const double RelativeStep = 1.4901161193847656e-8;

    private readonly IEvaluator inner;
    private readonly Limits bounds;
    private readonly StopSignal stop;
    private readonly SparsePattern triangle;
    private readonly double[] point, rows, gradient, shifted;
    private readonly bool[] measured;

    public DifferenceHessianEvaluator(IEvaluator inner, Limits bounds, StopSignal stop)
    {
        (this.inner, this.bounds, this.stop) = (inner, bounds, stop);
        int n = bounds.Count;
        (point, gradient, shifted, measured) = (new double[n], new double[n], new double[n], new bool[n]);
        rows = new double[inner.JacobianPattern.RowCount];
        int[] starts = [.. Enumerable.Range(0, n + 1).Select(i => (int)((long)i * (i + 1) / 2))];
        triangle = new SparsePattern(n, starts, [.. Enumerable.Range(1, n).SelectMany(length => Enumerable.Range(0, length))]);
    }

    public SparsePattern JacobianPattern => inner.JacobianPattern;

    public SparsePattern? HessianPattern => triangle;

    /// <summary>The evaluator itself if it has a Hessian, and otherwise one with differences.</summary>
    public static IEvaluator Ensure(IEvaluator evaluator, Limits bounds, StopSignal stop, long memoryLimitBytes)
    {
        if (evaluator.HessianPattern is not null)
        {
            return evaluator;
        }

        const long BytesPerEntry = sizeof(int) + sizeof(double);
        double entries = 0.5 * bounds.Count * (bounds.Count + 1.0);
        MemoryLimitException.Check("A dense Hessian", BytesPerEntry * entries, Math.Min(memoryLimitBytes, BytesPerEntry * Array.MaxLength));
        stop.AwaitMemory(BytesPerEntry * entries);
        return new DifferenceHessianEvaluator(evaluator, bounds, stop);
    }

    public bool Evaluate(ReadOnlySpan<double> x, out double objective, Span<double> rows)
    {
        x.CopyTo(point);
        return inner.Evaluate(x, out objective, rows);
    }

    public bool Gradient(double objectiveWeight, ReadOnlySpan<double> rowWeights, Span<double> gradient) =>
        inner.Gradient(objectiveWeight, rowWeights, gradient);

    public bool Jacobian(Span<double> objectiveGradient, Span<double> values) => inner.Jacobian(objectiveGradient, values);

    public bool Hessian(double objectiveWeight, ReadOnlySpan<double> rowWeights, Span<double> values)
    {
        if (!inner.Gradient(objectiveWeight, rowWeights, gradient))
        {
            return false;
        }

        // An entry is the mean of its two columns' estimates, or one alone where the other variable could not move.
        values.Clear();
        for (int j = 0; j < point.Length; j++)
        {
            stop.ThrowIfStopped();
            double size = RelativeStep * Math.Max(1, Math.Abs(point[j]));
            double up = Math.Min(point[j] + size, bounds.Upper[j]), down = Math.Max(point[j] - size, bounds.Lower[j]);
            var (first, second) = up - point[j] >= 0.5 * (point[j] - down) ? (up, down) : (down, up);
            measured[j] = TryColumn(j, first, objectiveWeight, rowWeights) || TryColumn(j, second, objectiveWeight, rowWeights);
            for (int i = 0; measured[j] && i < point.Length; i++)
            {
                ref double entry = ref values[triangle.RowStarts[Math.Max(i, j)] + Math.Min(i, j)];
                entry = i < j && measured[i] ? 0.5 * (entry + shifted[i]) : shifted[i];
            }
        }

        return inner.Evaluate(point, out _, rows) && Vectors.AllFinite(values);
    }

    /// <summary>Leaves column j in <see cref="shifted"/>.</summary>
    private bool TryColumn(int j, double moved, double objectiveWeight, ReadOnlySpan<double> rowWeights)
    {
        double original = point[j];
        point[j] = moved;
        bool defined = moved != original && inner.Evaluate(point, out _, rows) && inner.Gradient(objectiveWeight, rowWeights, shifted);
        point[j] = original;
        for (int i = 0; defined && i < shifted.Length; i++)
        {
            shifted[i] = (shifted[i] - gradient[i]) / (moved - original);
        }

        return defined;
    }
}
