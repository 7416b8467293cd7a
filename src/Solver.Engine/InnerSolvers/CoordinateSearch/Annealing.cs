using System.Runtime.CompilerServices;
using static Perp.Solver.Engine.InnerSolvers.CoordinateSearch.CoordinateSearchSettings;

namespace Perp.Solver.Engine.InnerSolvers.CoordinateSearch;

/// <summary>
/// Simulated annealing, for the variables that an indefinite Q drives to their bounds. Most proposals are refused in constant time,
/// which makes it cheaper than any search that ranks all moves, on dense and sparse problems alike.
/// </summary>
internal static class Annealing
{
    /// <summary>Heats a local minimum and cools it geometrically over the given work. Does nothing if no unit can go uphill.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Run(BoxPoint point, long work, SplitMix64 random, double[] scratch)
    {
        var (hot, cold) = Temperatures(point, scratch);
        int units = point.Model.Units.Length;
        for (long start = point.Work; hot > 0 && point.MayGoOn(start + work);)
        {
            double temperature = hot * Math.Pow(cold / hot, (double)(point.Work - start) / work), inverse = 1 / temperature;
            for (int unit = 0; unit < units; unit++)
            {
                var move = point.Propose(unit, NegligibleGain * temperature);
                double jump = move.Change * inverse;
                if (jump < 0 || (jump < HighestJump && random.Passes(jump)))
                {
                    point.Make(move);
                    if (!point.MayGoOn(start + work))
                    {
                        return;
                    }
                }
            }
        }
    }

    private static (double Hot, double Cold) Temperatures(BoxPoint point, double[] rises)
    {
        int count = 0;
        for (int unit = 0; unit < point.Model.Units.Length; unit++)
        {
            rises[count] = point.Propose(unit, double.PositiveInfinity).Change;
            count += rises[count] > 0 && double.IsFinite(rises[count]) ? 1 : 0;
        }

        Array.Sort(rises, 0, count);
        return count == 0 ? (0, 0) : (FirstTemperature * rises[count / 2], LastTemperature * rises[count / SmallRiseDivisor]);
    }
}
