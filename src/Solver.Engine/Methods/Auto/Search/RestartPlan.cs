using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Methods.Auto.Search;

/// <summary>Where a restart begins and how it runs: three planned runs that differ most from the first, and then random ones.</summary>
internal sealed class RestartPlan(Workspace workspace, Candidate best, Random random, bool hasHomotopyFailed)
{
    /// <summary>Below this many variables a barrier run costs about as much as one on the envelope.</summary>
    private const int CheapBarrierVariables = 300;

    /// <summary>A kick picks among the pairs with the smallest other side: these few, and one in so many of the rest.</summary>
    private const int LeastKickReach = 10, KickReachDivisor = 8;

    /// <summary>One random run of the barrier method in so many is a relaxation.</summary>
    private const int RelaxedOneIn = 3;

    /// <summary>The radius of the noise that goes with a kick, enough to break a symmetry.</summary>
    private const double KickRadius = 0.05;

    /// <summary>Random runs draw from these ranges, which reach from a run that forgets its start to one that stays beside it.</summary>
    private static readonly (double Low, double High) Penalties = (0.03, 100), Growths = (3, 10), Mus = (1e-3, 1), BetaGaps = (1e-3, 0.2);

    /// <summary>A relaxation's first τ and μ, and a weak penalty.</summary>
    private static readonly (double, double) FirstTaus = (0.3, 30), RelaxationMus = (1e-4, 0.1), WeakPenalties = (1e-4, 1e-2);

    /// <summary>A slow path, on which the pairs choose their sides late.</summary>
    private static readonly (double, double) SlowPenalties = (10, 1000), SlowGrowths = (3, 6), SlowBetaGaps = (1e-3, 2e-2);

    /// <summary>The radius around the best point, in units of its size, and those around the start and the origin.</summary>
    private static readonly (double, double) BestRadii = (0.1, 3), StartRadii = (0.1, 10), OriginRadii = (1, 30);

    /// <summary>The planned runs: slow, stiff, and with products that are measured on the scaled sides.</summary>
    private static readonly HomotopySettings SlowHull = new(0.03, 3) { Beta = 0.999 }, SlowEnvelope = SlowHull with { FirstPenalty = 30 };
    private static readonly HomotopySettings Stiff = new(100, 10) { FirstMu = 1e-3, KeepsUserProducts = false, Beta = 0.9 };
    private static readonly HomotopySettings Scaled = new(1, 3) { KeepsUserProducts = false };

    private static readonly HomotopySettings[] Relaxations =
        [HomotopySettings.BoldRelaxation, HomotopySettings.WeakPenalty, HomotopySettings.Relaxation];

    /// <summary>
    /// Random runs take turns, so that even a few cover every kind. Half begin around 0, since only those forget the start and the best
    /// point.
    /// </summary>
    private static readonly Origin[] Turns =
        [Origin.Best, Origin.Zero, Origin.Start, Origin.Zero, Origin.Best, Origin.Zero, Origin.Kick, Origin.Zero];

    private enum Origin
    {
        Zero,
        Start,
        Best,
        Kick,
    }

    public (Trial Start, Held[] Held, HomotopySettings Settings) Numbered(int number)
    {
        var (structure, open) = (workspace.Structure, workspace.Open);

        // A point that has run away may be the least violating one, and still says nothing of where a feasible one lies.
        double[] centre = !best.IsFeasible && workspace.HasRunAway(best) ? new double[structure.Variables] : best.Trial.X;
        double size = 1 + Math.Min(AutoTolerances.LargestTypicalSize, Vectors.MaxAbs(centre));
        bool barrierIsCheap = structure.Variables < CheapBarrierVariables;
        var drawn = new HomotopySettings(Draw(Penalties), Draw(Growths))
        {
            FirstMu = Draw(Mus),
            Beta = 1 - Draw(BetaGaps),
            KeepsUserProducts = random.Next(2) == 0,
            ByBarrier = barrierIsCheap && random.Next(3) == 0,
        };

        // Before the first restart comes the usual homotopy, for a frame that has not had it.
        if (number == 0)
        {
            return (workspace.Start, open, new HomotopySettings(1, Growths.High));
        }

        // A convex problem's homotopy forgets its start, so only kicks and slower paths lead elsewhere.
        bool trustsEnvelope = structure.SuitsEnvelope && !hasHomotopyFailed;
        if (number > 1 && trustsEnvelope && structure.IsConvex && best.IsConverged)
        {
            var slow = new HomotopySettings(Draw(SlowPenalties), Draw(SlowGrowths)) { Beta = 1 - Draw(SlowBetaGaps) };
            return (best.Trial, Kick(), slow);
        }

        // A run of the barrier method is long, so those that differ most from the first come first.
        int relaxations = trustsEnvelope || structure.Pairs == 0 ? 0 : Relaxations.Length;
        if (number <= relaxations)
        {
            return (workspace.Start, open, Relaxations[number - 1]);
        }

        if (relaxations > 0 && !structure.IsSmall && number % 3 != 0)
        {
            return Loose();
        }

        number -= relaxations;
        if (relaxations > 0 && random.Next(RelaxedOneIn) == 0)
        {
            drawn = DrawRelaxation();
        }

        return number switch
        {
            1 => (workspace.Start, open, structure.SuitsEnvelope ? SlowEnvelope : SlowHull),
            2 => (workspace.Start, open, Stiff),
            3 => (Around(Vectors.Filled(structure.Variables, 1), 0), open, Scaled with { ByBarrier = barrierIsCheap }),
            _ => Turns[number % Turns.Length] switch
            {
                Origin.Best => (Around(centre, size * Draw(BestRadii)), open, drawn),
                Origin.Kick => (Around(centre, KickRadius), Kick(), drawn),
                Origin.Start => (Around(workspace.Start.X, Draw(StartRadii)), open, drawn),
                _ => (Around(new double[structure.Variables], Draw(OriginRadii)), open, drawn),
            },
        };
    }

    /// <summary>
    /// A run from the start with a loose relaxation or a weak penalty. In many dimensions these differ more than random starts.
    /// </summary>
    private (Trial Start, Held[] Held, HomotopySettings Settings) Loose()
    {
        var weak = HomotopySettings.WeakPenalty with { FirstPenalty = Draw(WeakPenalties), FirstMu = Draw(Mus) };
        return (workspace.Start, workspace.Open, random.Next(RelaxedOneIn) == 0 ? weak : DrawRelaxation());
    }

    private HomotopySettings DrawRelaxation()
    {
        double mu = Draw(RelaxationMus), give = random.Next(2) * HomotopySettings.UsualGive;
        return HomotopySettings.Relaxation with { FirstMu = mu, ProductsPerMu = Draw(FirstTaus) / mu, GivePerMu = give };
    }

    /// <summary>Uniform in the logarithm.</summary>
    private double Draw((double Low, double High) range) => range.Low * Math.Pow(range.High / range.Low, random.NextDouble());

    private Trial Around(double[] centre, double radius)
    {
        var form = workspace.Problem.Form;
        return Trial.At(StartingPoints.Draw(form.Lower, form.Upper, centre, radius, random), form);
    }

    /// <summary>
    /// Holds a few random pairs on their other side, which moves a homotopy that would forget its start.
    /// It prefers those whose other side is small: holding a large one at 0 mostly ends far away and worse.
    /// </summary>
    private Held[] Kick()
    {
        Held[] held = [.. workspace.Open];
        double Distance(int pair) => workspace.Problem.SideValue(best.Trial, pair, best.Branch[pair].Other());
        int[] nearestFirst = Vectors.Sorted(Vectors.Where(held.Length, pair => Distance(pair) > AutoTolerances.Negligible), Distance);
        int count = nearestFirst.Length, reach = Math.Min(count, LeastKickReach + (count / KickReachDivisor));
        for (int flips = count == 0 ? 0 : 1 + random.Next(1 + (int)Math.Log2(count)); flips > 0; flips--)
        {
            int pair = nearestFirst[random.Next(reach)];
            held[pair] = best.Branch[pair].Other();
        }

        return held;
    }
}
