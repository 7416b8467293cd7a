namespace Perp.Solver.Engine.InnerSolvers.InteriorPoint;

/// <summary>
/// The tolerances and budgets of the interior-point method, in the units of the scaled problem. μ is the barrier parameter, θ the violation
/// ‖c(x) - s‖₁, φ the barrier objective and δ the shift of the Hessian. Work is what <c>Resources</c> counts.
/// </summary>
internal static class InteriorPointSettings
{
    // The start.

    /// <summary>
    /// Limits are equal if their gap is at most this share of their size, which leaves no room for a barrier. The size is capped so that an
    /// infinite limit fixes nothing.
    /// </summary>
    public const double FixedWidth = 1e-14, LargestFixedScale = 1e14;

    /// <summary>A start moves inside a limit by μ times the limit's size, but by at most this share of it.</summary>
    public const double LargestPush = 1e-2;

    /// <summary>
    /// Where the functions are undefined after that push, these are tried in turn: a fraction of it, next to none, and a deep one.
    /// </summary>
    public const double GentlePushFactor = 1e-3, LeastPush = 1e-12, DeepPush = 0.3;

    /// <summary>Least-squares multipliers above this suggest nearly dependent rows, and zeros replace them.</summary>
    public const double LargestMultiplierEstimate = 1e3;

    // The barrier path.

    /// <summary>A barrier problem is solved at an error of this × μ, since its solution is itself off by the order of μ.</summary>
    public const double BarrierErrorPerMu = 10;

    /// <summary>The next μ is μ to this power, which converges superlinearly, kept between these two shares of μ.</summary>
    public const double SlowestMuDecay = 0.2, FastestMuDecay = 0.02, MuExponent = 1.5;

    /// <summary>The mean multiplier above which ‖∇L‖ is measured relative to it, as its rounding grows with it.</summary>
    public const double MultiplierScale = 100;

    /// <summary>The rounding of a distance from a limit, relative to the limit.</summary>
    public const double DistanceRounding = 1e-15;

    /// <summary>The slope, over μ, of a linear term that keeps a slot with one limit from running away under its barrier.</summary>
    public const double BarrierDrift = 1e-5;

    /// <summary>The factor by which a bound's multiplier may stray from μ/distance.</summary>
    public const double MultiplierRange = 1e10;

    /// <summary>
    /// The range of a running product of distances, which leaves room for one more factor before it overflows or vanishes.
    /// </summary>
    public const double SmallestProduct = 1e-100, LargestProduct = 1e100;

    /// <summary>
    /// The equations give way by this × μ for each unit that their multipliers move. Where the limits have no interior, as is common with
    /// pairs, the multipliers would otherwise grow without bound.
    /// </summary>
    public const double Softness = 1e-6;

    /// <summary>The least ν of equations that give way: below it they are exact to rounding.</summary>
    public const double LeastCompliance = 1e-16;

    /// <summary>Each variable gets at least this share of δ, and all of it if no row of H is larger than the second figure.</summary>
    public const double LeastShiftShare = 1e-8, OrdinaryCurvature = 1;

    /// <summary>Divergence: ‖x‖∞ this many times 1 + that of the start, or an objective below this.</summary>
    public const double DivergentGrowth = 1e12, DivergentObjective = -1e30;

    /// <summary>The violation below which a lack of progress is put down to the objective, and not to the constraints.</summary>
    public const double NearlyFeasible = 1e-6;

    // Damping of the main step, which is a least δ.

    /// <summary>Factorisations and searches for one step: one as it comes, and one more with damping.</summary>
    public const int StepAttempts = 2;

    /// <summary>
    /// Up to the first count of backtracks the model was good and damping falls. From the second it was poor: damping rises, and the search
    /// cuts faster.
    /// </summary>
    public const int FewBacktracks = 1, ManyBacktracks = 4;

    /// <summary>The factor by which damping rises above the last δ, or falls.</summary>
    public const double DampingFactor = 10;

    /// <summary>
    /// Rising damping starts from the first. Falling damping is dropped at the second, which restores Newton's convergence.
    /// </summary>
    public const double LeastRaisedDamping = 1e-7, NegligibleDamping = 1e-9;

    /// <summary>
    /// After a failed step, damping is at least this, and this many times the last δ, so that the next direction differs.
    /// </summary>
    public const double LeastRetryDamping = 1e-4, RetryDampingFactor = 100;

    /// <summary>The cap on damping, beyond which steps would be too short to make progress.</summary>
    public const double LargestDamping = 1e4;

    // The KKT system.

    /// <summary>About √ε: a pivot this small amplifies rounding no more than refinement can mend.</summary>
    public const double StaticRegularisation = 1e-9;

    /// <summary>Steps of iterative refinement, which take the static regularisation out of a solution again.</summary>
    public const int MostRefinements = 6;

    /// <summary>
    /// The relative residual at which refinement stops. A loose one is μ within these: a barrier problem is only solved to
    /// some μ, and a second solve costs a good part of a step.
    /// </summary>
    public const double RefinementTolerance = 1e-9, LoosestRefinement = 1e-5;

    /// <summary>
    /// δ for a wrong inertia: the first ever tried, the least tried later, and that at which the factorisation is given up.
    /// </summary>
    public const double FirstShift = 1e-4, LeastShift = 1e-10, LargestShift = 1e30;

    /// <summary>Factors on a δ that failed: bold while no δ has worked, and finer once its size is known.</summary>
    public const double FirstShiftGrowth = 100, ShiftGrowth = 8;

    /// <summary>The search starts at the last δ that worked over this, so that δ can fade.</summary>
    public const double ShiftDecay = 3;

    /// <summary>Where the damping alone gave a wrong inertia, the next δ is at least this many times as large.</summary>
    public const double ShiftOverDamping = 4;

    /// <summary>After a δ above this, the next step is likely to need one too.</summary>
    public const double PersistentShift = 1e-5;

    /// <summary>Then only one in this many steps spends a factorisation on trying without.</summary>
    public const int StepsPerUncorrectedTry = 4;

    /// <summary>The softness of a least-squares estimate, which keeps it finite where rows are dependent.</summary>
    public const double ProjectionSoftness = 1e-8;

    /// <summary>A row whose diagonal in the Schur complement is no more than this is empty, and gets unit scale.</summary>
    public const double EmptyRowDiagonal = 1e-30;

    /// <summary>Added to a slack's curvature, so that a slack without limits has a finite compliance.</summary>
    public const double LeastSlackCurvature = 1e-20;

    /// <summary>The compliance from which a slack's step is read from its row, as it would magnify the multiplier's rounding.</summary>
    public const double LooseCompliance = 1e6;

    // Correctors, each of which costs a solve.

    /// <summary>A step that the limits allow this share of is not worth correcting.</summary>
    public const double LongEnoughStep = 0.9;

    /// <summary>A corrector aims at the step's length times the first figure plus the second: a gain that a solve can deliver.</summary>
    public const double AimedStepFactor = 1.5, AimedStepGain = 0.3;

    /// <summary>A product within this factor of where the path would have it does not block the step, and is left alone.</summary>
    public const double CentralSpread = 10;

    /// <summary>A corrected step replaces the plain one if it is longer by this factor.</summary>
    public const double LeastLengthening = 1.01;

    // The filter and its line search.

    /// <summary>A point must lower θ or φ by these shares of θ, so that iterates cannot gather at an infeasible point.</summary>
    public const double ViolationMargin = 1e-5, ObjectiveMargin = 1e-8;

    /// <summary>
    /// Multiples of the first θ, or of 1. No point above the first is accepted, and below the second a descent step must lower φ.
    /// </summary>
    public const double LargestViolationFactor = 1e4, SmallViolationFactor = 1e-4;

    /// <summary>
    /// A descent step has length × (-slope)^2.3 > θ^1.1. Fast local convergence needs the first power above twice the second.
    /// </summary>
    public const double SlopeExponent = 2.3, ViolationExponent = 1.1;

    /// <summary>The share of the predicted fall of φ that a descent step must achieve.</summary>
    public const double Armijo = 1e-8;

    /// <summary>
    /// A step covers at most a share τ = 1 - μ of the distance to a limit. τ is at least the first and 1 - τ at least the second, so steps
    /// are neither timid nor end on the limit.
    /// </summary>
    public const double LeastBoundaryFraction = 0.99, LeastBoundaryGap = 1e-8;

    /// <summary>Divisors of a rejected length, before and after <see cref="ManyBacktracks"/>.</summary>
    public const double GentleCut = 2, SharpCut = 4;

    /// <summary>The share of the Newton step below which no search goes.</summary>
    public const double SmallestStep = 1e-12;

    /// <summary>
    /// The search gives up at this share of the length at which the linear models can no longer meet the filter's margins.
    /// </summary>
    public const double ShortestStepSafety = 0.05;

    /// <summary>Second-order corrections of one step. Each costs a solve and an evaluation.</summary>
    public const int MostCorrections = 3;

    /// <summary>A correction must lower θ to this share for another to be tried.</summary>
    public const double CorrectionDecay = 0.99;

    /// <summary>No gain in θ pays for a rise of φ by this many times |φ|, which counts as at least the second figure.</summary>
    public const double SoaringRise = 1e5, LeastSoaringScale = 10;

    /// <summary>The relative change of a value or a slot that is only rounding: some fifty times ε.</summary>
    public const double Rounding = 1e-14;

    /// <summary>Added to a size in a relative test, so that the test can pass at 0.</summary>
    public const double LeastMagnitude = 1e-3;

    /// <summary>A slope relative to 1 + |φ|, or a θ for each row, that is lost in the rounding of sums.</summary>
    public const double NoiseLevel = 1e-13;

    /// <summary>A long sum drops each term that is below this share of it, so its rounding grows with the number of variables.</summary>
    public const double NoisePerTerm = 1e-16;

    /// <summary>A relative change of the objective that counts as none.</summary>
    public const double NegligibleChange = 1e-11;

    // Progress on one barrier problem.

    /// <summary>Steps up to this share of Newton's are short. A run of them is forgiven if it lowers θ to the second share.</summary>
    public const double ShortStep = 0.02, ShortStepsDecay = 0.8;

    /// <summary>Short steps in a row that call for restoration, and that end the barrier problem.</summary>
    public const int ShortStepsToCrawl = 12, ShortStepsToStall = 36;

    /// <summary>
    /// Steps in a row without a change of the objective that end it. A step lost in rounding is surer evidence, and counts as several.
    /// </summary>
    public const int IdleStepsToStall = 6, IdleStepsPerTinyStep = 3;

    /// <summary>
    /// On a degenerate problem the error may level off above its goal. Below this one, a barrier problem is left after so many steps that
    /// have not halved it: a smaller μ, or the active-set method after it, does better.
    /// </summary>
    public const double AcceptableError = 1e-5;
    public const int LevelStepsToStall = 15;

    /// <summary>So is one on which so many damped steps have neither halved the error nor moved the objective by this share.</summary>
    public const double CrawlShare = 1e-3;
    public const int CrawlSteps = 30;

    // Restoration, where ν is the size of the residual.

    /// <summary>Shares of the first θ at which restoration ends: if the filter accepts the point, and whatever the filter says.</summary>
    public const double RestoredShare = 0.5, SurelyRestoredShare = 1e-3;

    /// <summary>
    /// μ starts at no less than the first share of ν, and stays within the second so that the barrier does not outweigh the violation.
    /// </summary>
    public const double LeastMuPerResidual = 1e-4, LargestMuPerResidual = 0.1;

    /// <summary>The factor on μ from one stage to the next. A stage also ends when the residual has fallen to this share of ν.</summary>
    public const double RestorationDecay = 0.1;

    /// <summary>The finest error asked of a stage, and the μ/residual at which the barrier no longer explains the violation.</summary>
    public const double RestorationTolerance = 1e-7;

    /// <summary>The residual is compared every so many steps, and this many stalls in a row mark a local minimum.</summary>
    public const int StepsPerStallCheck = 8, MostStalls = 3;

    /// <summary>A stall leaves the residual's norm above this share of that at the last check.</summary>
    public const double StallShare = 0.998;

    /// <summary>The share of the predicted fall of the merit function that a step must achieve.</summary>
    public const double RestorationArmijo = 1e-4;

    /// <summary>Trials along one direction, after which more damping is the better remedy.</summary>
    public const int MostRestorationTrials = 12;

    /// <summary>The divisor of a rejected length.</summary>
    public const double RestorationCut = 3;

    /// <summary>The damping at the start, and its floor, from which a factor can still raise it.</summary>
    public const double FirstRestorationDamping = 1e-4, LeastRestorationDamping = 1e-12;

    /// <summary>Factors on the damping after a full step, and after one with more than <see cref="FewBacktracks"/>.</summary>
    public const double RestorationDampingDecay = 0.2, RestorationDampingGrowth = 5;

    /// <summary>
    /// After a failed step, damping is at least this and grows by this factor, which turns the direction towards steepest descent.
    /// </summary>
    public const double LeastDampingAfterFailure = 1e-6, DampingGrowthAfterFailure = 1e3;

    /// <summary>Beyond this damping the direction is steepest descent, so a failure marks a local minimum of the violation.</summary>
    public const double HopelessDamping = 1e8;

    // Work.

    /// <summary>The fixed work of an iteration, and that of evaluating one entry of the KKT matrix.</summary>
    public const double IterationOverheadWork = 2000, EvaluationWorkPerEntry = 12.0;

    /// <summary>The passes over a slot count as this many entries.</summary>
    public const int EntriesPerSlot = 4;
}
