using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Functions;

namespace Perp.Solver.Engine.Problems.Builders;

/// <summary>Applies a <see cref="ChainRule"/>. Each callback runs at most once for each point and order of derivative.</summary>
internal sealed class CallbackEvaluator(IEvaluator outer, ChainRule chain, IReadOnlyList<CallbackExpr> callbacks) : IEvaluator
{
    private readonly int n = chain.Jacobian.ColumnCount;
    private readonly double[] point = new double[chain.Starts.Length - 1], outerGradient = new double[chain.Starts.Length - 1];
    private readonly double[] arguments = new double[chain.Jacobian.ColumnCount];

    /// <summary>The values of P.</summary>
    private readonly double[] slopes = Vectors.Filled(chain.Columns.Length, 1);
    private double[]? outerJacobian, outerHessian, block;
    private bool hasSlopes;

    public SparsePattern JacobianPattern => chain.Jacobian;

    public SparsePattern? HessianPattern => chain.Hessian;

    public bool Evaluate(ReadOnlySpan<double> x, out double objective, Span<double> rows)
    {
        hasSlopes = false;
        x.CopyTo(point);
        CallbackFunctions.Extend(callbacks, point, arguments);

        // The formulas' matrices would turn an undefined u into NaN even where it is not used, so it is undefined everywhere.
        return outer.Evaluate(point, out objective, rows) && Vectors.AllFinite(point);
    }

    public bool Gradient(double objectiveWeight, ReadOnlySpan<double> rowWeights, Span<double> gradient)
    {
        outer.Gradient(objectiveWeight, rowWeights, outerGradient);
        return PullBack(gradient);
    }

    public bool Jacobian(Span<double> objectiveGradient, Span<double> values)
    {
        outerJacobian ??= new double[chain.OuterJacobian.Count];
        outer.Jacobian(outerGradient, outerJacobian);
        bool defined = PullBack(objectiveGradient);
        values.Clear();
        for (int k = 0, t = 0; k < outerJacobian.Length; k++)
        {
            foreach (double slope in SlopesOf(chain.OuterJacobian.Columns[k]))
            {
                values[chain.JacobianTargets[t++]] += outerJacobian[k] == 0 ? 0 : outerJacobian[k] * slope;
            }
        }

        return defined && Vectors.AllFinite(values);
    }

    public bool Hessian(double objectiveWeight, ReadOnlySpan<double> rowWeights, Span<double> values)
    {
        var pattern = outer.HessianPattern!;
        outerHessian ??= new double[pattern.Count];
        outer.Hessian(objectiveWeight, rowWeights, outerHessian);
        outer.Gradient(objectiveWeight, rowWeights, outerGradient);
        ComputeSlopes();
        values.Clear();
        for (int a = 0, t = 0; a < pattern.RowCount; a++)
        {
            var own = OwnCurvature(a);
            for (int k = pattern.RowStarts[a]; k < pattern.RowStarts[a + 1]; k++)
            {
                int b = pattern.Columns[k];
                ReadOnlySpan<double> left = SlopesOf(a), right = SlopesOf(b);
                for (int i = 0; i < left.Length; i++)
                {
                    for (int j = 0; j < (a == b ? i + 1 : right.Length); j++)
                    {
                        // Off the outer diagonal, a term and its mirror image can fall on the same diagonal entry.
                        int copies = a != b && chain.Columns[chain.Starts[a] + i] == chain.Columns[chain.Starts[b] + j] ? 2 : 1;
                        double term = outerHessian[k] == 0 ? 0 : copies * outerHessian[k] * left[i] * right[j];
                        double ownTerm = a == b && !own.IsEmpty ? outerGradient[a] * EitherTriangle(own, left.Length, i, j) : 0;
                        values[chain.HessianTargets[t++]] += term + ownTerm;
                    }
                }
            }
        }

        return Vectors.AllFinite(values);
    }

    private static double EitherTriangle(Span<double> hessian, int size, int i, int j) =>
        hessian[(i * size) + j] is not 0 and double entry ? entry : hessian[(j * size) + i];

    private Span<double> SlopesOf(int row) => slopes.AsSpan(chain.Starts[row]..chain.Starts[row + 1]);

    /// <summary>∇²φ of an outer variable that is a callback with some weight, and otherwise nothing.</summary>
    private Span<double> OwnCurvature(int row)
    {
        if (row < n || outerGradient[row] == 0)
        {
            return [];
        }

        var callback = callbacks[row - n];
        block ??= new double[callbacks.Max(each => each.Indices.Length * each.Indices.Length)];
        var hessian = block.AsSpan(0, callback.Indices.Length * callback.Indices.Length);
        hessian.Clear();
        callback.Hessian!(callback.Gather(point, arguments), hessian);
        return hessian;
    }

    private void ComputeSlopes()
    {
        for (int k = 0; !hasSlopes && k < callbacks.Count; k++)
        {
            var gradient = SlopesOf(n + k);
            gradient.Clear();
            callbacks[k].Gradient(callbacks[k].Gather(point, arguments), gradient);
        }

        hasSlopes = true;
    }

    /// <summary>gradient = Pᵀ × the outer gradient.</summary>
    private bool PullBack(Span<double> gradient)
    {
        ComputeSlopes();
        outerGradient.AsSpan(0, n).CopyTo(gradient);
        for (int a = n; a < point.Length; a++)
        {
            for (int e = chain.Starts[a]; outerGradient[a] != 0 && e < chain.Starts[a + 1]; e++)
            {
                gradient[chain.Columns[e]] += outerGradient[a] * slopes[e];
            }
        }

        return Vectors.AllFinite(gradient);
    }
}
