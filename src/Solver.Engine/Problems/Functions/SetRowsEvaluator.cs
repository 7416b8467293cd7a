using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Problems.Functions;

/// <summary>Appends one row for each ball or simplex to another evaluator's rows.</summary>
internal sealed class SetRowsEvaluator : IEvaluator
{
    private readonly IEvaluator inner;
    private readonly IReadOnlyList<ConvexSet> sets;
    private readonly int innerRows;
    private readonly double[] point;

    public SetRowsEvaluator(IEvaluator inner, IReadOnlyList<ConvexSet> sets)
    {
        this.inner = inner;
        this.sets = sets;
        var pattern = inner.JacobianPattern;
        innerRows = pattern.RowCount;
        point = new double[pattern.ColumnCount];
        List<int> starts = [.. pattern.RowStarts], columns = [.. pattern.Columns];
        foreach (var set in sets)
        {
            columns.AddRange(set.Variables.Order());
            starts.Add(columns.Count);
        }

        JacobianPattern = new SparsePattern(pattern.ColumnCount, [.. starts], [.. columns]);
    }

    public SparsePattern JacobianPattern { get; }

    public SparsePattern? HessianPattern => inner.HessianPattern;

    public bool Evaluate(ReadOnlySpan<double> x, out double objective, Span<double> rows)
    {
        x.CopyTo(point);
        bool defined = inner.Evaluate(x, out objective, rows[..innerRows]);
        for (int s = 0; s < sets.Count; s++)
        {
            rows[innerRows + s] = sets[s].Row(x);
            defined &= double.IsFinite(rows[innerRows + s]);
        }

        return defined;
    }

    public bool Gradient(double objectiveWeight, ReadOnlySpan<double> rowWeights, Span<double> gradient)
    {
        bool defined = inner.Gradient(objectiveWeight, rowWeights[..innerRows], gradient);
        for (int s = 0; s < sets.Count; s++)
        {
            int[] variables = sets[s].Variables;
            for (int k = 0; k < variables.Length; k++)
            {
                gradient[variables[k]] += rowWeights[innerRows + s] * sets[s].Slope(k, point[variables[k]]);
            }
        }

        return defined;
    }

    public bool Jacobian(Span<double> objectiveGradient, Span<double> values)
    {
        for (int s = 0; s < sets.Count; s++)
        {
            int[] variables = sets[s].Variables;
            for (int k = 0; k < variables.Length; k++)
            {
                values[JacobianPattern.IndexOf(innerRows + s, variables[k])] = sets[s].Slope(k, point[variables[k]]);
            }
        }

        return inner.Jacobian(objectiveGradient, values[..inner.JacobianPattern.Count]);
    }

    public bool Hessian(double objectiveWeight, ReadOnlySpan<double> rowWeights, Span<double> values)
    {
        bool defined = inner.Hessian(objectiveWeight, rowWeights[..innerRows], values);
        for (int s = 0; s < sets.Count; s++)
        {
            foreach (int j in sets[s].Variables)
            {
                values[HessianPattern!.RowStarts[j + 1] - 1] += rowWeights[innerRows + s] * sets[s].Curvature;
            }
        }

        return defined;
    }
}
