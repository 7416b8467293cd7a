using Perp.Solver.Engine.Numerics.Execution;
using static Perp.Solver.Engine.InnerSolvers.CoordinateSearch.CoordinateSearchSettings;

namespace Perp.Solver.Engine.InnerSolvers.CoordinateSearch;

/// <summary>One line of the search, with its own point and random numbers, so that it runs the same on any thread.</summary>
internal sealed class Chain
{
    private readonly CoordinateDescent descent;
    private readonly Crossover crossover;
    private readonly Kicks kicks;
    private readonly SplitMix64 random;
    private readonly double[] scratch;

    public Chain(BoxModel model, ulong seed, StopSignal stop)
    {
        Point = new BoxPoint(model, stop);
        (descent, crossover, random) = (new CoordinateDescent(Point), new Crossover(Point), new SplitMix64(seed));
        kicks = new Kicks(Point, descent, random);
        scratch = new double[model.Units.Length];
    }

    public BoxPoint Point { get; }

    /// <summary>Goes down from x to a local minimum, and leaves an objective that is free of accumulated rounding.</summary>
    public void Descend(double[] x)
    {
        Point.Reset(x);
        descent.RunEverywhere(DescentPrecision, MostSweeps * Point.Model.SweepWork);
        Point.Reset(Point.X);
    }

    /// <summary>Looks for a better local minimum than the incumbent.</summary>
    public void Explore(double[] incumbent, long work)
    {
        long annealing = (long)(AnnealingShare * work);
        Point.Reset(incumbent);
        Annealing.Run(Point, annealing, random, scratch);
        descent.RunEverywhere(DescentPrecision, annealing / QuenchDivisor);
        TakeFrom(incumbent);
        kicks.Run(work - annealing);
    }

    public void TakeFrom(double[] other)
    {
        if (!Point.IsUnbounded)
        {
            crossover.TakeFrom(other);
        }
    }
}
