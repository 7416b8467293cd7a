using System.Runtime.CompilerServices;

namespace Perp.Solver.Engine.InnerSolvers.InteriorPoint;

/// <summary>One limit of a slot, as the barrier sees it. The sign is that of a move away from it.</summary>
internal readonly record struct BarrierLimit(int Slot, double Sign, double Distance, double Multiplier)
{
    /// <summary>Newton's step for the multiplier towards multiplier × distance = <paramref name="aim"/>, given that of the slots.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Rise(double[] direction, double aim) => ((aim - (Multiplier * Sign * direction[Slot])) / Distance) - Multiplier;
}
