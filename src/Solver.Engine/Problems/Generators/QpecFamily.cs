using MathNet.Numerics.LinearAlgebra;
using Perp.Solver.Engine.Problems.Builders;

namespace Perp.Solver.Engine.Generators;

/// <summary>
/// The paper's linearly constrained family, after Jiang and Ralph: minimise ½ xᵀQx + cᵀx over x = (x₀, x₁), subject to A x₀ ≤ b and
/// 0 ≤ x₁ ⊥ N x₀ + M x₁ + q ≥ 0. A point and its multipliers are drawn first, and b, q and c are chosen to make it stationary.
/// </summary>
internal sealed record QpecFamily
{
    /// <summary>The matrices are dense, and making them takes cubic time.</summary>
    private const int MostVariables = 5000;

    /// <summary>Keeps what is not degenerate clearly so.</summary>
    private const double Margin = 0.01;

    /// <summary>The length of x₀.</summary>
    public int Controls { get; init; } = 100;

    public int Pairs { get; init; } = 400;

    /// <summary>The rows of A; null means half of <see cref="Controls"/>.</summary>
    public int? Constraints { get; init; }

    /// <summary>Q is positive definite, with eigenvalues from 1 to this.</summary>
    public double QuadraticCondition { get; init; } = 1e4;

    /// <summary>M is neither symmetric nor monotone, with singular values from 0.01 to 0.01 times this.</summary>
    public double PairCondition { get; init; } = 2e4;

    /// <summary>The number of constraints that are active with a zero multiplier.</summary>
    public int FirstLevelDegeneracy { get; init; }

    /// <summary>The number of biactive pairs.</summary>
    public int SecondLevelDegeneracy { get; init; }

    /// <summary>The number of biactive pairs that also have a zero multiplier.</summary>
    public int MixedDegeneracy { get; init; }

    public long Seed { get; init; }

    private int Rows => Constraints ?? (Controls / 2);

    /// <summary>The paper's high degeneracy at these sizes: 3/5 of the constraints, 3/4 of the pairs and 2/3 of those.</summary>
    public QpecFamily WithHighDegeneracy() =>
        this with { FirstLevelDegeneracy = 3 * Rows / 5, SecondLevelDegeneracy = 3 * Pairs / 4, MixedDegeneracy = 2 * (3 * Pairs / 4) / 3 };

    /// <exception cref="ProblemException">An option is out of range; the path is its name in camel case.</exception>
    public GeneratedProblem Generate()
    {
        Check();
        var random = new RandomData(Seed);
        int n = Controls + Pairs, m = Rows;
        var basis = random.Orthogonal(n);
        var q = (basis * random.Spectrum(n, 1, QuadraticCondition)).TransposeAndMultiply(basis);
        q = (q + q.Transpose()) / 2;

        // With a trace of at most 0, M + Mᵀ is not positive semidefinite.
        var square = random.Orthogonal(Pairs) * random.Spectrum(Pairs, 0.01, PairCondition) * random.Orthogonal(Pairs);
        var h = random.Triangular(Pairs, Controls).Append(square.Trace() > 0 ? -square : square);
        var g = RandomData.Selection(Pairs, Controls, n);
        var a = random.Triangular(m, Controls).Append(Matrix<double>.Build.Dense(m, Pairs));

        var (slacks, rowMultipliers) = PlantConstraints(random);
        var pairs = PlantPairs(random);
        var x = Column([.. random.Uniform(Controls, -1, 1), .. pairs.Select(pair => pair.G)]);
        double[] gMultipliers = [.. pairs.Select(pair => pair.GMultiplier)], hMultipliers = [.. pairs.Select(pair => pair.HMultiplier)];
        var linear = -((q * x) + (Column(rowMultipliers) * a) + (Column(gMultipliers) * g) + (Column(hMultipliers) * h));
        var model = new QuadraticProblemBuilder
        {
            Quadratic = q,
            Linear = linear,
            Start = random.Uniform(n, -50, 50),
            Constraints = m > 0 ? a : null,
            ConstraintUpper = m > 0 ? (a * x) + Column(slacks) : null,
            G = g,
            H = h,
            HOffset = Column([.. pairs.Select(pair => pair.H)]) - (h * x),
        };
        var planted = new PlantedPoint([.. x], (0.5 * (x * (q * x))) + (linear * x), rowMultipliers, gMultipliers, hMultipliers);
        return new GeneratedProblem(FormattableString.Invariant($"qpec-{Controls}-{Pairs}-{Seed}"), model, planted);
    }

    private static Vector<double> Column(double[] values) => Vector<double>.Build.Dense(values);

    /// <summary>First the degenerate constraints, then a random number with a positive multiplier, then the slack ones.</summary>
    private (double[] Slacks, double[] Multipliers) PlantConstraints(RandomData random)
    {
        double[] slacks = new double[Rows], multipliers = new double[Rows];
        int active = random.Between(FirstLevelDegeneracy, Rows);
        for (int i = FirstLevelDegeneracy; i < Rows; i++)
        {
            (i < active ? multipliers : slacks)[i] = random.Uniform(Margin, 1);
        }

        return (slacks, multipliers);
    }

    /// <summary>
    /// First the biactive pairs, whose multipliers are at most 0, then a random number with g > 0, then those with h > 0.
    /// </summary>
    private (double G, double H, double GMultiplier, double HMultiplier)[] PlantPairs(RandomData random)
    {
        var pairs = new (double, double, double, double)[Pairs];
        int withZeroH = random.Between(SecondLevelDegeneracy, Pairs);
        for (int i = 0; i < Pairs; i++)
        {
            double size = random.Uniform(Margin, 1), other = random.Uniform(Margin, 1), free = random.Uniform(-1, 1);
            pairs[i] = i < MixedDegeneracy ? (i % 2 == 0 ? (0, 0, 0, -size) : (0, 0, -size, 0))
                : i < SecondLevelDegeneracy ? (0, 0, -size, -other)
                : i < withZeroH ? (size, 0, 0, free)
                : (0, size, free, 0);
        }

        return pairs;
    }

    private void Check()
    {
        InputChecks.Within("pairs", Pairs, 1, MostVariables - 1);
        InputChecks.Within("controls", Controls, 1, MostVariables - Pairs);
        InputChecks.Within("constraints", Rows, 0, MostVariables);
        InputChecks.Within("quadraticCondition", QuadraticCondition, 1, 1e14);
        InputChecks.Within("pairCondition", PairCondition, 1, 1e14);
        InputChecks.Within("firstLevelDegeneracy", FirstLevelDegeneracy, 0, Rows);
        InputChecks.Within("secondLevelDegeneracy", SecondLevelDegeneracy, 0, Pairs);
        InputChecks.Within("mixedDegeneracy", MixedDegeneracy, 0, SecondLevelDegeneracy);
    }
}
