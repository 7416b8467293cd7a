using MathNet.Numerics.LinearAlgebra;
using Perp.Solver.Engine.Problems.Builders;

namespace Perp.Solver.Engine.Generators;

/// <summary>
/// The paper's bound-constrained family: minimise ½ xᵀQx + cᵀx over x = (x₀, x₁, x₂), with bounds on x₀ and 0 ≤ x₁ ⊥ x₂ ≥ 0.
/// Q is sparse with Gaussian entries, and so indefinite. The start is the lower bounds, which is feasible.
/// </summary>
internal sealed record BoundFamily
{
    private const int MostVariables = 1_000_000;
    private const double MostEntries = 5e7;

    /// <summary>The length of x₀.</summary>
    public int Controls { get; init; } = 100;

    public int Pairs { get; init; } = 200;

    /// <summary>The expected share of Q's entries that are not 0.</summary>
    public double Density { get; init; } = 0.25;

    /// <summary>The upper bound of x₁ and x₂. The paper has none, but then an indefinite objective has no minimum.</summary>
    public double PairUpper { get; init; } = 20;

    public long Seed { get; init; }

    /// <exception cref="ProblemException">An option is out of range; the path is its name in camel case.</exception>
    public GeneratedProblem Generate()
    {
        InputChecks.Within("pairs", Pairs, 1, MostVariables / 2);
        InputChecks.Within("controls", Controls, 0, MostVariables - (2 * Pairs));
        int n = Controls + (2 * Pairs);
        InputChecks.Within("density", Density, 0, Math.Min(1, MostEntries / n / n));
        InputChecks.Within("pairUpper", PairUpper, 0, 1e19);

        var random = new RandomData(Seed);
        double[] first = random.Uniform(Controls, -10, 10), second = random.Uniform(Controls, 0, 20);
        double[] lower = [.. first.Zip(second, Math.Min), .. new double[2 * Pairs]];
        var model = new QuadraticProblemBuilder
        {
            Quadratic = Matrix<double>.Build.SparseOfIndexed(n, n, SymmetricEntries(random, n)),
            Linear = random.Uniform(n, -10, 10),
            Lower = lower,
            Upper = [.. first.Zip(second, Math.Max), .. Enumerable.Repeat(PairUpper, 2 * Pairs)],
            Start = [.. lower],
            G = RandomData.Selection(Pairs, Controls, n),
            H = RandomData.Selection(Pairs, Controls + Pairs, n),
        };
        return new GeneratedProblem(FormattableString.Invariant($"bound-{Controls}-{Pairs}-{Seed}"), model);
    }

    /// <summary>The gaps between the entries of a row are geometric, so the time is in proportion to the entries.</summary>
    private List<(int, int, double)> SymmetricEntries(RandomData random, int n)
    {
        List<(int, int, double)> entries = [];
        double Gap() => Math.Floor(Math.Log(1 - random.Uniform(0, 1)) / Math.Log(1 - Density));
        for (int i = 0; i < n && 1 - Density < 1; i++)
        {
            for (double j = Gap(); j <= i; j += 1 + Gap())
            {
                double value = random.Gaussian();
                entries.Add((i, (int)j, value));
                if (j < i)
                {
                    entries.Add(((int)j, i, value));
                }
            }
        }

        return entries;
    }
}
