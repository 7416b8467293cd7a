using static Perp.Solver.Engine.InnerSolvers.InteriorPoint.InteriorPointSettings;

namespace Perp.Solver.Engine.InnerSolvers.InteriorPoint;

/// <summary>
/// Lengthens a Newton step that the limits cut short, by solving again with the same factor. The step predicts where each product of a
/// distance and its multiplier will end, and the next solve aims off μ by as much as that misses. The first correction is Mehrotra's
/// (1992), for the term that Newton's equation drops. The second is Gondzio's (1996), for the few products that still stray.
/// </summary>
internal sealed class StepCorrector(BarrierIterate point, KktSystem kkt)
{
    private readonly double[] shiftedGradient = new double[point.V.Length];
    private double[] offsets = [], trialOffsets = [];
    private double mu, tau, primal, dual;

    /// <summary>
    /// Replaces the step by a corrected one if that goes further and descends as well. The trial step is room to work in. The result is how
    /// far off μ each limit's product is then aimed, and is empty if the step stays.
    /// </summary>
    public double[] Lengthen(double[] gradient, double barrier, double fraction, NewtonStep step, NewtonStep trial)
    {
        if (offsets.Length != point.LimitCount)
        {
            (offsets, trialOffsets) = (new double[point.LimitCount], new double[point.LimitCount]);
        }

        Array.Clear(offsets);
        (mu, tau) = (barrier, fraction);
        (primal, dual) = (point.LongestStep(step.Slots, tau), LongestDualStep(step.Slots, offsets));
        bool isCorrected = false;
        for (int round = 0; round < 2 && Math.Min(primal, dual) < LongEnoughStep; round++)
        {
            Aim(gradient, step.Slots, isMehrotras: round == 0);
            isCorrected |= kkt.Solve(shiftedGradient, point.Residual, trial.Slots, trial.Multipliers) && TryAdopt(gradient, step, trial);
        }

        return isCorrected ? offsets : [];
    }

    /// <summary>Sets the offsets, and the gradient that goes with them, from the products some way beyond the end of the step.</summary>
    private void Aim(double[] gradient, double[] direction, bool isMehrotras)
    {
        static double Beyond(double length) => Math.Min(1, (AimedStepFactor * length) + AimedStepGain);
        var (length, dualLength) = (Beyond(primal), Beyond(dual));
        double share = Math.Min(length, dualLength);
        gradient.CopyTo(shiftedGradient, 0);
        for (int b = 0; b < offsets.Length; b++)
        {
            var limit = point.LimitAt(b, point.V);
            double growth = length * limit.Sign * direction[limit.Slot], rise = dualLength * limit.Rise(direction, mu + offsets[b]);
            double product = (limit.Distance + growth) * (limit.Multiplier + rise);
            double expected = ((1 - share) * limit.Distance * limit.Multiplier) + (share * mu);
            double miss = Math.Clamp(product, expected / CentralSpread, expected * CentralSpread) - product;
            trialOffsets[b] = isMehrotras ? -growth * rise : offsets[b] + Math.Max(miss, -CentralSpread * expected);
            shiftedGradient[limit.Slot] -= limit.Sign * trialOffsets[b] / limit.Distance;
        }
    }

    private bool TryAdopt(double[] gradient, NewtonStep step, NewtonStep trial)
    {
        var (length, dualLength) = (point.LongestStep(trial.Slots, tau), LongestDualStep(trial.Slots, trialOffsets));
        if (length + dualLength < LeastLengthening * (primal + dual) || (step.Slope(gradient) < 0 && trial.Slope(gradient) >= 0))
        {
            return false;
        }

        (primal, dual, offsets, trialOffsets) = (length, dualLength, trialOffsets, offsets);
        trial.CopyTo(step);
        return true;
    }

    private double LongestDualStep(double[] direction, double[] aims) => point.LongestMultiplierStep(point.V, direction, mu, aims, tau);
}
