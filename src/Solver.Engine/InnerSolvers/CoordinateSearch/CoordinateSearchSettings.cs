namespace Perp.Solver.Engine.InnerSolvers.CoordinateSearch;

/// <summary>
/// The tolerances and budgets of the coordinate search. The unit of work is one entry of a row of Q, and a sweep is the work of moving
/// every variable once.
/// </summary>
internal static class CoordinateSearchSettings
{
    // Work and rounds.

    /// <summary>The work of looking at a unit, and of a move besides its row.</summary>
    public const int VisitWork = 20, MoveWork = 20;

    /// <summary>The work between looks at the stop signal, which keeps them out of the cost of a move.</summary>
    public const long WorkBetweenPolls = 5_000_000;

    /// <summary>A chain's sweeps in a full round, and the most for each unit, since small problems need fewer.</summary>
    public const int SweepsPerRound = 110, SweepsPerUnit = 12;

    /// <summary>The cap on a chain's work in a round, so that a huge problem still finishes rounds.</summary>
    public const long MostWorkPerRound = 400_000_000;

    /// <summary>The work of a round above which a second thread repays waking it.</summary>
    public const long SharedWork = 300_000;

    /// <summary>The first round is this many times shorter, so that a good point comes early.</summary>
    public const int FirstRoundDivisor = 4;

    /// <summary>Rounds for each effort. A longer search begins with the rounds of a shorter one.</summary>
    public const int FastRounds = 1, BalancedRounds = 4, ThoroughRounds = 40;

    /// <summary>The relative gain above which a point is news, and not the same minimum polished.</summary>
    public const double ReportedGain = 1e-9;

    // Descent.

    /// <summary>The relative gain that a full descent ignores: the objective's rounding.</summary>
    public const double DescentPrecision = 1e-15;

    /// <summary>
    /// Coordinate descent that takes more sweeps than this is creeping along a valley, which is a job for Newton's method.
    /// </summary>
    public const int MostSweeps = 60;

    /// <summary>A row longer than the count of units over this disturbs so many that taking all in turn is cheaper than a queue.</summary>
    public const int LongRowDivisor = 4;

    // Annealing.

    /// <summary>The share of a round that goes to annealing. Kicks get the rest.</summary>
    public const double AnnealingShare = 0.7;

    /// <summary>The descent after annealing gets at most the annealing's work over this.</summary>
    public const int QuenchDivisor = 2;

    /// <summary>
    /// Temperatures, as shares of the median uphill move at a local minimum and of a small one. At first many moves pass, and at last
    /// hardly any.
    /// </summary>
    public const double FirstTemperature = 0.35, LastTemperature = 0.3;

    /// <summary>The small uphill move is the one whose rank is the count of them over this.</summary>
    public const int SmallRiseDivisor = 10;

    /// <summary>The rise, in temperatures, from which a move is refused without a draw: exp(-8) is about 1 in 3000.</summary>
    public const double HighestJump = 8;

    /// <summary>The gain, in temperatures, below which a step along an axis is lost in the heat.</summary>
    public const double NegligibleGain = 0.01;

    // Kicks.

    /// <summary>The units in one kick, which keeps its repair local.</summary>
    public const int MostKickedUnits = 4;

    /// <summary>The sweeps that each of a kick's two descents may take, so that one valley cannot use up the round.</summary>
    public const int SweepsToSettle = 20;

    /// <summary>The relative gain, shared among the variables, that these descents ignore. They need only tell better from worse.</summary>
    public const double KickPrecision = 1e-8;

    /// <summary>
    /// A rise this many times the objective, to a bound that stands for infinity, would leave only rounding error behind.
    /// </summary>
    public const double LargestRise = 1e5;

    // Unbounded problems.

    /// <summary>
    /// An objective below the first ends the search. A move along an unbounded ray aims to fall by the second, well past it.
    /// </summary>
    public const double UnboundedObjective = -1e21, RayDrop = 1e23;

    /// <summary>The slope, relative to the sum of its terms' sizes, that may be only rounding.</summary>
    public const double SlopeRounding = 1e-11;
}
