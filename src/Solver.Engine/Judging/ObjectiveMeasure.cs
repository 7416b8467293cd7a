using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Judging;

/// <summary>What a change of the objective is measured against, whatever constant was added to it and whatever its unit.</summary>
internal readonly record struct ObjectiveMeasure(double Constant, double TypicalTerm)
{
    /// <summary>Near 0 the size is this share of a typical term, so that rounding there is no change.</summary>
    private const double FloorShare = 0.02;

    /// <summary>For an objective whose terms are not at hand: its size is its magnitude, and at least 1.</summary>
    public static ObjectiveMeasure Plain => new(0, double.PositiveInfinity);

    public static ObjectiveMeasure Of(Problem problem) => new(problem.Functions.Constant, DataSizes.Of(problem).Objective);

    /// <summary>A constant may swell the objective, or cancel the rest of it where a square was multiplied out. Neither counts.</summary>
    public double SizeAt(double objective) =>
        Math.Max(Math.Min(Math.Abs(objective), Math.Abs(objective - Constant)), Math.Min(1, FloorShare * TypicalTerm));
}
