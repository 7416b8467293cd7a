using Perp.Solver.Engine.Problems.Functions;

namespace Perp.Solver.Engine.Problems.Builders;

/// <summary>Formulas in (x, u), where uₖ = φₖ(x) comes from a user's callback.</summary>
internal sealed class CallbackFunctions : IProblemFunctions
{
    private readonly ExpressionFunctions formulas;
    private readonly int variableCount;
    private readonly IReadOnlyList<CallbackExpr> callbacks;
    private readonly Lazy<ChainRule> chain;

    public CallbackFunctions(ExpressionFunctions formulas, int variableCount, IReadOnlyList<CallbackExpr> callbacks)
    {
        (this.formulas, this.variableCount, this.callbacks) = (formulas, variableCount, callbacks);
        chain = new(() => new ChainRule(formulas.CreateEvaluator(), variableCount, callbacks));
    }

    public ExpressionFunctions Formulas => formulas;

    public bool IsQuadratic => false;

    /// <summary>Fills in u at the end of (x, u).</summary>
    public static void Extend(IReadOnlyList<CallbackExpr> callbacks, Span<double> point, Span<double> buffer)
    {
        for (int k = 0, first = point.Length - callbacks.Count; k < callbacks.Count; k++)
        {
            point[first + k] = callbacks[k].Value(callbacks[k].Gather(point, buffer));
        }
    }

    public bool IsLinearRow(int row) =>
        formulas.IsLinearRow(row) && chain.Value.OuterJacobian.Row(row).IndexOfAnyInRange(variableCount, int.MaxValue) < 0;

    public IEvaluator CreateEvaluator() => new CallbackEvaluator(formulas.CreateEvaluator(), chain.Value, callbacks);

    public void EvaluateAsWritten(ReadOnlySpan<double> x, out double objective, Span<double> rows, Span<double> largestTerms) =>
        formulas.EvaluateAsWritten(Extended(x), out objective, rows, largestTerms);

    public bool IsOnKink(ReadOnlySpan<double> x, double distance) => formulas.IsOnKink(Extended(x), distance);

    /// <summary>(x, u).</summary>
    public double[] Extended(ReadOnlySpan<double> x)
    {
        double[] point = [.. x, .. new double[callbacks.Count]];
        Extend(callbacks, point, new double[variableCount]);
        return point;
    }
}
