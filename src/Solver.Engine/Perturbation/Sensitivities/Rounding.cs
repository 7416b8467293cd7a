using System.Numerics.Tensors;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Perturbation.Sensitivities;

/// <summary>
/// How far rounding can have moved each figure of a solve, which is the one measure of what is 0. Each equation is off by a share of its
/// own terms. A few such errors with random signs are carried through the system, and the largest outcome stands for each figure's
/// error (small-sample condition estimation). It changes with a figure's unit as the figure does, and a large term counts only where it
/// truly reaches.
/// </summary>
/// <param name="set">The system that was solved.</param>
/// <param name="errorsOf">What rounding can leave in each slot's equation, and after those in each ∂L/∂p. It is asked only at need.</param>
internal sealed class Rounding(WorkingSet set, Func<double[]> errorsOf)
{
    /// <summary>Some hundred roundings: room for long sums, for data printed with 15 digits and for samples that cancel.</summary>
    public const double Share = 1e-13;

    /// <summary>That all of three samples cancel to less than a true error has a chance of about one in ten million.</summary>
    public const int Samples = 3;

    /// <summary>The factors of the samples. They repeat after a prime number of slots, which no model's own period will match.</summary>
    private static readonly double[][] Factors = Vectors.Build(Samples, sample => Draw(new Random(sample), 1021));

    private double[] Own => field ??= errorsOf();

    private Outcomes Spread => field ??= Propagate();

    /// <summary>The errors, each times a factor of either sign between 1 and 2.</summary>
    public static double[] Sample(double[] errors, int sample)
    {
        double[] factors = Factors[sample], drawn = new double[errors.Length];
        for (int first = 0; first < drawn.Length; first += factors.Length)
        {
            int count = Math.Min(factors.Length, drawn.Length - first);
            TensorPrimitives.Multiply(errors.AsSpan(first, count), factors.AsSpan(0, count), drawn.AsSpan(first, count));
        }

        return drawn;
    }

    /// <summary>Raises each entry to the magnitude of its counterpart.</summary>
    public static void Raise(Span<double> largest, ReadOnlySpan<double> values)
    {
        for (int k = 0; k < values.Length; k++)
        {
            largest[k] = Math.Abs(values[k]) > largest[k] ? Math.Abs(values[k]) : largest[k];
        }
    }

    /// <summary>Of a free variable, or of a held row's multiplier.</summary>
    public double OfUnknown(int slot) => Spread.Unknowns[slot];

    /// <summary>Of what is left of a slot's equation: for a held variable that is its multiplier, and for a free row its value.</summary>
    public double OfEquation(int slot) => Spread.Equations[slot];

    /// <summary>Whether the equation's own terms explain what is left of it, without what the others pass on.</summary>
    public bool IsWithinOwn(int slot, double left) => left == 0 || Math.Abs(left) <= Own[slot];

    public bool IsZeroEquation(int slot, double left) => IsWithinOwn(slot, left) || Math.Abs(left) <= OfEquation(slot);

    /// <summary>The sign of a multiplier or of a distance from a limit, and 0 if it is rounding.</summary>
    public int SignOf(int slot, double figure) =>
        figure == 0 || (set.Contains(slot) ? Math.Abs(figure) <= OfUnknown(slot) : IsZeroEquation(slot, figure)) ? 0
        : figure > 0 ? 1
        : -1;

    private static double[] Draw(Random random, int count) =>
        Vectors.Build(count, _ => (1 + random.NextDouble()) * ((2 * random.Next(2)) - 1));

    private Outcomes Propagate()
    {
        var (unknowns, equations) = (new double[set.Sides.Length], new double[Own.Length]);
        for (int sample = 0; sample < Samples; sample++)
        {
            double[] step = set.System.Solve(Sample(Own, sample));
            Raise(unknowns, step);
            Raise(equations, set.Matrix.Apply(step));
        }

        Vectors.AddScaled(1, Own, equations);
        return new(unknowns, equations);
    }

    private sealed record Outcomes(double[] Unknowns, double[] Equations);
}
