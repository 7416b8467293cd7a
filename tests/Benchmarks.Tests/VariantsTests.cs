using Perp.Benchmarks.Experiments;
using Perp.Solver.Engine;

namespace Perp.Benchmarks.Tests;

public class VariantsTests
{
    private readonly Problem problem = Example();

    [Fact]
    public void Scaling_multiplies_just_what_it_names()
    {
        Assert.Equal([-230, 1, 5, AtStart(problem)[3]], AtStart(Variants.ScaleObjective(problem, 10)));
        var scaled = Variants.ScaleConstraint(problem, 10, new Random(1));
        Assert.Equal(AtStart(problem)[..3], AtStart(scaled)[..3]);
        Assert.Equal(10 * (6 - 7), AtStart(scaled)[3] - scaled.Constraints.Upper[0]);
    }

    [Fact]
    public void Shuffling_moves_starts_and_bounds_with_their_variables()
    {
        var shuffled = Enumerable.Range(0, 6).Select(seed => Variants.Shuffle(problem, new Random(seed))).ToList();
        Assert.Contains(shuffled, variant => !variant.Start.SequenceEqual(problem.Start));
        Assert.All(shuffled, variant => Assert.Equal(AtStart(problem), AtStart(variant)));
        Assert.All(shuffled, variant => Assert.Equal(variant.Start.Select(value => value + 10), variant.Variables.Upper));
    }

    [Fact]
    public void Perturbing_changes_numbers_but_not_exponents()
    {
        // The base is negative, so any other exponent would make the objective undefined.
        double objective = AtStart(Variants.Perturb(problem, 0.01, new Random(1)))[0];
        Assert.InRange(Math.Abs(objective + 23), 1e-9, 1.3);
    }

    private static Problem Example()
    {
        var builder = new ProblemBuilder();
        Expr[] v = [.. Enumerable.Range(1, 3).Select(i => builder.AddVariable($"v{i}", upper: i + 10, start: i))];
        builder.Minimize(Expr.Pow(v[0] - 4, 3) + (2 * v[1]));
        builder.AddPair(v[0], v[1] + v[2]);
        builder.AddConstraint(v[1] * v[2] <= 7);
        return builder.Build();
    }

    /// <summary>The objective, g, h and the constraint's body.</summary>
    private static double[] AtStart(Problem problem)
    {
        double[] values = new double[4];
        Assert.True(problem.CreateEvaluator().Evaluate(problem.Start, out values[0], values.AsSpan(1)));
        return values;
    }
}
