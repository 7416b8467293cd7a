using Perp.Solver.Engine.Numerics.Execution;

namespace Perp.Solver.Engine.Numerics.Sparse;

/// <summary>Where the entries of a factor lie.</summary>
internal interface IFactorLayout
{
    long Bytes { get; }

    /// <summary>A factor that keeps D in the given pivots, and reads the expected signs from the given array.</summary>
    IFactor CreateFactor(double[] pivots, sbyte[] signs, WorkTeam team);
}

/// <summary>The values of L, in the order of elimination.</summary>
internal interface IFactor
{
    /// <summary>Returns the number of pivots that were replaced.</summary>
    int Factor(ReadOnlySpan<double> values, double tiny, double replacement);

    /// <summary>x ← (L D Lᵀ)⁻¹ x.</summary>
    void Solve(double[] x);
}
