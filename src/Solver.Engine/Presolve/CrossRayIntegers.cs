using System.Runtime.InteropServices;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Functions;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Presolve;

/// <summary>
/// Gives a QPCC further integers, which measure where its own lie across a ray. A strip such as 0.3 ≤ a - b ≤ 0.7 holds no whole point, but
/// branching on a and b only moves along it for ever. One branch on a - b shows it. The new variables are whole combinations of the old, so
/// the problem keeps its points and its bound, with the old variables first.
/// </summary>
internal static class CrossRayIntegers
{
    /// <summary>Null if the ray, which moves each integer by a whole step, moves fewer than two, or the problem is not a QPCC.</summary>
    public static Problem? Extend(Problem problem, double[] steps)
    {
        int[] moved = Array.FindAll(problem.Discrete.Integers, j => steps[j] != 0);
        if (moved.Length < 2 || problem.Functions.Terms is not { IsQuadratic: true } terms)
        {
            return null;
        }

        var forms = FormsAcross(moved, steps);
        int n = problem.VariableCount, rows = terms.Offsets.Length, count = forms.Count;
        var (matrix, curvature) = (Entries(terms.Rows), Entries(terms.Quadratic));
        foreach (var (k, form) in forms.Index())
        {
            foreach (var (j, weight) in form.Append(new(n + k, -1)))
            {
                matrix.Add(rows + k, j, weight);
            }

            curvature.Add(n + k, n + k);
        }

        double[] zeros = new double[count], free = Vectors.Filled(count, double.PositiveInfinity);
        return new Problem(
            new CompiledFunctions(
                terms.Constant,
                [.. terms.Linear, .. zeros],
                curvature.ToMatrix(n + count, n + count),
                matrix.ToMatrix(rows + count, n + count),
                [.. terms.Offsets, .. zeros]),
            new Limits([.. problem.Variables.Lower, .. free.Select(end => -end)], [.. problem.Variables.Upper, .. free]),
            [.. problem.Start, .. zeros],
            new Limits([.. problem.Constraints.Lower, .. zeros], [.. problem.Constraints.Upper, .. zeros]),
            problem.Pairs,
            problem.Maximize,
            problem.Sets,
            discrete: new([.. problem.Discrete.Integers, .. Enumerable.Range(n, count)], problem.Discrete.Sets));
    }

    /// <summary>
    /// A basis of the whole forms that the ray leaves alone. Euclid's algorithm on the rates of two forms leaves one of them with the rate
    /// 0.
    /// </summary>
    private static List<Dictionary<int, double>> FormsAcross(int[] moved, double[] steps)
    {
        List<Dictionary<int, double>> across = [];
        var along = (Form: new Dictionary<int, double> { [moved[0]] = 1 }, Rate: steps[moved[0]]);
        foreach (int next in moved[1..])
        {
            var other = (Form: new Dictionary<int, double> { [next] = 1 }, Rate: steps[next]);
            while (other.Rate % along.Rate is var rest)
            {
                double times = Math.Round((other.Rate - rest) / along.Rate);
                foreach (var (j, weight) in along.Form)
                {
                    other.Form[j] = other.Form.GetValueOrDefault(j) - (times * weight);
                }

                if (rest == 0)
                {
                    break;
                }

                (along, other) = ((other.Form, rest), along);
            }

            across.Add(other.Form);
        }

        return across;
    }

    private static Coordinates Entries(RowMatrix matrix)
    {
        var entries = new Coordinates();
        entries.Add(matrix.Pattern);
        matrix.Values.CopyTo(CollectionsMarshal.AsSpan(entries.Values));
        return entries;
    }
}
