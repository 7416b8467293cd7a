using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Problems.Sets;

/// <summary>
/// Pairs over slots, which are the variables followed by the rows: v = [x; rows]. Pair k demands that slot First[k] or slot Second[k]
/// is at its lower limit. No slot is in two pairs, so choosing a branch only means lowering upper limits.
/// </summary>
internal sealed record SlotPairs(int[] First, int[] Second)
{
    public static SlotPairs None { get; } = new([], []);

    public int Count => First.Length;

    /// <summary>Pair k's slots at 2k and 2k + 1, so that the partner of side s is s ^ 1.</summary>
    public int[] Interleaved() => Vectors.Build(2 * Count, s => (s % 2 == 0 ? First : Second)[s / 2]);

    public (double First, double Second) Sides(int pair, ReadOnlySpan<double> values, ReadOnlySpan<double> lower) =>
        (values[First[pair]] - lower[First[pair]], values[Second[pair]] - lower[Second[pair]]);

    /// <summary>The largest min(first side, second side).</summary>
    public double Gap(ReadOnlySpan<double> values, ReadOnlySpan<double> lower)
    {
        double gap = 0;
        for (int k = 0; k < Count; k++)
        {
            var (first, second) = Sides(k, values, lower);
            gap = Math.Max(gap, Math.Min(first, second));
        }

        return gap;
    }
}
