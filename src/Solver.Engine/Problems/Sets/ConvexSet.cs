namespace Perp.Solver.Engine.Problems.Sets;

/// <summary>A simple set over a group of variables. Methods that cannot project on it see it as one more row.</summary>
internal abstract record ConvexSet(int[] Variables)
{
    public abstract bool IsLinear { get; }

    public abstract double RowLower { get; }

    public abstract double RowUpper { get; }

    /// <summary>The row's second derivative, the same for each of its variables.</summary>
    public abstract double Curvature { get; }

    public abstract double Row(ReadOnlySpan<double> x);

    /// <summary>The row's derivative by its k-th variable, which has the given value.</summary>
    public abstract double Slope(int k, double value);

    /// <summary>A simplex's x ≥ 0 joins the variables' bounds.</summary>
    public static Limits TightenBounds(Limits variables, IReadOnlyList<ConvexSet> sets)
    {
        if (sets.Count == 0)
        {
            return variables;
        }

        double[] lower = [.. variables.Lower];
        foreach (int j in sets.OfType<Simplex>().SelectMany(simplex => simplex.Variables))
        {
            lower[j] = Math.Max(lower[j], 0);
        }

        return variables with { Lower = lower };
    }
}

/// <summary>
/// ‖x - center‖ ≤ radius, with radius > 0. Its row (‖x - center‖² - radius²) / (2 radius) is the distance near the surface.
/// </summary>
internal sealed record Ball(int[] Variables, double[] Center, double Radius) : ConvexSet(Variables)
{
    public override bool IsLinear => false;

    public override double RowLower => double.NegativeInfinity;

    public override double RowUpper => 0;

    public override double Curvature => 1 / Radius;

    public override double Row(ReadOnlySpan<double> x)
    {
        double sum = 0;
        for (int k = 0; k < Variables.Length; k++)
        {
            double offset = x[Variables[k]] - Center[k];
            sum += offset * offset;
        }

        return (sum - (Radius * Radius)) / (2 * Radius);
    }

    public override double Slope(int k, double value) => (value - Center[k]) / Radius;
}

/// <summary>x ≥ 0 and Σ x = total, with total > 0.</summary>
internal sealed record Simplex(int[] Variables, double Total) : ConvexSet(Variables)
{
    public override bool IsLinear => true;

    public override double RowLower => Total;

    public override double RowUpper => Total;

    public override double Curvature => 0;

    public override double Row(ReadOnlySpan<double> x)
    {
        double sum = 0;
        foreach (int j in Variables)
        {
            sum += x[j];
        }

        return sum;
    }

    public override double Slope(int k, double value) => 1;
}
