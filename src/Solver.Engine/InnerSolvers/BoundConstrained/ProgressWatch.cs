namespace Perp.Solver.Engine.InnerSolvers.BoundConstrained;

/// <summary>
/// Applies a stopping rule to a run of iterates. The run has stalled when, for <c>patience</c> steps on end, the value has not fallen
/// by more than rounding and the residual has not fallen by a tenth.
/// </summary>
internal struct ProgressWatch(StoppingRule rule, int patience)
{
    /// <summary>The share of its record that the residual must fall below, so that mere wavering is not progress.</summary>
    private const double ResidualDecay = 0.9;

    private double valueToBeat = double.PositiveInfinity, residualToBeat = double.PositiveInfinity;
    private int lastProgress;

    /// <summary>Why to stop at this iterate, or null to go on.</summary>
    public InnerEnding? Judge(int iteration, double value, double residual)
    {
        if (value < valueToBeat || residual < residualToBeat)
        {
            valueToBeat = Math.Min(valueToBeat, value - rule.Noise(value));
            residualToBeat = Math.Min(residualToBeat, ResidualDecay * residual);
            lastProgress = iteration;
        }

        if (value <= rule.Target)
        {
            return InnerEnding.TargetReached;
        }

        if (residual <= rule.Tolerance)
        {
            return InnerEnding.Stationary;
        }

        if (iteration - lastProgress >= patience)
        {
            return InnerEnding.Stalled;
        }

        return iteration >= rule.MaxIterations ? InnerEnding.IterationLimit : null;
    }
}
