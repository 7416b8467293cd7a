using Perp.Solver.Engine;
using Perp.Solver.Engine.Problems.Functions;

namespace Perp.Benchmarks.Comparison;

/// <summary>The offsets and slopes of a problem's linear rows, read at the origin. Other rows may be undefined there.</summary>
internal sealed class AffineRows
{
    private readonly Problem problem;
    private readonly IEvaluator evaluator;
    private readonly double[] offsets, slopes;

    public AffineRows(Problem problem, IEvaluator evaluator)
    {
        (this.problem, this.evaluator) = (problem, evaluator);
        (offsets, slopes) = (new double[problem.RowCount], new double[evaluator.JacobianPattern.Count]);
        evaluator.Evaluate(new double[problem.VariableCount], out _, offsets);
        evaluator.Jacobian(new double[problem.VariableCount], slopes);
    }

    /// <summary>The variable that a row consists of, if that is all it is.</summary>
    public int? PlainVariable(int row) =>
        problem.IsLinearRow(row) && evaluator.JacobianPattern.Row(row) is [int variable]
        && offsets[row] == 0 && slopes[evaluator.JacobianPattern.RowStarts[row]] == 1
            ? variable
            : null;
}
