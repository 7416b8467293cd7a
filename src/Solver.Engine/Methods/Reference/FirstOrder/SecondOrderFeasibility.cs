using Perp.Solver.Engine.InnerSolvers.BoundConstrained;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Functions;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Methods.Reference.FirstOrder;

/// <summary>
/// Σ r_β(Fᵢ(x)) with its generalised Hessian Σ JFᵢᵀ ∇²r_β JFᵢ + Σ R_β·∇²Fᵢ. The first sum is applied factor by factor,
/// so a dense row does not fill it in.
/// </summary>
internal sealed class SecondOrderFeasibility : EnvelopeFunction, ITwiceSmoothFunction
{
    private readonly StopSignal stop;
    private readonly IEvaluator evaluator;
    private readonly RowMatrix jacobian;

    /// <summary>The second sum; null if every row is linear.</summary>
    private readonly RowMatrix? curvature;
    private readonly Region[] regions;
    private readonly double[] rates, weights, unusedGradient;

    private SecondOrderFeasibility(MethodContext context, IEvaluator evaluator, PairForm form, bool linear)
        : base(context, evaluator, form)
    {
        (stop, this.evaluator) = (context.Stop, evaluator);
        jacobian = new RowMatrix(evaluator.JacobianPattern, new double[evaluator.JacobianPattern.Count]);
        curvature = linear ? null : new RowMatrix(evaluator.HessianPattern!, new double[evaluator.HessianPattern!.Count]);
        regions = new Region[form.Pairs.Length];
        (rates, weights) = (new double[form.QuantityCount], new double[form.QuantityCount]);
        unusedGradient = new double[jacobian.ColumnCount];
    }

    public static SecondOrderFeasibility Create(MethodContext context, double beta)
    {
        var (problem, options) = (context.Problem, context.Options);
        bool linear = Enumerable.Range(0, problem.RowCount).All(problem.IsLinearRow);
        var evaluator = problem.CreateEvaluator();
        if (!linear)
        {
            evaluator = DifferenceHessianEvaluator.Ensure(evaluator, problem.Variables, context.Stop, options.MemoryLimitBytes);
        }

        var function = new SecondOrderFeasibility(context, evaluator, new PairForm(problem, options.EqualityForm, withSets: true), linear);
        function.SelectFeasibility(beta);
        return function;
    }

    public void PrepareHessian(Span<double> diagonal)
    {
        // A derivative that does not exist here is left out of the model. The trust region makes up for it.
        if (!evaluator.Jacobian(unusedGradient, jacobian.Values))
        {
            ZeroUndefined(jacobian.Values);
        }

        if (curvature is not null && !evaluator.Hessian(0, Multipliers, curvature.Values))
        {
            ZeroUndefined(curvature.Values);
        }

        Array.Clear(weights);
        for (int i = 0; i < regions.Length; i++)
        {
            var (first, second) = Form.Pairs[i];
            regions[i] = Envelope.RegionOf(first.At(Quantities), second.At(Quantities));
            var (a, cross, b) = Envelope.Hessian(regions[i]);
            weights[first.Quantity] += Math.Abs(a) + cross;
            weights[second.Quantity] += Math.Abs(b) + cross;
        }

        Form.PullBackSquares(weights, diagonal);
        for (int j = 0; j < jacobian.ColumnCount; j++)
        {
            diagonal[j] = curvature is null ? 0 : Math.Abs(curvature.RowValues(j)[^1]);
        }

        for (int i = 0; i < jacobian.RowCount; i++)
        {
            for (int k = jacobian.Pattern.RowStarts[i]; k < jacobian.Pattern.RowStarts[i + 1]; k++)
            {
                diagonal[jacobian.Pattern.Columns[k]] += weights[i] * jacobian.Values[k] * jacobian.Values[k];
            }
        }
    }

    public void MultiplyHessian(ReadOnlySpan<double> direction, Span<double> product)
    {
        stop.ThrowIfStopped();
        jacobian.Multiply(direction, rates.AsSpan(0, jacobian.RowCount));
        Form.Complete(direction, rates);
        Array.Clear(weights);
        for (int i = 0; i < regions.Length; i++)
        {
            var (first, second) = Form.Pairs[i];
            var (a, cross, b) = Envelope.Hessian(regions[i]);
            double d1 = first.Sign * rates[first.Quantity], d2 = second.Sign * rates[second.Quantity];
            weights[first.Quantity] += first.Sign * ((a * d1) + (cross * d2));
            weights[second.Quantity] += second.Sign * ((cross * d1) + (b * d2));
        }

        product.Clear();
        Form.PullBack(weights, product);
        curvature?.MultiplySymmetric(direction, product[..jacobian.ColumnCount]);
        jacobian.AddTransposed(weights.AsSpan(0, jacobian.RowCount), product);
    }

    private static void ZeroUndefined(Span<double> values)
    {
        foreach (ref double value in values)
        {
            value = double.IsFinite(value) ? value : 0;
        }
    }
}
