using Perp.Solver.Engine.Numerics.Execution;
using static Perp.Solver.Engine.InnerSolvers.CoordinateSearch.CoordinateSearchSettings;

namespace Perp.Solver.Engine.InnerSolvers.CoordinateSearch;

/// <summary>
/// The search for a bound-only QPCC, where changing a variable or flipping a pair costs one row of Q. After a plain descent it runs
/// rounds in which two chains anneal and kick the best point so far. More effort only adds rounds, so it is never worse.
/// </summary>
internal static class BoxSearch
{
    /// <summary>
    /// Returns an exactly feasible point that no move of one variable or pair improves, unless descent along a convex valley was too
    /// slow to finish. It is no worse than a feasible start, and its objective is below -1e20 if the problem was found unbounded.
    /// <paramref name="improved"/> gets a new array, on the calling thread, after the descent and after each round that gains.
    /// </summary>
    public static double[] Run(
        BoxProblem problem, double[] start, SearchEffort effort, long seed, WorkTeam team, Action<double[]> improved, out long moves)
    {
        var model = new BoxModel(problem);
        var seeds = new SplitMix64((ulong)seed);
        Chain leader = new(model, seeds.Next(), team.Stop), follower = new(model, seeds.Next(), team.Stop);
        double[] best = model.Project(start);
        leader.Point.Reset(best);
        double objective = leader.Point.Objective;
        leader.Descend(best);
        if (!Adopt())
        {
            improved([.. best]);
        }

        long roundWork = Math.Min(MostWorkPerRound, model.SweepWork * Math.Min(SweepsPerRound, (long)SweepsPerUnit * model.Units.Length));
        int rounds = model.Units.Length <= 1 ? 0 : RoundsFor(effort);
        for (int round = 0; round < rounds && !leader.Point.IsUnbounded; round++)
        {
            long work = round == 0 ? roundWork / FirstRoundDivisor : roundWork;
            team.For(2, chain => (chain == 0 ? leader : follower).Explore(best, work), parallel: work > SharedWork);
            leader.TakeFrom(follower.Point.X);
            leader.Descend(follower.Point.IsUnbounded ? follower.Point.X : leader.Point.X);
            Adopt();
        }

        moves = leader.Point.Moves + follower.Point.Moves;
        return best;

        bool Adopt()
        {
            if (!(leader.Point.Objective < objective))
            {
                return false;
            }

            bool worthTelling = !(objective - leader.Point.Objective <= ReportedGain * Math.Abs(objective));
            leader.Point.X.CopyTo(best, 0);
            objective = leader.Point.Objective;
            if (worthTelling)
            {
                improved([.. best]);
            }

            return worthTelling;
        }
    }

    private static int RoundsFor(SearchEffort effort) => effort switch
    {
        SearchEffort.Fast => FastRounds,
        SearchEffort.Balanced => BalancedRounds,
        _ => ThoroughRounds,
    };
}
