namespace Perp.Solver.Engine.InnerSolvers.Newton;

/// <summary>
/// The tolerances and budgets of Newton's method on the envelope and of the method of multipliers. They are in the units of a <see
/// cref="QuadraticProgram"/> with rows of unit length and an objective of unit size. Work is what <c>Resources</c> counts.
/// </summary>
internal static class NewtonSettings
{
    // The method of multipliers.

    /// <summary>
    /// Subproblems in one solve, and those in a row that neither gain nor change a parameter, after which more would only repeat them.
    /// </summary>
    public const int MostSubproblems = 100, MostIdleSubproblems = 4;

    /// <summary>The cap on the weight, which multiplies the rounding of the slots into the multipliers.</summary>
    public const double LargestWeight = 1e9;

    /// <summary>With unit rows, a Cholesky factor cannot tell a shift below weight × 1e-15 from 0.</summary>
    public const double SmallestShiftPerWeight = 1e-14;

    /// <summary>The proximal term starts at this over the weight, so that it fades as the limits harden.</summary>
    public const double ProximalTimesWeight = 1e-3;

    /// <summary>The factor by which the weight or the proximal term changes when a residual is slow to fall.</summary>
    public const double AdjustmentFactor = 10;

    /// <summary>
    /// The factor on the weight after a subproblem diverged: the penalty may have been too weak for Q's negative curvature.
    /// </summary>
    public const double WeightGrowthOnDivergence = 100;

    /// <summary>
    /// Shares of the last residual. One that stays above the first calls for an adjustment, and above the second it has not gained.
    /// </summary>
    public const double BriskDecay = 0.1, SlowestDecay = 0.7;

    /// <summary>
    /// The first subproblem's tolerance on ‖∇s‖∞, and its factor for each later one. Early multipliers do not repay an exact solve.
    /// </summary>
    public const double FirstInexactness = 1e-4, InexactnessDecay = 0.1;

    /// <summary>That tolerance is also at most this share of the multipliers' last change, so that its error does not steer them.</summary>
    public const double InexactnessPerMultiplierChange = 1e-3;

    /// <summary>The finest tolerance, as a share of the dual goal. The rest is left for the proximal term's gradient.</summary>
    public const double DualGoalShare = 0.3;

    /// <summary>The rounding of a slot, relative to the sum of its terms' sizes: about 2ε.</summary>
    public const double SlotRounding = 4e-16;

    /// <summary>
    /// A Farkas certificate is sought only beyond this primal residual and weight, where the violation, and not rounding or the objective,
    /// drives the multipliers.
    /// </summary>
    public const double LeastViolationForCertificate = 1e-9, LeastWeightForCertificate = 1e3;

    /// <summary>The Lagrangian estimates the dual bound only near its minimum: at a dual residual up to this.</summary>
    public const double LargestResidualForBound = 1e-5;

    /// <summary>That estimate allows for a minimiser this many times further off than x is from 0.</summary>
    public const double BoundSafetyFactor = 10;

    /// <summary>The ∞-norm from which a subproblem's move is so far beyond unit size that it may follow a ray.</summary>
    public const double ShortestRay = 1e5;

    /// <summary>What counts as 0 along a ray: a slot's change for each unit of length, and the curvature for each unit squared.</summary>
    public const double RayDrift = 1e-7, RayCurvature = 1e-14;

    /// <summary>The proximal term's gradient, proximal × length, above which it is that term that holds the move back.</summary>
    public const double LeastRaySlope = 1e-6;

    // One subproblem.

    /// <summary>The envelope's β until the caller sets one. It matters only where pairs are coupled.</summary>
    public const double InitialBeta = 0.9;

    /// <summary>The largest multiplier that is kept as a guess. Its rounding, ε times this, is about 1e-9.</summary>
    public const double LargestStartingMultiplier = 1e7;

    /// <summary>
    /// A slot keeps its curvature while its force, weight × distance from the limit, is within this share of the tolerance.
    /// </summary>
    public const double HoldingBandShare = 0.01;

    /// <summary>The gradient, relative to its largest terms, below which it may be mere rounding.</summary>
    public const double GradientRounding = 1e-12;

    /// <summary>A step at that level is idle unless the gradient falls below this share of the least so far.</summary>
    public const double GradientDecay = 0.5;

    /// <summary>Idle steps in a row that end the subproblem.</summary>
    public const int MostIdleSteps = 2;

    /// <summary>Divergence: a step this many times 1 + ‖x‖∞, which leaves few digits of x, or an ‖x‖∞ this large.</summary>
    public const double DivergentStep = 1e13, DivergentSize = 1e30;

    /// <summary>An exact Hessian that was indefinite is likely to be so again, and each try costs a factorisation.</summary>
    public const int StepsBetweenExactTries = 8;

    /// <summary>
    /// Factors on a shift that failed: bold while no shift has worked, and finer once its size is known. The search starts one finer factor
    /// below the last that worked.
    /// </summary>
    public const double FirstShiftGrowth = 100, ShiftGrowth = 8;

    /// <summary>A matrix of unit scale that this shift does not make definite is taken to be beyond repair.</summary>
    public const double LargestShift = 1e20;

    // The exact line search.

    /// <summary>Evaluations in one search, which bounds it where rounding hides the right piece.</summary>
    public const int MostTrials = 80;

    /// <summary>The rounding of φ and of φ′, relative to the size of their terms.</summary>
    public const double ValueRounding = 1e-13, SlopeRounding = 1e-14;

    /// <summary>A step is a minimiser once |φ′| is this share of its value at 0.</summary>
    public const double FlatSlopeShare = 1e-9;

    /// <summary>The width of a bracket, relative to its lower end, at which its ends are as good as equal.</summary>
    public const double NarrowestBracket = 1e-12;

    /// <summary>The factor by which a trial grows while the bracket has no upper end, or shrinks while its lower end is 0.</summary>
    public const double BracketFactor = 4;

    /// <summary>The multiple of the Newton step at which a φ that still falls is taken to fall for ever.</summary>
    public const double EndlessStep = 1e25;

    // The linear systems.

    /// <summary>Variables up to which a dense factor is too cheap to be worth a sparse analysis.</summary>
    public const int LargestAlwaysDense = 30;

    /// <summary>Entries in Q's triangle, over n², from which a sparse factor has little left to save.</summary>
    public const double DenseHessianShare = 0.2;

    /// <summary>Entries in the rows, over n², from which a sparse factor costs too much even without fill, and is not analysed.</summary>
    public const double DenseRowsShare = 0.25;

    /// <summary>The work of a sparse factorisation and solve, over n², above which updating a dense factor is preferred.</summary>
    public const double MostSparseStepWork = 3;

    /// <summary>Rank-one terms in one rank-k update, which bounds the workspace at this many vectors.</summary>
    public const int BlockSize = 128;

    /// <summary>Rank-one terms for each slot after which the dense matrix is rebuilt, to shed their rounding.</summary>
    public const int TermsPerSlotBetweenRebuilds = 8;

    /// <summary>The share of its last weight below which the dense matrix is rebuilt.</summary>
    public const double LargestWeightDrop = 1e-4;

    /// <summary>A change of a slot's curvature, which is of unit size, that is only rounding.</summary>
    public const double NegligibleCurvature = 1e-15;

    // Work.

    /// <summary>The fixed work of a Newton step, and that of one slot in one trial of the line search.</summary>
    public const double StepOverheadWork = 500, TrialWorkPerSlot = 3.0;

    /// <summary>The work of a slot in a product, besides that of its entries, which is 1 each.</summary>
    public const double ProductWorkPerSlot = 10.0;

    /// <summary>Above this many entries for each slot, rows run on SIMD and an entry takes this much work.</summary>
    public const double LongRowLength = 16.0, LongRowEntryWork = 0.4;

    /// <summary>Work over n²: of a dense solve, of an update of the factor, and of each term in that update.</summary>
    public const double DenseSolveWork = 0.3, DenseUpdateWork = 0.2, DenseUpdateWorkPerTerm = 0.1;

    /// <summary>Work over n² of a term in a rank-k update. A factorisation counts as n/3 of them.</summary>
    public const double BlockedWorkPerTerm = 0.03;
}
