using MathNet.Numerics.LinearAlgebra;

namespace Perp.Solver.Engine.Tests.Auto;

/// <summary>
/// A small convex problem with whole coefficients, so that ties and degenerate vertices abound: four continuous variables in a box, of
/// which three may form an ordered set, two integers, two rows and three pairs, the last of them two-sided.
/// </summary>
internal sealed class RandomMixedQpcc
{
    private const int Continuous = 4, Count = 6;
    private const double Lowest = -2, Highest = 3, Slack = 1e-9;

    private readonly double[] costs, curvatures;
    private readonly double[][] rows, g, h;
    private readonly bool hasIntegers;
    private readonly int setType;

    public RandomMixedQpcc(int seed)
    {
        var random = new Random(seed);
        double[] Affine(int shift) =>
            [.. Enumerable.Range(0, Count).Select(_ => random.Next(3) == 0 ? 0.0 : random.Next(-3, 4)), random.Next(4) + shift];
        double[][] Some(int count, int shift) => [.. Enumerable.Range(0, count).Select(_ => Affine(shift))];
        (costs, rows, g, h) = (Affine(0), Some(2, 0), Some(3, -1), Some(3, -1));
        g[0] = [0, 0, 0, 1, 0, 0, 0];
        curvatures = [.. Enumerable.Range(0, Count).Select(_ => seed % 2 == 0 ? 0.0 : random.Next(1, 4))];
        (hasIntegers, setType) = (seed / 2 % 4 != 0, seed / 8 % 3);
    }

    /// <summary>Each continuous variable, each row and the objective in a unit of up to so many powers of ten.</summary>
    public (Problem Problem, double ObjectiveUnit) Build(int decades, bool maximize)
    {
        var (random, model) = (new Random(decades), new ProblemBuilder());
        double Unit() => Math.Pow(10, random.Next(-decades, decades + 1));
        var (variables, x) = (new DecisionVariable[Count], new Expr[Count]);
        for (int j = 0; j < Count; j++)
        {
            double unit = j < Continuous ? Unit() : 1;
            variables[j] = j < Continuous ? model.AddVariable($"x{j}", Lowest * unit, Highest * unit)
                : hasIntegers ? model.AddIntegerVariable($"x{j}", -1.5, 1)
                : model.AddVariable($"x{j}", 0, 0);
            x[j] = variables[j] / unit;
        }

        Expr Of(double[] affine) => Expr.Sum(x.Select((value, j) => affine[j] * value)) + affine[Count];
        Array.ForEach(rows, row => model.AddConstraint(Unit() * Of(row) >= 0));
        for (int i = 0; i < g.Length; i++)
        {
            double unit = Unit();
            model.AddPair(unit * Of(g[i]), Unit() * Of(h[i]), 0, unit * UpperOfG(i));
        }

        Action<IEnumerable<DecisionVariable>>[] addSet = [_ => { }, model.AddSos1, model.AddSos2];
        addSet[setType](variables[..3]);
        double scale = (maximize ? -1 : 1) * Unit();
        var objective = scale * (Of(costs) + Expr.Sum(x.Select((value, j) => 0.5 * curvatures[j] * value * value)));
        (maximize ? model.Maximize : (Action<Expr>)model.Minimize)(objective);
        return (model.Build(), scale);
    }

    /// <summary>
    /// The best feasible point among the minimisers on all intersections of limits, for all values of the integers; or ∞.
    /// </summary>
    public double MinimumByEnumeration()
    {
        double[] Axis(int j, double at) => [.. Enumerable.Range(0, Count).Select(k => k == j ? 1.0 : 0), -at];
        double[][] planes =
        [
            .. rows, .. g, .. h, [.. g[2][..Count], g[2][Count] - UpperOfG(2)],
            .. Enumerable.Range(0, Continuous).SelectMany(j => new[] { Axis(j, Lowest), Axis(j, Highest) }),
            .. Enumerable.Range(0, setType > 0 ? 3 : 0).Select(j => Axis(j, 0)),
        ];
        double[] values = hasIntegers ? [-1, 0, 1] : [0];
        double best = double.PositiveInfinity;
        foreach (var active in Subsets(planes, 0, Continuous).Where(active => curvatures[0] > 0 || active.Length == Continuous))
        {
            int size = Continuous + active.Length;
            var kkt = Matrix<double>.Build.Dense(size, size, (i, j) => (i < Continuous, j < Continuous) switch
            {
                (true, true) => i == j ? curvatures[i] : 0,
                (true, false) => active[j - Continuous][i],
                (false, true) => active[i - Continuous][j],
                _ => 0,
            }).LU();
            foreach (double[] whole in Math.Abs(kkt.Determinant) < 0.5 ? [] : values.SelectMany(a => values.Select(b => new[] { a, b })))
            {
                double[] right = [.. costs[..Continuous], .. active.Select(plane => At(plane, [0, 0, 0, 0, .. whole]))];
                double[] x = [.. kkt.Solve(-Vector<double>.Build.Dense(right)).Take(Continuous), .. whole];
                best = IsFeasible(x)
                    ? Math.Min(best, At(costs, x) + x.Select((value, j) => 0.5 * curvatures[j] * value * value).Sum())
                    : best;
            }
        }

        return best;
    }

    private static double UpperOfG(int pair) => pair == 2 ? 4 : double.PositiveInfinity;

    private static double At(double[] affine, double[] x) => affine[Count] + x.Select((value, j) => affine[j] * value).Sum();

    private static IEnumerable<double[][]> Subsets(double[][] all, int first, int most) =>
        Enumerable.Range(first, most > 0 ? all.Length - first : 0)
            .SelectMany(k => Subsets(all, k + 1, most - 1).Select(rest => (double[][])[all[k], .. rest]))
            .Append([]);

    private bool IsFeasible(double[] x)
    {
        int[] nonzero = [.. Enumerable.Range(0, 3).Where(j => Math.Abs(x[j]) > Slack)];
        return x.All(value => value is >= Lowest - Slack and <= Highest + Slack)
            && (setType == 0 || nonzero.Length == 0 || nonzero[^1] - nonzero[0] < setType)
            && rows.All(row => At(row, x) >= -Slack)
            && Enumerable.Range(0, 3).All(i => Math.Abs(Math.Min(Math.Max(At(h[i], x), At(g[i], x) - UpperOfG(i)), At(g[i], x))) <= Slack);
    }
}
