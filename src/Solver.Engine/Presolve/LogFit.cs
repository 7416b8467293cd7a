using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Presolve;

/// <summary>
/// Finds binary exponents z that make log₂|value| + z[first] + z[second] - z[against] small for a list of figures, after Curtis and Reid
/// (1972). A change of units shifts the exponents and leaves the misfits alone. Least squares are reweighted with Cauchy's weights, so
/// that a coefficient of 1e-17 or a bound of 1e15 does not drag the rest along.
/// </summary>
internal sealed class LogFit(int size, int expectedFigures)
{
    /// <summary>An absent exponent.</summary>
    public const int None = -1;

    /// <summary>A figure that is off by this many binary digits has half the weight.</summary>
    private const double OutlierDigits = 3;

    /// <summary>
    /// The pull towards the prior, which decides what no figure does. It shifts an exponent by a hundredth of its size at most.
    /// </summary>
    private const double PriorWeight = 1e-4;

    /// <summary>Each reweighting discounts outliers further, and conjugate gradients carry a size one row further with each step.</summary>
    private const int Reweightings = 6, MostSteps = 40;

    /// <summary>A solve ends when no exponent would move by this many digits on its own.</summary>
    private const double Accuracy = 0.003;

    private readonly List<Figure> figures = new(expectedFigures);

    /// <summary>The prior, and after <see cref="Solve"/> the fit.</summary>
    public double[] Exponents { get; } = new double[size];

    /// <summary>
    /// Asks that |value| × 2^(z[first] + z[second]) be about 2^z[against]. A value that is 0 or not finite says nothing.
    /// Where 2^z[against] is a ceiling, as a row's size is for its terms, only a figure that is too small can be an outlier.
    /// </summary>
    public void Add(double value, int first, int second, int against, double weight = 1, bool isCeiling = false)
    {
        if (value != 0 && double.IsFinite(value))
        {
            figures.Add(new Figure((float)Math.Log2(Math.Abs(value)), (float)weight, first, second, against, isCeiling));
        }
    }

    /// <summary>Only the first <paramref name="priors"/> exponents are drawn to their prior.</summary>
    public void Solve(int priors)
    {
        double[] prior = [.. Exponents], weights = new double[figures.Count];
        var all = CollectionsMarshal.AsSpan(figures);
        for (int round = 0; round < Reweightings; round++)
        {
            for (int k = 0; k < all.Length; k++)
            {
                weights[k] = all[k].Weight * (round == 0 ? 1 : Trust(all[k]));
            }

            if (!SolveWeighted(weights, prior, priors) && round > 0)
            {
                return;
            }
        }
    }

    /// <summary>
    /// The typical misfit, in binary digits, of each exponent's figures; and of the figures that have no variable's exponent but one side's
    /// size, which alone fix the overall scale.
    /// </summary>
    public (double[] Each, double Overall) Misfits()
    {
        double[] sums = new double[size + 1], weights = new double[size + 1];
        foreach (var figure in figures)
        {
            double weight = figure.Weight * Trust(figure), misfit = figure.Log + figure.Combine(Exponents);
            foreach (int index in (ReadOnlySpan<int>)[figure.First == None ? size : figure.First, figure.Against])
            {
                if (index != None)
                {
                    sums[index] += weight * misfit * misfit;
                    weights[index] += weight;
                }
            }
        }

        double Typical(int index) => weights[index] > 0 ? Math.Sqrt(sums[index] / weights[index]) : 0;
        return (Vectors.Build(size, Typical), Typical(size));
    }

    /// <summary>By how many binary digits the fit brings the terms of each sum nearer to their mean, on average.</summary>
    public double BalanceGain() => Spread(new double[size]) - Spread(Exponents);

    private double Spread(double[] z)
    {
        double[] sums = new double[size], counts = new double[size];
        foreach (var term in figures)
        {
            if (term.First != None)
            {
                sums[term.Against] += term.Log + term.Combine(z);
                counts[term.Against]++;
            }
        }

        double spread = 0, count = 0;
        foreach (var term in figures)
        {
            if (term.First != None && counts[term.Against] > 1)
            {
                spread += Math.Abs(term.Log + term.Combine(z) - (sums[term.Against] / counts[term.Against]));
                count++;
            }
        }

        return count > 0 ? spread / count : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Trust(in Figure figure)
    {
        double misfit = (figure.Log + figure.Combine(Exponents)) / OutlierDigits;
        return figure.IsCeiling && misfit > 0 ? 1 : 1 / (1 + (misfit * misfit));
    }

    /// <summary>
    /// The figures of one row follow each other, so their share in its exponent is summed apart: added in place, each would wait for the
    /// one before.
    /// </summary>
    private static void AddNormalProduct(ReadOnlySpan<Figure> all, double[] weights, double[] direction, double[] product)
    {
        for (int k = 0; k < all.Length;)
        {
            int against = all[k].Against;
            double shared = direction[against], sum = 0;
            for (; k < all.Length && all[k].Against == against; k++)
            {
                int first = all[k].First, second = all[k].Second;
                double amount = weights[k] * ((first == None ? 0 : direction[first]) + (second == None ? 0 : direction[second]) - shared);
                sum += amount;
                if (first != None)
                {
                    product[first] += amount;
                }

                if (second != None)
                {
                    product[second] += amount;
                }
            }

            product[against] -= sum;
        }
    }

    /// <summary>Conjugate gradients on the normal equations, preconditioned with their diagonal. False if nothing moved.</summary>
    private bool SolveWeighted(double[] weights, double[] prior, int priors)
    {
        var all = CollectionsMarshal.AsSpan(figures);
        double[] residual = new double[size], diagonal = Vectors.Filled(size, PriorWeight);
        double[] scaled = new double[size], direction = new double[size], product = new double[size];
        for (int k = 0; k < all.Length; k++)
        {
            all[k].Spread(-weights[k] * (all[k].Log + all[k].Combine(Exponents)), -1, residual);
            all[k].Spread(weights[k], 1, diagonal);
        }

        for (int j = 0; j < priors; j++)
        {
            residual[j] += PriorWeight * (prior[j] - Exponents[j]);
        }

        double previous = 1;
        for (int step = 0; step < MostSteps; step++)
        {
            for (int j = 0; j < size; j++)
            {
                scaled[j] = residual[j] / diagonal[j];
            }

            if (!(Vectors.MaxAbs(scaled) > Accuracy))
            {
                return step > 0;
            }

            double norm = Vectors.Dot(residual, scaled);
            Vectors.Combine(norm / previous, direction, scaled, direction);
            Array.Clear(product);
            Vectors.AddScaled(PriorWeight, direction.AsSpan(0, priors), product.AsSpan(0, priors));
            AddNormalProduct(all, weights, direction, product);
            double length = norm / Vectors.Dot(direction, product);
            Vectors.AddScaled(length, direction, Exponents);
            Vectors.AddScaled(-length, product, residual);
            previous = norm;
        }

        return true;
    }

    private readonly record struct Figure(float Log, float Weight, int First, int Second, int Against, bool IsCeiling)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double Combine(double[] z) => (First == None ? 0 : z[First]) + (Second == None ? 0 : z[Second]) - z[Against];

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Spread(double amount, int againstSign, double[] target)
        {
            target[Against] += againstSign * amount;
            if (First != None)
            {
                target[First] += amount;
            }

            if (Second != None)
            {
                target[Second] += amount;
            }
        }
    }
}
