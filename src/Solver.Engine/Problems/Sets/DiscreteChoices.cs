namespace Perp.Solver.Engine.Problems.Sets;

/// <summary>A special ordered set: its variables are 0, but for <paramref name="Width"/> neighbours in this order.</summary>
/// <param name="Width">The set's type, 1 or 2.</param>
/// <param name="Variables">No variable comes twice. A variable may be in several sets.</param>
internal sealed record OrderedSet(int Width, int[] Variables)
{
    /// <summary>The first place of the neighbours that leave the least outside them, and the largest magnitude that they leave.</summary>
    public (int First, double Violation) NearestWindow(ReadOnlySpan<double> x)
    {
        int count = Variables.Length;
        double[] after = new double[count + Width + 1];
        for (int k = count - 1; k >= 0; k--)
        {
            after[k] = Math.Max(after[k + 1], Math.Abs(x[Variables[k]]));
        }

        var best = (First: 0, Violation: after[Width]);
        double before = 0;
        for (int first = 1; first + Width <= count; first++)
        {
            before = Math.Max(before, Math.Abs(x[Variables[first - 1]]));
            best = Math.Max(before, after[first + Width]) is var left && left < best.Violation ? (first, left) : best;
        }

        return best;
    }
}

/// <summary>A problem's integer variables, each listed once, and its special ordered sets.</summary>
internal sealed record DiscreteChoices(int[] Integers, OrderedSet[] Sets)
{
    public static DiscreteChoices None { get; } = new([], []);

    public bool IsEmpty => Integers.Length + Sets.Length == 0;

    public static double Fraction(double value) => Math.Abs(value - Math.Round(value));

    /// <summary>The largest distance of an integer variable from a whole number, or of a set's variable from the 0 that it should be.</summary>
    public double Violation(ReadOnlySpan<double> x)
    {
        double worst = 0;
        foreach (int j in Integers)
        {
            worst = Math.Max(worst, Fraction(x[j]));
        }

        foreach (var set in Sets)
        {
            worst = Math.Max(worst, set.NearestWindow(x).Violation);
        }

        return worst;
    }
}
