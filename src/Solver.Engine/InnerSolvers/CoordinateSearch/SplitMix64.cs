using System.Runtime.CompilerServices;

namespace Perp.Solver.Engine.InnerSolvers.CoordinateSearch;

/// <summary>The SplitMix64 generator. Seeding <see cref="Random"/> takes longer than the whole search of a tiny problem.</summary>
internal sealed class SplitMix64(ulong state)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Next()
    {
        ulong z = state += 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }

    public int Below(int count) => (int)(((Next() >> 32) * (ulong)count) >> 32);

    /// <summary>True with a probability of about exp(-x), for x from 0 to 8. A polynomial stands in for the exponential.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Passes(double x) => (long)(Next() >> 11) * (1 + (x * (1 + (x * (0.5 + (x * (0.1 + (x * x * 0.025)))))))) < 1L << 53;
}
