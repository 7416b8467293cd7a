using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Problems.Definition;

/// <summary>
/// Decides whether a point that passes the absolute tolerance is feasible, or only looks so because some terms are tiny. A row whose terms
/// rightly vanish, as x ⊥ y does at x = 1e-12, misses by all of them. What tells it from x = 5e-9 is that the variables can be put at 0
/// and all rows then hold by their <see cref="OwnTerms"/>, at no cost to the objective. So this looks for that point.
/// </summary>
internal static class VanishingTerms
{
    /// <summary>Each round finds the small variables that are needed one row further from the large ones.</summary>
    private const int MostRounds = 30;

    /// <summary>A row that breaks gets back the terms that are at least this share of the largest that it has lost.</summary>
    private const double RestoredShare = 0.01;

    /// <summary>The objective may rise by this many tolerances, since its own terms may vanish too.</summary>
    private const double ObjectiveTolerances = 100;

    /// <summary>The slots (the variables, then the rows) whose limits are not truly met. A pair is listed as its g.</summary>
    public static int[] Unmet(Problem problem, double[] x, double tolerance)
    {
        double share = OwnTerms.Share(tolerance);
        double[] exact = [.. x];
        problem.Discrete.Round(exact);
        problem.Variables.Project(exact);
        bool IsNegligible(int j, double move) =>
            Math.Abs(move) <= share * Math.Abs(x[j]) || Math.Abs(move) <= share * Math.Min(1, DataSizes.Of(problem).Variables[j]);
        if (Vectors.Where(x.Length, j => !IsNegligible(j, exact[j] - x[j])) is { Length: > 0 } outside)
        {
            return outside;
        }

        var terms = new OwnTerms(problem, exact, tolerance);
        int[] unmet = terms.Unmet();
        return unmet.Length == 0 ? unmet : Array.ConvertAll(LeftUnmet(problem, exact, terms, unmet, tolerance), row => x.Length + row);
    }

    /// <summary>
    /// Puts all small variables at 0, and gives those back that some row or the objective turns out to need. Empty if all rows then hold.
    /// </summary>
    private static int[] LeftUnmet(Problem problem, double[] exact, OwnTerms terms, int[] unmet, double tolerance)
    {
        var (bounds, share) = (problem.Variables, OwnTerms.Share(tolerance));
        double[] sizes = terms.VariableSizes();
        bool MayVanish(int j) => Math.Abs(exact[j]) <= share * Math.Min(1, sizes[j]);
        double[] cleared = Vectors.Build(exact.Length, j => MayVanish(j) ? Math.Clamp(0, bounds.Lower[j], bounds.Upper[j]) : exact[j]);
        for (int round = 0; round < MostRounds && !cleared.AsSpan().SequenceEqual(exact); round++)
        {
            var there = new OwnTerms(problem, cleared, tolerance);
            int[] broken = there.Unmet();
            bool isDearer = IsDearer(terms.Linear.Objective, there.Linear, cleared, tolerance);
            if (broken.Length == 0 && !isDearer)
            {
                return [];
            }

            double[] next = [.. cleared];
            var sides = broken.Concat(broken.Where(g => g < problem.PairCount).Select(g => problem.PairCount + g));
            foreach (int row in sides.Where(row => there.HasLeft(terms, row)))
            {
                Restore(terms.Linear.Jacobian.Pattern.Row(row), terms.Linear.Jacobian.RowValues(row), exact, cleared, next);
            }

            if (isDearer)
            {
                Restore(Vectors.Build(exact.Length, j => j), terms.Linear.Gradient, exact, cleared, next);
            }

            if (next.AsSpan().SequenceEqual(cleared))
            {
                return unmet.Intersect(broken).ToArray() is { Length: > 0 } still ? still : unmet;
            }

            cleared = next;
        }

        return unmet;
    }

    private static bool IsDearer(double before, Linearisation after, double[] x, double tolerance)
    {
        double terms = Math.Abs(after.Objective) + Vectors.Sum(x.Length, j => x[j] == 0 ? 0 : Math.Abs(after.Gradient[j] * x[j]));
        double rise = after.Objective - before;
        return !(rise <= ObjectiveTolerances * tolerance || rise <= OwnTerms.Share(tolerance) * terms);
    }

    /// <summary>Gives the next point back the largest of the terms that a row has lost.</summary>
    private static void Restore(ReadOnlySpan<int> columns, ReadOnlySpan<double> slopes, double[] exact, double[] cleared, double[] next)
    {
        double largest = 0;
        for (int e = 0; e < columns.Length; e++)
        {
            largest = cleared[columns[e]] == exact[columns[e]] ? largest : Math.Max(largest, Math.Abs(slopes[e] * exact[columns[e]]));
        }

        for (int e = 0; e < columns.Length; e++)
        {
            next[columns[e]] = Math.Abs(slopes[e] * exact[columns[e]]) < RestoredShare * largest ? next[columns[e]] : exact[columns[e]];
        }
    }
}
