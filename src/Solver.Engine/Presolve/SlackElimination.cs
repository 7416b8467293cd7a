using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Presolve;

/// <summary>
/// Takes out variables that only name the value of a row: those that occur linearly in one equation, and in no other row or the objective.
/// </summary>
internal sealed class SlackElimination(
    Problem problem, RowMatrix jacobian, double[] offsets, VariableFate[] fates, List<Restriction> restrictions)
{
    /// <summary>A slack's row is divided by its coefficient, which must not stretch the row's tolerance by more than this.</summary>
    private const double CoefficientRange = 1e6;

    /// <summary>Each slack, and its value in terms of its equation without it.</summary>
    public List<(int Variable, DerivedRow Value)> Slacks { get; } = [];

    /// <summary>
    /// Modelling languages write a pair's side as a free variable with an equation. The side becomes that equation's body again,
    /// and to the rest of presolve the variable is fixed at 0.
    /// </summary>
    public void InlineSides()
    {
        int[] uses = CountUses();
        Dictionary<int, Restriction> sideOf = [];
        foreach (var side in restrictions.Where(
            item => item.IsRow && item.Partner is not null && item.Split < 0 && problem.IsLinearRow(item.Source)))
        {
            if (jacobian.Pattern.Row(side.Source) is [int j] && uses[j] == 2 && !IsBounded(j) && jacobian.RowValues(side.Source)[0] != 0)
            {
                sideOf[j] = side;
            }
        }

        foreach (var (equation, j, value) in Definitions(sideOf.ContainsKey))
        {
            var side = sideOf[j];
            double coefficient = jacobian.RowValues(side.Source)[0];
            fates[j].LowerSource = fates[j].UpperSource = new BoundSource(side.Source, coefficient);
            fates[j].Lower = fates[j].Upper = 0;
            side.Lower -= side.Factor * (offsets[side.Source] + (coefficient * value.Constant));
            (side.Source, side.Factor, equation.IsRow) = (value.Source, side.Factor * coefficient * value.Factor, false);
        }
    }

    /// <summary>A slack with bounds hands them to its equation, which becomes an inequality. Returns each such slack's row.</summary>
    public Dictionary<int, Restriction> MergeBounded()
    {
        int[] uses = CountUses();
        Dictionary<int, Restriction> rows = [];
        foreach (var (equation, j, value) in Definitions(j => uses[j] == 1 && IsBounded(j) && fates[j].Lower < fates[j].Upper))
        {
            (equation.Factor, equation.Constant, equation.Lower, equation.Upper) =
                (value.Factor, value.Constant, fates[j].Lower, fates[j].Upper);
            rows[j] = equation;
        }

        return rows;
    }

    private bool IsBounded(int j) => double.IsFinite(fates[j].Lower) || double.IsFinite(fates[j].Upper);

    /// <summary>How many rows each variable is still in. A set's row counts for many, since it cannot take a slack.</summary>
    public int[] CountUses()
    {
        int[] uses = new int[fates.Length];
        foreach (var restriction in restrictions.Where(item => item.IsRow))
        {
            foreach (int j in jacobian.Pattern.Row(restriction.Source))
            {
                uses[j] += restriction.Source < problem.FirstSetRow ? 1 : 3;
            }
        }

        return uses;
    }

    /// <summary>At most one eligible variable for each of the user's equations. Every one found is added to <see cref="Slacks"/>.</summary>
    private List<(Restriction Equation, int Variable, DerivedRow Value)> Definitions(Func<int, bool> eligible)
    {
        List<(Restriction, int, DerivedRow)> found = [];
        foreach (var equation in restrictions.Where(item => item.IsRow && item.Lower == item.Upper && item.IsConstraint))
        {
            var columns = jacobian.Pattern.Row(equation.Source);
            var values = jacobian.RowValues(equation.Source);
            for (int e = 0; e < columns.Length; e++)
            {
                if (eligible(columns[e]) && Math.Abs(values[e]) is > 1 / CoefficientRange and < CoefficientRange
                    && problem.IsOnlyInLinearTerms(columns[e]))
                {
                    var value = new DerivedRow(equation.Source, -1 / values[e], equation.Lower / values[e], -1);
                    found.Add((equation, columns[e], value));
                    Slacks.Add((columns[e], value));
                    break;
                }
            }
        }

        return found;
    }
}
