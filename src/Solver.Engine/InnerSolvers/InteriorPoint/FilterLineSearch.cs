using Perp.Solver.Engine.Numerics.Matrices;
using static Perp.Solver.Engine.InnerSolvers.InteriorPoint.InteriorPointSettings;

namespace Perp.Solver.Engine.InnerSolvers.InteriorPoint;

/// <summary>
/// Backtracks along the Newton step until the filter accepts the point, with second-order corrections against the Maratos effect.
/// A point where a function or a derivative is undefined is simply a rejected one.
/// </summary>
internal sealed class FilterLineSearch(BarrierIterate point, KktSystem kkt)
{
    private readonly double[] gradient = new double[point.V.Length], origin = new double[point.V.Length];
    private readonly NewtonStep step = new(point), correctedStep = new(point);
    private readonly double[] correctedResidual = new double[point.M];
    private StepCorrector? corrector;
    private double[] offsets = [];
    private double mu, tau, violation, objective, slope, smallViolation, noise;

    public Filter Filter { get; } = new();

    /// <summary>The share of the Newton step that the last search took.</summary>
    public double Length { get; private set; }

    public int Backtracks { get; private set; }

    /// <summary>The last step was lost in the rounding of the point.</summary>
    public bool WasTiny { get; private set; }

    public static double Violation(ReadOnlySpan<double> residual) => Vectors.SumAbs(residual);

    public void Start()
    {
        double scale = Math.Max(1, Violation(point.Residual));
        (Filter.MostViolation, smallViolation) = (LargestViolationFactor * scale, SmallViolationFactor * scale);
        Filter.Clear();
    }

    /// <summary>
    /// Takes one step with the factored system. False, with the iterate unchanged, if no length is acceptable. A trusted model has its step
    /// lengthened, and is believed where the objective's own sum has lost the gain.
    /// </summary>
    public bool TryStep(double barrier, bool trustsModel)
    {
        (mu, tau, Backtracks) = (barrier, Math.Max(LeastBoundaryFraction, 1 - Math.Max(barrier, LeastBoundaryGap)), 0);
        point.BarrierGradient(1, mu, gradient);
        if (!kkt.Solve(gradient, point.Residual, step.Slots, step.Multipliers))
        {
            return false;
        }

        noise = trustsModel ? Math.Max(NoiseLevel, NoisePerTerm * point.N) : NoiseLevel;
        offsets = trustsModel ? (corrector ??= new StepCorrector(point, kkt)).Lengthen(gradient, mu, tau, step, correctedStep) : [];
        point.V.CopyTo(origin, 0);
        (violation, objective, slope) = (Violation(point.Residual), point.Objective + point.Barrier(point.V, mu), step.Slope(gradient));
        WasTiny = IsTiny();
        double shortestUseful = slope < 0 ? Math.Min(ViolationMargin, ObjectiveMargin * violation / -slope) : ViolationMargin;
        double shortest = Math.Max(SmallestStep, ShortestStepSafety * shortestUseful);
        for (double length = point.LongestStep(step.Slots, tau); Backtracks == 0 || length >= shortest; Backtracks++)
        {
            if (point.EvaluateTrial(step.Slots, length)
                && (TryAccept(length, length, step) || (Backtracks == 0 && offsets.Length == 0 && TryCorrections(length))))
            {
                return true;
            }

            length /= Backtracks < ManyBacktracks ? GentleCut : SharpCut;
        }

        point.Reevaluate();
        return false;
    }

    private bool IsTiny()
    {
        for (int k = 0; k < origin.Length; k++)
        {
            if (Math.Abs(step.Slots[k]) > Rounding * (LeastMagnitude + Math.Abs(origin[k])))
            {
                return false;
            }
        }

        return true;
    }

    private bool TryAccept(double newtonLength, double length, NewtonStep taken)
    {
        double trialViolation = Violation(point.TrialResidual), trialObjective = point.TrialObjective + point.Barrier(point.Trial, mu);
        bool descends = slope < 0 && newtonLength * Math.Pow(-slope, SlopeExponent) > Math.Pow(violation, ViolationExponent);
        bool armijo = Filter.AtMost(trialObjective, objective + (Armijo * newtonLength * slope));
        bool progress = descends && violation <= smallViolation
            ? armijo
            : Filter.Improves(trialViolation, trialObjective, violation, objective);
        bool soars = trialObjective - objective > SoaringRise * Math.Max(LeastSoaringScale, Math.Abs(objective));

        // Near the end both measures change by less than their rounding, and then they cannot judge a step.
        bool inNoise = Math.Abs(slope) <= noise * (1 + Math.Abs(objective))
            && trialViolation <= Math.Max(violation, NoiseLevel * (1 + point.M))
            && trialObjective <= objective + (Math.Max(NegligibleChange, noise) * (1 + Math.Abs(objective)));
        if (!(WasTiny || inNoise || (progress && !soars && Filter.Accepts(trialViolation, trialObjective))) || !point.AcceptTrial())
        {
            return false;
        }

        if (!(descends && armijo) && !inNoise)
        {
            Filter.Add(violation, objective);
        }

        Vectors.AddScaled(length, taken.Multipliers, point.Y);
        point.StepBoundMultipliers(origin, taken.Slots, mu, offsets, tau);
        Length = length;
        return true;
    }

    private bool TryCorrections(double newtonLength)
    {
        double previous = Violation(point.TrialResidual), length = newtonLength;
        if (previous < violation || previous == 0)
        {
            return false;
        }

        point.Residual.CopyTo(correctedResidual, 0);
        for (int k = 0; k < MostCorrections; k++)
        {
            Vectors.Combine(length, correctedResidual, point.TrialResidual, correctedResidual);
            if (!kkt.Solve(gradient, correctedResidual, correctedStep.Slots, correctedStep.Multipliers)
                || !point.EvaluateTrial(correctedStep.Slots, length = point.LongestStep(correctedStep.Slots, tau)))
            {
                return false;
            }

            double corrected = Violation(point.TrialResidual);
            if (TryAccept(newtonLength, length, correctedStep))
            {
                return true;
            }

            if (corrected > CorrectionDecay * previous)
            {
                return false;
            }

            previous = corrected;
        }

        return false;
    }
}
