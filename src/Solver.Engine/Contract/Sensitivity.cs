namespace Perp.Solver.Engine;

/// <summary>How a solution moves with one parameter. A derivative that does not exist is null, and a warning says why.</summary>
public sealed class Sensitivity
{
    internal Sensitivity()
    {
    }

    /// <summary>The derivative of the optimal objective, in the problem's own sense.</summary>
    public double? Objective { get; internal init; }

    /// <summary>The derivative of each variable.</summary>
    public IReadOnlyList<double>? X { get; internal init; }
}
