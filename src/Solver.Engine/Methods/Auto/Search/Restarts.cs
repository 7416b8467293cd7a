using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Methods.Auto.Search;

/// <summary>Runs the homotopy again, from other points and with other settings: a few planned runs, and then seeded random ones.</summary>
internal sealed class Restarts(long seed) : ISearchMove
{
    /// <summary>The rule below assumes basins of like size, and the best one is often among the smallest.</summary>
    private const int Caution = 8;

    private readonly List<double> minima = [];
    private int count, successes;

    public double Share => 1;

    /// <summary>How many times longer than the stopping rule asks to go on.</summary>
    public int Patience { get; set; } = 1;

    /// <summary>
    /// Boender and Rinnooy Kan's rule: after n runs that found w different minima, w(n - 1)/(n - w - 2) are expected in all,
    /// and that is within a half of w once n > 2w² + 3w + 2.
    /// </summary>
    public bool CanGoOn(Candidate best) =>
        successes == 0 || successes <= Caution * Patience * ((2 * minima.Count * minima.Count) + (3 * minima.Count) + 2);

    public Candidate? Step(Lane lane, Candidate best)
    {
        var (start, held, settings) = Plan(lane, best, StartingPoints.Stream(seed, ++count));
        var trial = lane.FollowHomotopy(start, held, settings);
        bool isWorse = best.IsConverged && trial.Objective >= best.Point.Objective - (1e-6 * Math.Abs(best.Point.Objective));

        // The barrier path ends at a strongly stationary point as a rule, so one that is no better needs no finish.
        var found = isWorse && !lane.FollowsEnvelope ? null : lane.FlipBiactivePairs(lane.Finish(trial));
        if (found?.IsConverged ?? trial.End == TrialEnd.Converged)
        {
            double objective = found?.Point.Objective ?? trial.Objective, resolution = 1e-5 / lane.Problem.ObjectiveScale;
            successes++;
            if (!minima.Exists(known => Math.Abs(known - objective) <= resolution + (1e-4 * Math.Abs(known))))
            {
                minima.Add(objective);
            }
        }

        return found;
    }

    private (Trial Start, Held[] Held, HomotopySettings Settings) Plan(Lane lane, Candidate best, Random random)
    {
        var form = lane.Problem.Form;
        Trial Around(double[] centre, double radius) => Trial.At(StartingPoints.Draw(form.Lower, form.Upper, centre, radius, random), form);
        double Between(double low, double high) => low * Math.Pow(high / low, random.NextDouble());
        double[] origin = new double[form.VariableCount];
        double size = 1 + Math.Min(1e3, Vectors.MaxAbs(best.Trial.X));
        bool barrierIsCheap = form.VariableCount < 300;
        var drawn = new HomotopySettings(Between(0.03, 100), Between(3, 10))
        {
            FirstMu = Between(1e-3, 1),
            Beta = 1 - Between(1e-3, 0.2),
            KeepsUserProducts = random.Next(2) == 0,
            ByBarrier = barrierIsCheap && random.Next(3) == 0,
        };

        // A convex problem's homotopy forgets its start, so only kicks and slower paths lead elsewhere.
        if (count > 1 && lane.FollowsEnvelope && lane.Newton.IsConvex && best.IsConverged)
        {
            var slow = new HomotopySettings(Between(10, 1000), Between(3, 6)) { Beta = 1 - Between(1e-3, 2e-2) };
            return (best.Trial, Kick(lane, best, random), slow);
        }

        return count switch
        {
            1 => (lane.Start, lane.Open, new HomotopySettings(lane.FollowsEnvelope ? 30 : 0.03, 3) { Beta = 0.999 }),
            2 => (lane.Start, lane.Open, new HomotopySettings(100, 10) { FirstMu = 1e-3, KeepsUserProducts = false, Beta = 0.9 }),
            3 => (Around(
                Vectors.Filled(origin.Length, 1),
                0), lane.Open, new HomotopySettings(1, 3) { KeepsUserProducts = false, ByBarrier = barrierIsCheap }),
            _ => (count % 8) switch
            {
                0 or 4 => (Around(best.Trial.X, size * Between(0.1, 3)), lane.Open, drawn),
                6 => (Around(best.Trial.X, 0.05), Kick(lane, best, random), drawn),
                2 => (Around(lane.Start.X, Between(0.1, 10)), lane.Open, drawn),
                _ => (Around(origin, Between(1, 30)), lane.Open, drawn),
            },
        };
    }

    /// <summary>
    /// Holds a few random pairs on their other side, which moves a homotopy that would forget its start.
    /// It prefers those whose other side is small: holding a large one at 0 mostly ends far away and worse.
    /// </summary>
    private static Held[] Kick(Lane lane, Candidate best, Random random)
    {
        Held[] held = [.. lane.Open];
        double Distance(int pair) => lane.Problem.SideValue(best.Trial, pair, best.Branch[pair].Other());
        int[] nearestFirst = [.. Vectors.Where(held.Length, pair => Distance(pair) > 1e-7).OrderBy(Distance)];
        int count = nearestFirst.Length, reach = Math.Min(count, 10 + (count / 8));
        for (int flips = count == 0 ? 0 : 1 + random.Next(1 + (int)Math.Log2(count)); flips > 0; flips--)
        {
            int pair = nearestFirst[random.Next(reach)];
            held[pair] = best.Branch[pair].Other();
        }

        return held;
    }
}
