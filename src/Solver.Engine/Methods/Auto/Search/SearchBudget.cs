using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Search;

/// <summary>
/// The work that the search may do, in multiply-adds: about 1e9 make a second. Small problems get milliseconds, which buys dozens of runs;
/// large ones get little more than the routes took; and where those alone took many seconds, a balanced search is left out.
/// </summary>
internal sealed class SearchBudget(ProblemStructure structure, double routeWork, bool hasFailedRelaxation = false)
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

    /// <summary>The tree's head start is at most a hundredth of a second.</summary>
    private const double MostHeadStart = 1e7;

    /// <summary>Runs that succeed do so early, so on a small problem many short tries beat a few long ones.</summary>
    public double Trial => Math.Max(
        LeastTrialWork + (TrialSolves * structure.Slots * Math.Min(structure.Slots, DenseSlots)),
        structure.Slots < FewSlots ? 0 : Math.Max(TrialRuns * routeWork, LongRun));

    /// <summary>The work up to which a search goes on once its restarts disagree, or 0 where it has many trials or a tree anyway.</summary>
    public double Rugged => structure switch
    {
        _ when LongRun > 0 => Math.Min(RuggedRuns * routeWork, MostRuggedWork),
        { SuitsEnvelope: true, IsConvex: false, Pairs: > BranchAndBound.MostPairsWithoutBounds } => HighestEnvelopeFloor,
        _ => 0,
    };

    /// <summary>A path that the barrier method follows to its end on a large nonlinear problem, however soon the first one ended.</summary>
    private double LongRun =>
        structure is { SuitsBarrier: true, IsQuadratic: false, Pairs: > 0 } ? LongRunWorkPerSlot * structure.Slots : 0;

    /// <summary>One run does not justify the word infeasible, so without a feasible point even effort fast searches.</summary>
    public static SearchEffort[] Levels(SearchEffort effort, bool isFeasible)
    {
        SearchEffort[] all = [SearchEffort.Fast, SearchEffort.Balanced, SearchEffort.Thorough];
        return all[(isFeasible ? 1 : 0)..(Array.IndexOf(all, effort) + 1)];
    }

    /// <summary>Each thread's work at one level.</summary>
    public double Of(SearchEffort level, bool isFeasible)
    {
        double floor = Math.Min(
            LeastWork + (LeastWorkPerSquaredSlot * structure.Slots * structure.Slots),
            structure.SuitsEnvelope ? HighestEnvelopeFloor : HighestFloor);
        double usual = Math.Max(floor, Math.Min(BalancedRuns * routeWork, MostBalancedWork));
        if (level == SearchEffort.Thorough)
        {
            return Math.Max(ThoroughFactor * usual, ThoroughRuns * routeWork);
        }

        if (!isFeasible)
        {
            // Other branches cannot help where runs have found no point even with the pairs relaxed, and other starts only if they are
            // cheap.
            double patient = Math.Max(Math.Min(InfeasibleFactor * floor, MostBalancedWork), usual);
            return (hasFailedRelaxation && !structure.IsSmall ? 0 : patient) * (level == SearchEffort.Fast ? FastShare : 1);
        }

        return routeWork > LongRouteWork ? 0 : usual;
    }

    /// <summary>The work between two exchanges. It is positive wherever the level's budget is, or the search would never end.</summary>
    public double Round(SearchEffort level, bool isFeasible)
    {
        double budget = Of(level, isFeasible), balanced = Of(SearchEffort.Balanced, isFeasible);
        return (balanced > 0 ? Math.Min(budget, Rounds * balanced) : budget) / Rounds;
    }

    /// <summary>The work that the tree of a convex problem does alone, before the other moves begin.</summary>
    public double HeadStart(bool isFeasible) => Math.Min(Of(SearchEffort.Balanced, isFeasible) / Rounds, MostHeadStart);
}
