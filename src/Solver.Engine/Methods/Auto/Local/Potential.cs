using Perp.Solver.Engine.InnerSolvers.CoordinateSearch;
using Perp.Solver.Engine.InnerSolvers.Newton;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Presolve;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>
/// A square linear problem whose matrix is symmetric, up to the scales of its rows, says that a quadratic is stationary between bounds, as
/// contact without friction and the optimality conditions of such a program do. Every local minimum of that potential is then a solution,
/// so descent finds one where paths wander.
/// </summary>
internal sealed class Potential
{
    /// <summary>Two entries that mirror each other agree to this share: data that were printed with some digits less.</summary>
    private const double Symmetry = 1e-7;

    private readonly QuadraticProgram program;
    private readonly double[] lower;

    /// <summary>For each variable of the potential: itself, its row, and the variable that prices its upper bound, or -1.</summary>
    private readonly List<(int Variable, int Row, int Price)> parts = [];

    private Potential(QuadraticProgram program, double[] lower) => (this.program, this.lower) = (program, lower);

    public BoxProblem Box { get; private set; } = null!;

    /// <summary>Null if the problem has no potential.</summary>
    public static Potential? Of(ScaledProblem problem, QuadraticProgram program)
    {
        var (pairs, n) = (problem.Form.Pairs, program.VariableCount);
        int[] rowOf = Vectors.Build(n, _ => -1), priceOf = Vectors.Build(n, _ => -1);
        double[] upper = Vectors.Filled(n, double.PositiveInfinity);
        for (int k = 0; k < pairs.Count; k++)
        {
            int j = Math.Min(pairs.First[k], pairs.Second[k]), row = Math.Max(pairs.First[k], pairs.Second[k]) - n;
            if (j >= n || row < 0 || pairs.Count != n)
            {
                return null;
            }

            // A variable that is paired with another's upper bound is that bound's price.
            if (program.Rows.Pattern.Row(row) is [int bounded] && bounded != j && program.Rows.RowValues(row)[0] is < 0 and var slope)
            {
                (priceOf[bounded], upper[bounded]) = (j, (problem.Lower[n + row] - program.Offsets[row]) / slope);
            }
            else
            {
                rowOf[j] = row;
            }
        }

        var potential = new Potential(program, problem.Lower);
        potential.parts.AddRange(Vectors.Where(n, j => rowOf[j] >= 0).Select(j => (j, rowOf[j], priceOf[j])));
        bool arePricesOwn = potential.parts.Sum(part => part.Price < 0 ? 1 : 2) == n;
        return arePricesOwn && potential.TryBuild(upper) ? potential : null;
    }

    public double[] Restrict(double[] x) => [.. parts.Select(part => x[part.Variable])];

    /// <summary>The problem's variables at a point of the potential's, with each price as low as its row allows.</summary>
    public double[] Extend(double[] point)
    {
        double[] x = lower[..program.VariableCount];
        for (int k = 0; k < parts.Count; k++)
        {
            x[parts[k].Variable] = point[k];
        }

        foreach (var (_, row, price) in parts.Where(part => part.Price >= 0))
        {
            x[price] += Math.Max(0, -Side(row, x)) / Entry(row, price);
        }

        return x;
    }

    private double Side(int row, double[] x) => program.Rows.Dot(row, x) + program.Offsets[row] - lower[program.VariableCount + row];

    private double Entry(int row, int column) => program.Rows.Pattern.IndexOf(row, column) is >= 0 and int e ? program.Rows.Values[e] : 0;

    private bool TryBuild(double[] upper)
    {
        int[] partOf = Vectors.Build(program.VariableCount, _ => -1);
        for (int k = 0; k < parts.Count; k++)
        {
            partOf[parts[k].Variable] = k;
        }

        if (parts.Exists(part => upper[part.Variable] < lower[part.Variable]) || FindRowScales(partOf) is not { } scales)
        {
            return false;
        }

        var hessian = new Coordinates();
        for (int k = 0; k < parts.Count; k++)
        {
            hessian.Add(k, k);
            foreach (int j in program.Rows.Pattern.Row(parts[k].Row))
            {
                if (partOf[j] >= 0 && partOf[j] <= k)
                {
                    hessian.Add(k, partOf[j], scales[k] * Entry(parts[k].Row, j));
                }
            }
        }

        double[] origin = Vectors.Build(partOf.Length, j => partOf[j] < 0 ? lower[j] : 0);
        double[] linear = Vectors.Build(parts.Count, k => scales[k] * Side(parts[k].Row, origin));
        Box = new BoxProblem(hessian.ToMatrix(parts.Count, parts.Count), linear, Restrict(lower), Restrict(upper), [], []);
        return true;
    }

    /// <summary>The positive scales that make the rows symmetric, found along a spanning forest and checked on every entry.</summary>
    private double[]? FindRowScales(int[] partOf)
    {
        double[] scales = new double[parts.Count];
        Stack<int> pending = [];
        for (int root = 0; root < scales.Length; root++)
        {
            if (scales[root] == 0)
            {
                scales[root] = 1;
                pending.Push(root);
            }

            while (pending.TryPop(out int k))
            {
                if (!TrySpread(k, partOf, scales, pending))
                {
                    return null;
                }
            }
        }

        return scales;
    }

    private bool TrySpread(int k, int[] partOf, double[] scales, Stack<int> pending)
    {
        var (variable, row, price) = parts[k];
        foreach (int j in program.Rows.Pattern.Row(row))
        {
            if (j == price || Entry(row, j) == 0)
            {
                continue;
            }

            double scale = partOf[j] < 0 ? 0 : scales[k] * Entry(row, j) / Entry(parts[partOf[j]].Row, variable);
            if (!(scale is > 0 and < double.PositiveInfinity)
                || (scales[partOf[j]] > 0 && Math.Abs(scale / scales[partOf[j]] - 1) > Symmetry))
            {
                return false;
            }

            if (scales[partOf[j]] == 0)
            {
                scales[partOf[j]] = scale;
                pending.Push(partOf[j]);
            }
        }

        return price < 0 || Entry(row, price) > 0;
    }
}
