namespace Perp.Solver.Engine.InnerSolvers.BoundConstrained;

/// <summary>
/// Applies a stopping rule to a run of iterates. The run has stalled when, for <c>patience</c> steps on end, the value has not fallen
/// by more than rounding and the residual has not fallen by a tenth.
/// </summary>
internal struct ProgressWatch(StoppingRule rule, int patience)
{
    private double valueToBeat = double.PositiveInfinity, residualToBeat = double.PositiveInfinity;
    private int lastProgress;

    /// <summary>Why to stop at this iterate, or null to go on.</summary>
    public InnerEnding? Judge(int iteration, double value, double residual)
    {
        if (value < valueToBeat || residual < residualToBeat)
        {
            valueToBeat = Math.Min(valueToBeat, value - rule.Noise(value));
            residualToBeat = Math.Min(residualToBeat, 0.9 * residual);
            lastProgress = iteration;
        }

        return value <= rule.Target ? InnerEnding.TargetReached
            : residual <= rule.Tolerance ? InnerEnding.Stationary
            : iteration - lastProgress >= patience ? InnerEnding.Stalled
            : iteration >= rule.MaxIterations ? InnerEnding.IterationLimit
            : null;
    }
}
