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

    private readonly HashSet<int> integers = [.. Integers], members = [.. Sets.SelectMany(set => set.Variables)];

    public bool IsEmpty => Integers.Length + Sets.Length == 0;

    public bool IsInteger(int variable) => integers.Contains(variable);

    public bool Involves(int variable) => IsInteger(variable) || members.Contains(variable);

    public static double Fraction(double value) => Math.Abs(value - Math.Round(value));

    /// <summary>Moves x to the nearest whole numbers, and to 0 outside each set's nearest neighbours.</summary>
    public void Round(double[] x)
    {
        Array.ForEach(Integers, j => x[j] = Math.Round(x[j]) + 0.0);
        Array.ForEach(Outsiders(x), j => x[j] = 0);
    }

    /// <summary>The bounds with the choices that are nearest to x held.</summary>
    public Limits Hold(Limits bounds, double[] x)
    {
        var held = bounds with { Lower = [.. bounds.Lower], Upper = [.. bounds.Upper] };
        double[] rounded = [.. x];
        Round(rounded);
        foreach (int j in Integers.Concat(Outsiders(x)))
        {
            held.Lower[j] = held.Upper[j] = Math.Clamp(rounded[j], bounds.Lower[j], bounds.Upper[j]);
        }

        return held;
    }

    /// <summary>The integer variables, and the variables of the sets that are 0 at x.</summary>
    public IEnumerable<int> HeldAt(double[] x, Func<int, double> reach) =>
        Integers.Concat(Sets.SelectMany(set => set.Variables).Where(j => Math.Abs(x[j]) <= reach(j)));

    /// <summary>
    /// The largest distance of an integer variable from a whole number, or of a set's variable from the 0 that it should be.
    /// </summary>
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

    private int[] Outsiders(double[] x) =>
    [
        .. from set in Sets
           let first = set.NearestWindow(x).First
           from j in set.Variables.Where((_, place) => place < first || place >= first + set.Width)
           select j,
    ];
}
