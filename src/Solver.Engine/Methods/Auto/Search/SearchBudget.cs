using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Search;

/// <summary>
/// The work that the search may do, in multiply-adds: about 1e9 make a second. Small problems get milliseconds, which buys dozens of runs;
/// large ones get little more than the routes took; and where those alone took many seconds, a balanced search is left out.
/// </summary>
internal sealed class SearchBudget(
    ProblemStructure structure, double routeWork, bool hasFailedRelaxation = false, double share = 1, bool hasCheapNodes = false)
{
    /// <summary>A search that keeps finding better points may overrun its budget by this factor.</summary>
    public const double MostExtension = 10;

    /// <summary>A round with less work than this is not worth waking a thread for.</summary>
    public const double ParallelWork = 3e6;

    /// <summary>The threads exchange their best points this often in a balanced search.</summary>
    private const int Rounds = 4;

    /// <summary>The least budget is less than a process takes to start, plus some hundred dense factor updates.</summary>
    private const double LeastWork = 2e7, LeastWorkPerSquaredSlot = 2e3;

    /// <summary>That floor ends at some tenths of a second. The envelope's dense kernels do twice the work in that time.</summary>
    private const double HighestFloor = 2e8, HighestEnvelopeFloor = 4e8;

    /// <summary>A balanced search may take this many times the routes' work, up to a few seconds.</summary>
    private const double BalancedRuns = 1.5, MostBalancedWork = 2.5e9;

    /// <summary>Routes that took about ten seconds are all that a balanced effort waits for.</summary>
    private const double LongRouteWork = 1e10;

    /// <summary>A thorough search is this many balanced ones, and holds at least a few whole trials.</summary>
    private const double ThoroughFactor = 30, ThoroughRuns = 3;

    /// <summary>Without a feasible point the floor is this many times higher, and effort fast gets this share of the budget.</summary>
    private const double InfeasibleFactor = 30, FastShare = 0.1;

    /// <summary>A trial may take about a millisecond plus a hundred dense solves, or a few times the routes' work.</summary>
    private const double LeastTrialWork = 1.5e6, TrialSolves = 100, TrialRuns = 3;

    /// <summary>Beyond this many slots a solve is taken to be sparse, and below the other a trial is kept short.</summary>
    private const int DenseSlots = 1000, FewSlots = 100;

    /// <summary>Some hundreds of barrier steps on a banded problem.</summary>
    private const double LongRunWorkPerSlot = 6e5;

    /// <summary>Where restarts disagree, each thread gets this many times the routes' work, within about ten seconds.</summary>
    private const double RuggedRuns = 8, MostRuggedWork = 6e9;

    /// <summary>With up to this many pairs the usual budget already buys hundreds of trials.</summary>
    private const int RuggedPairs = 60;

    /// <summary>
    /// Where its nodes take a few pivots, the tree finds more than the other moves and often ends in a proof, so it gets this many times
    /// their work. On a quadratic one its nodes are dear, and it gets as much as they do only up to this many pairs.
    /// </summary>
    private const double LinearTreeWeight = 5, EvenTreePairs = 20;

    /// <summary>An exhaustive search is for a proof, so the other moves get only a little of it.</summary>
    private const double ExhaustiveTreeWeight = 30;

    /// <summary>The tree's head start is at most a hundredth of a second.</summary>
    private const double MostHeadStart = 1e7;

    /// <summary>Runs that succeed do so early, so on a small problem many short tries beat a few long ones.</summary>
    public double Trial => Math.Max(ShortTrial, structure.Slots < FewSlots ? 0 : Math.Max(TrialRuns * routeWork, LongRun));

    /// <summary>The same for a trial that stays near the best point, and has no use for a long run's work.</summary>
    public double NearTrial => structure.HasLongRuns ? Math.Max(LeastTrialWork, routeWork) : Trial;

    private double ShortTrial => LeastTrialWork + (TrialSolves * structure.Slots * Math.Min(structure.Slots, DenseSlots));

    /// <summary>The work up to which a search goes on once its restarts disagree, or 0 where it has many trials or a tree anyway.</summary>
    public double Rugged => structure switch
    {
        _ when LongRun > 0 => Math.Min(RuggedRuns * routeWork, MostRuggedWork),
        { SuitsEnvelope: true, IsConvex: false, Pairs: > RuggedPairs } => HighestEnvelopeFloor,
        _ => 0,
    };

    /// <summary>A path that the barrier method follows to its end on a large nonlinear problem, however soon the first one ended.</summary>
    private double LongRun => structure.HasLongRuns ? LongRunWorkPerSlot * structure.Slots : 0;

    /// <summary>Each thread's work at one level.</summary>
    public double Of(SearchEffort level, bool isFeasible)
    {
        double floor = share * Math.Min(
            LeastWork + (LeastWorkPerSquaredSlot * structure.Slots * structure.Slots),
            structure.SuitsEnvelope ? HighestEnvelopeFloor : HighestFloor);
        double usual = Math.Max(floor, Math.Min(BalancedRuns * routeWork, MostBalancedWork));
        if (level is SearchEffort.Thorough or SearchEffort.Exhaustive)
        {
            // An exhaustive search is an endless row of these, in turn with its tree and with the other blocks.
            return level == SearchEffort.Thorough ? Math.Max(ThoroughFactor * usual, ThoroughRuns * routeWork) : usual;
        }

        if (!isFeasible)
        {
            // Other branches cannot help where runs have found no point even with the pairs relaxed, and other starts only if they are
            // cheap.
            double patient = Math.Max(Math.Min(InfeasibleFactor * floor, MostBalancedWork), usual);
            return (hasFailedRelaxation && !structure.IsSmall ? 0 : patient) * (level == SearchEffort.Fast ? FastShare : 1);
        }

        // A convex problem's homotopy forgets its start, and on the barrier path the budget buys a few flips among thousands of pairs.
        bool cannotPay = structure is { IsConvex: true, IsLinear: false, SuitsBarrier: true };
        return routeWork > LongRouteWork || cannotPay ? 0 : usual;
    }

    /// <summary>
    /// The work between two exchanges. It is positive wherever the level's budget is, or the search would never end. The larger budget
    /// for a first feasible point is spent in rounds as short as any, so that it ends with that point.
    /// </summary>
    public double Round(SearchEffort level, bool isFeasible)
    {
        double budget = Of(level, isFeasible), balanced = Of(SearchEffort.Balanced, isFeasible: true);
        return (balanced > 0 ? Math.Min(budget, Rounds * balanced) : budget) / Rounds;
    }

    /// <summary>A restart takes several such rounds, so the threads would take turns and never work side by side.</summary>
    public bool RestartOutlasts(double round) => structure.HasLongRuns || routeWork > 2 * round;

    /// <summary>The round where one trial takes about a whole budget.</summary>
    public double LongRound(SearchEffort level, bool isFeasible) => Rounds * Round(level, isFeasible);

    /// <summary>The tree's work for each unit that a thread of the other moves does.</summary>
    private double TreeWeight => hasCheapNodes ? LinearTreeWeight : Math.Min(1, EvenTreePairs / Math.Max(1, structure.Pairs));

    /// <summary>The tree's work in all at one level.</summary>
    public double OfTree(SearchEffort level, bool isFeasible) => (level, structure.IsConvex) switch
    {
        (SearchEffort.Exhaustive, true) => ExhaustiveTreeWeight * Of(level, isFeasible),
        (SearchEffort.Balanced, true) => Math.Min(TreeWeight * Of(level, isFeasible), MostBalancedWork),
        _ => TreeWeight * Of(level, isFeasible),
    };

    /// <summary>The work that the tree of a convex problem does alone, before the other moves begin.</summary>
    public double HeadStart(bool isFeasible) => hasCheapNodes
        ? OfTree(SearchEffort.Balanced, isFeasible) / Rounds
        : Math.Min(Of(SearchEffort.Balanced, isFeasible) / Rounds, MostHeadStart);
}
