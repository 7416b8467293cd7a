using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.InnerSolvers.InteriorPoint;

/// <summary>A solution of the Newton equations: the change of all slots, and that of the rows' multipliers.</summary>
internal sealed class NewtonStep(BarrierIterate point)
{
    public double[] Slots { get; } = new double[point.V.Length];

    public double[] Multipliers { get; } = new double[point.M];

    public double Slope(double[] gradient) => Vectors.Dot(gradient, Slots);

    public void CopyTo(NewtonStep other)
    {
        Slots.CopyTo(other.Slots, 0);
        Multipliers.CopyTo(other.Multipliers, 0);
    }
}
