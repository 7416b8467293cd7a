using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Presolve;

/// <summary>
/// lower ≤ factor × (the user's row) ≤ upper, while presolve works on it. A side of a pair has a partner, and one of the two is at its
/// lower limit.
/// </summary>
internal sealed class Restriction(int source, double factor, double lower, double upper)
{
    /// <summary>The user's row, or -1 for an added variable on its own.</summary>
    public int Source { get; set; } = source;

    /// <summary>It began as an ordinary constraint, and not as part of a pair.</summary>
    public bool IsConstraint { get; init; }

    public double Factor { get; set; } = factor;

    public double Constant { get; set; }

    public double Lower { get; set; } = lower;

    public double Upper { get; set; } = upper;

    /// <summary>The added variable in it, counted from 0, or -1.</summary>
    public int Split { get; init; } = -1;

    public Restriction? Partner { get; set; }

    /// <summary>False once it is a bound or a constant.</summary>
    public bool IsRow { get; set; } = source >= 0;

    /// <summary>The only variable in it, once it has become that variable's bound; else -1.</summary>
    public int Variable { get; set; } = -1;

    public double Coefficient { get; set; }

    /// <summary>That of its value once its variable is given.</summary>
    public Uncertainty Uncertainty { get; set; }

    /// <summary>It is a side that may or may not count as 0 at its variable's bound, so it must not be merged with that bound.</summary>
    public bool MustStayRow { get; set; }

    /// <summary>The end of the user's pair that it is a side of.</summary>
    public PairEnd End { get; private set; }

    public int Slot { get; set; } = -1;

    public DerivedRow AsRow(int firstSplit) => new(Source, Factor, Constant, Split < 0 ? -1 : firstSplit + Split);

    /// <summary>The pairs and constraints of a problem as restrictions; <paramref name="splits"/> counts the added variables.</summary>
    public static List<Restriction> Of(Problem problem, out int splits)
    {
        const double None = double.PositiveInfinity;
        List<Restriction> all = [];
        void AddPair(Restriction first, Restriction second)
        {
            first.End = second.End = new PairEnd(first.Source, IsUpper: first.Factor < 0);
            (first.Partner, second.Partner) = (second, first);
            all.AddRange(first, second);
        }

        splits = 0;
        for (int g = 0, h = problem.PairCount; g < problem.PairCount; g++, h++)
        {
            double lower = problem.RowLower[g], upper = problem.RowUpper[g];
            if (lower == upper || (lower == -None && upper == None))
            {
                all.Add(lower == upper ? new(g, 1, lower, upper) : new(h, 1, 0, 0));
            }
            else if (upper == None)
            {
                AddPair(new(g, 1, lower, None), new(h, 1, 0, None));
            }
            else if (lower == -None)
            {
                AddPair(new(g, -1, -upper, None), new(h, -1, 0, None));
            }
            else
            {
                // h = h⁺ - h⁻, with h⁺ an added variable and h⁻ the row h⁺ - h.
                AddPair(new(g, 1, lower, None), new(-1, 0, 0, None) { Split = splits });
                AddPair(new(g, -1, -upper, None), new(h, -1, 0, None) { Split = splits++ });
            }
        }

        for (int row = problem.FirstConstraintRow; row < problem.RowCount; row++)
        {
            double lower = problem.RowLower[row], upper = problem.RowUpper[row];
            all.Add(new(row, 1, lower, upper) { IsRow = lower > -None || upper < None, IsConstraint = true });
        }

        return all;
    }
}
