using Perp.Solver.Engine.Auto.Local;
using Perp.Solver.Engine.LinearAlgebra;
using Perp.Solver.Engine.Running;

namespace Perp.Solver.Engine.Auto.Search;

/// <summary>Runs the homotopy again, from other points and with other first penalties: a few planned ones, and then seeded random ones.</summary>
internal sealed class Restarts(long seed, bool firstRunUsedBarrier) : ISearchMove
{
    private int count;

    public bool CanGoOn(Candidate best) => true;

    public Candidate? Step(Lane lane, Candidate best, double workLimit)
    {
        var random = StartingPoints.Stream(seed, ++count);
        var form = lane.Problem.Form;
        double[] Around(double[] centre, double radius) => StartingPoints.Draw(form.Lower, form.Upper, centre, radius, random);
        double Between(double low, double high) => low * Math.Pow(high / low, random.NextDouble());
        double[] origin = new double[form.VariableCount];
        double size = 1 + Math.Min(1e3, Vectors.MaxAbs(best.Trial.X));
        var (x, penalty) = count switch
        {
            1 => (lane.Start.X, 0.01),
            2 => (Around(Vectors.Filled(origin.Length, 1), 0), 1),
            3 => (lane.Start.X, 100),
            _ => (count % 3) switch
            {
                0 => (Around(origin, Between(1, 100)), Between(0.01, 100)),
                1 => (Around(best.Trial.X, size * Between(0.05, 2)), Between(0.01, 100)),
                _ => (Around(lane.Start.X, Between(0.1, 10)), Between(0.01, 100)),
            },
        };
        bool byBarrier = lane.IsQuadratic && (firstRunUsedBarrier ? count % 4 != 0 : count % 4 == 2 && form.VariableCount < 300);
        var settings = new HomotopySettings(penalty, count == 1 ? 3 : Between(3, 10)) { WorkLimit = workLimit };
        if (Tuning.Trace > 0) { Tuning.Log($"  restart {count} penalty={penalty:g2} barrier={byBarrier}"); }
        return lane.Finish(lane.FollowHomotopy(Trial.At(x, form), lane.Open, settings, byBarrier));
    }
}
