using Perp.Solver.Engine.InnerSolvers.BoundConstrained;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Problems.Functions;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Methods.Reference.FirstOrder;

/// <summary>The subproblem's objective s(x) = f(x) + (1/λ) Σ r_β(Fᵢ(x)), or Σ r_β(Fᵢ(x)) alone.</summary>
internal class EnvelopeFunction(MethodContext context, IEvaluator evaluator, PairForm form) : ISmoothFunction
{
    private readonly int variableCount = context.Problem.VariableCount, rowCount = context.Problem.RowCount;
    private readonly double[] quantities = new double[form.QuantityCount], weights = new double[form.QuantityCount];
    private double objectiveWeight, penaltyWeight;

    public PairForm Form => form;

    /// <summary>f at the last point.</summary>
    public double Objective { get; private set; }

    /// <summary>Σ r_β at the last point.</summary>
    public double Penalty { get; private set; }

    public ReadOnlySpan<double> Rows => quantities.AsSpan(0, rowCount);

    /// <summary>y = R_β/λ at the last point, gathered on the problem's rows.</summary>
    public ReadOnlySpan<double> Multipliers => weights.AsSpan(0, rowCount);

    protected Envelope Envelope { get; private set; }

    protected double[] Quantities => quantities;

    public void SelectSubproblem(double lambda, double beta) =>
        (objectiveWeight, penaltyWeight, Envelope) = (1, 1 / lambda, new Envelope(beta));

    public void SelectFeasibility(double beta) => (objectiveWeight, penaltyWeight, Envelope) = (0, 1, new Envelope(beta));

    public bool Evaluate(ReadOnlySpan<double> x, out double value, Span<double> gradient)
    {
        context.Stop.ThrowIfStopped();
        if (!evaluator.Evaluate(x[..variableCount], out double objective, quantities.AsSpan(0, rowCount)))
        {
            value = double.NaN;
            return false;
        }

        form.Complete(x, quantities);
        Array.Clear(weights);
        var envelope = Envelope;
        double twicePenalty = 0;
        foreach (ref readonly var pair in form.Pairs.AsSpan())
        {
            double z1 = pair.First.At(quantities), z2 = pair.Second.At(quantities);
            var (r1, r2) = envelope.Gradient(z1, z2);
            twicePenalty += (z1 * r1) + (z2 * r2);
            weights[pair.First.Quantity] += penaltyWeight * pair.First.Sign * r1;
            weights[pair.Second.Quantity] += penaltyWeight * pair.Second.Sign * r2;
        }

        (Objective, Penalty) = (objective, 0.5 * twicePenalty);
        value = (objectiveWeight * objective) + (penaltyWeight * Penalty);
        form.PullBack(weights, gradient);
        return double.IsFinite(value) && evaluator.Gradient(objectiveWeight, Multipliers, gradient[..variableCount]);
    }

    public void Accept(ReadOnlySpan<double> x) => context.InnerIterations++;
}
