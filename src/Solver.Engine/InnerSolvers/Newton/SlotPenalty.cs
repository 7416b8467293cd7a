using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Sets;
using static Perp.Solver.Engine.InnerSolvers.Newton.NewtonSettings;

namespace Perp.Solver.Engine.InnerSolvers.Newton;

/// <summary>
/// P(v) = ½ Σ (distance of a slot from its interval)² + (1 - β) Σ r_β(sides of a coupled pair, where both are positive).
/// Outside the positive quadrant (1 - β) r_β is the first sum's terms, so P/(λ(1 - β)) is the paper's penalty.
/// Slots are kept as distances from their limits, which stay accurate when they are tiny and the weight is huge.
/// </summary>
internal sealed class SlotPenalty(int slotCount, SlotPairs pairs)
{
    private readonly double[] below = new double[slotCount], above = new double[slotCount];
    private readonly bool[] held = new bool[slotCount];
    private int[] coupled = [];

    public Envelope Envelope { get; set; } = new(InitialBeta);

    /// <summary>∇P.</summary>
    public double[] Excess { get; } = new double[slotCount];

    /// <summary>The diagonal of ∇²P.</summary>
    public double[] Curvature { get; } = new double[slotCount];

    /// <summary>Each pair's off-diagonal entry of ∇²P, which is 0 outside the wedge.</summary>
    public double[] Cross { get; } = new double[pairs.Count];

    public int WedgeCount { get; private set; }

    /// <summary>
    /// Places each slot at value + multiplier/weight, the shift of an augmented Lagrangian. A pair with a side held fixed is not coupled.
    /// </summary>
    public void Reset(double[] values, double[] multipliers, double weight, double[] lower, double[] upper, bool couple)
    {
        for (int k = 0; k < below.Length; k++)
        {
            double shift = multipliers[k] / weight;
            below[k] = values[k] - lower[k] + shift;
            above[k] = values[k] - upper[k] + shift;
        }

        coupled = couple
            ? Vectors.Where(
            pairs.Count, k => lower[pairs.First[k]] < upper[pairs.First[k]] && lower[pairs.Second[k]] < upper[pairs.Second[k]])
            : [];
        Array.Clear(Cross);
    }

    public void Move(double[] changes, double step)
    {
        for (int k = 0; k < below.Length; k++)
        {
            below[k] += step * changes[k];
            above[k] += step * changes[k];
        }
    }

    /// <summary>
    /// Fills <see cref="Excess"/>. A slot within <paramref name="band"/> of a limit keeps the curvature that it had,
    /// so that rounding does not flip weakly active limits in and out of the factorisation.
    /// </summary>
    public void Differentiate(double band)
    {
        for (int k = 0; k < below.Length; k++)
        {
            double low = below[k], high = above[k], margin = held[k] ? band : 0;
            double overshoot = high > 0 ? high : 0;
            Excess[k] = low < 0 ? low : overshoot;
            held[k] = low <= margin || high >= -margin;
        }

        WedgeCount = 0;
        double gap = 1 - Envelope.Beta;
        foreach (int pair in coupled)
        {
            int a = pairs.First[pair], b = pairs.Second[pair];
            if (below[a] > 0 && below[b] > 0)
            {
                var (first, second) = Envelope.Gradient(below[a], below[b]);
                Excess[a] += gap * first;
                Excess[b] += gap * second;
                WedgeCount += Envelope.RegionOf(below[a], below[b]) == Region.Wedge ? 1 : 0;
            }
        }
    }

    /// <summary>Fills <see cref="Curvature"/> and <see cref="Cross"/>, with or without the wedge's negative eigenvalue.</summary>
    public void Curve(bool convexify)
    {
        for (int k = 0; k < held.Length; k++)
        {
            Curvature[k] = held[k] ? 1 : 0;
        }

        double gap = 1 - Envelope.Beta;
        foreach (int pair in coupled)
        {
            int a = pairs.First[pair], b = pairs.Second[pair];
            Cross[pair] = 0;
            if (below[a] <= 0 || below[b] <= 0)
            {
                continue;
            }

            var region = Envelope.RegionOf(below[a], below[b]);
            if (region != Region.Wedge)
            {
                int smaller = region == Region.FirstSmaller ? a : b;
                Curvature[smaller] = above[smaller] > 0 ? 2 : 1;
                continue;
            }

            var (diagonal, cross, _) = Envelope.Hessian(region);
            if (convexify)
            {
                diagonal = cross = (diagonal + cross) / 2;
            }

            Curvature[a] += gap * diagonal;
            Curvature[b] += gap * diagonal;
            Cross[pair] = gap * cross;
        }
    }

    /// <summary>The next multipliers, weight × ∇P. A pair in the wedge gets no shift: it has not chosen a side yet.</summary>
    public void NextMultipliers(double weight, double[] multipliers)
    {
        for (int k = 0; k < multipliers.Length; k++)
        {
            multipliers[k] = weight * Excess[k];
        }

        foreach (int pair in coupled)
        {
            int a = pairs.First[pair], b = pairs.Second[pair];
            if (Envelope.RegionOf(below[a], below[b]) == Region.Wedge)
            {
                multipliers[a] = weight * Math.Max(above[a], 0);
                multipliers[b] = weight * Math.Max(above[b], 0);
            }
        }
    }

    /// <summary>P and its first two derivatives by t, at v + t × changes.</summary>
    public (double Value, double Slope, double Curvature) Along(double[] changes, double t)
    {
        double value = 0, slope = 0, curvature = 0;
        for (int k = 0; k < changes.Length; k++)
        {
            double change = changes[k], excess = below[k] + (t * change);
            if (excess < 0 || (excess = above[k] + (t * change)) > 0)
            {
                value += excess * excess;
                slope += excess * change;
                curvature += change * change;
            }
        }

        double gap = 1 - Envelope.Beta;
        foreach (int pair in coupled)
        {
            int a = pairs.First[pair], b = pairs.Second[pair];
            double da = changes[a], db = changes[b], za = below[a] + (t * da), zb = below[b] + (t * db);
            if (za > 0 && zb > 0)
            {
                var (aa, ab, bb) = Envelope.Hessian(Envelope.RegionOf(za, zb));
                double first = gap * ((aa * za) + (ab * zb)), second = gap * ((ab * za) + (bb * zb));
                value += (first * za) + (second * zb);
                slope += (first * da) + (second * db);
                curvature += gap * ((aa * da * da) + (2 * ab * da * db) + (bb * db * db));
            }
        }

        return (value / 2, slope, curvature);
    }
}
