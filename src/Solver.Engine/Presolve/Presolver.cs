using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Presolve;

/// <summary>Brings a problem to its <see cref="StandardForm"/>. Every reduction keeps the feasible set exactly.</summary>
internal sealed class Presolver
{
    private const int MostPasses = 12;

    private readonly Problem problem;
    private readonly bool sidesStayRows;
    private readonly RowMatrix jacobian;
    private readonly double[] offsets;
    private readonly VariableFate[] fates;
    private readonly List<Restriction> restrictions;
    private readonly List<int> fixedInOrder = [];
    private readonly SlackElimination elimination;
    private readonly int splits;
    private bool contradictory;

    private Presolver(Problem problem, double[] start, bool sidesStayRows)
    {
        (this.problem, this.sidesStayRows) = (problem, sidesStayRows);
        restrictions = Restriction.Of(problem, out splits);
        var bounds = problem.Variables;
        fates = Vectors.Build(bounds.Count, j => new VariableFate
        {
            Lower = bounds.Lower[j],
            Upper = bounds.Upper[j],
            LowerSource = BoundSource.Own,
            UpperSource = BoundSource.Own,
            Side = BoundSource.Own,
        });

        // Linear coefficients are read at the start, where the derivatives exist, and constants near 0, where they suffer no cancellation.
        var evaluator = problem.CreateEvaluator();
        jacobian = new RowMatrix(evaluator.JacobianPattern, new double[evaluator.JacobianPattern.Count]);
        offsets = new double[problem.RowCount];
        evaluator.Evaluate(start, out _, offsets);
        evaluator.Jacobian(new double[start.Length], jacobian.Values);
        double[] origin = new double[start.Length];
        bounds.Project(origin);
        evaluator.Evaluate(origin, out _, offsets);
        for (int i = 0; i < offsets.Length; i++)
        {
            offsets[i] -= jacobian.Dot(i, origin);
        }

        elimination = new SlackElimination(problem, jacobian, offsets, fates, restrictions);
        elimination.InlineSides();
        fixedInOrder.AddRange(Vectors.Where(fates.Length, IsFixed));
    }

    /// <summary>
    /// With <paramref name="sidesStayRows"/>, no side of a pair is merged with a variable's bound, so a method can leave the sides free.
    /// </summary>
    public static StandardForm Run(Problem problem, double[] start, StopSignal stop, bool sidesStayRows = false)
    {
        var presolver = new Presolver(problem, start, sidesStayRows);
        int passes = 0;
        while (presolver.AbsorbRows() | presolver.SettlePairs() && ++passes < MostPasses)
        {
            stop.ThrowIfStopped();
        }

        // Settling one pair can settle the next, and none may be left with a side that is known.
        while (presolver.SettlePairs())
        {
            stop.ThrowIfStopped();
        }

        return presolver.Assemble(presolver.elimination.MergeBounded());
    }

    private static double Rounding(double limit) => 1e-13 * Math.Min(Math.Abs(limit), 1e20);

    private bool IsFixed(int j) => fates[j].Lower == fates[j].Upper;

    private bool AbsorbRows()
    {
        bool changed = false;
        foreach (var restriction in restrictions.Where(item => item.IsRow && item.Split < 0 && problem.IsLinearRow(item.Source)))
        {
            changed |= TryAbsorb(restriction);
        }

        return changed;
    }

    private bool SettlePairs()
    {
        bool changed = false;
        foreach (var side in restrictions.Where(item => item.Variable >= 0 && item.Partner is not null))
        {
            double limit = LimitOnVariable(side, side.Lower);
            var fate = fates[side.Variable];
            if (fate.Lower > limit + Rounding(limit) || IsFixed(side.Variable))
            {
                Settle(side, isPositive: fate.Lower > limit + Rounding(limit));
                changed = true;
            }
        }

        return changed;
    }

    /// <summary>A linear restriction with no free variable is a constant, and with one it is a bound.</summary>
    private bool TryAbsorb(Restriction restriction)
    {
        var columns = jacobian.Pattern.Row(restriction.Source);
        var values = jacobian.RowValues(restriction.Source);
        double constant = offsets[restriction.Source], size = Math.Abs(constant), coefficient = 0;
        int variable = -1;
        for (int e = 0; e < columns.Length; e++)
        {
            if (IsFixed(columns[e]))
            {
                constant += values[e] * fates[columns[e]].Lower;
                size += Math.Abs(values[e] * fates[columns[e]].Lower);
            }
            else if (values[e] != 0)
            {
                if (variable >= 0)
                {
                    return false;
                }

                (variable, coefficient) = (columns[e], restriction.Factor * values[e]);
            }
        }

        constant *= restriction.Factor;
        if (variable < 0)
        {
            return TryDropConstant(restriction, constant, Rounding(size));
        }

        // A side becomes its variable's slot only if it grows with it and no other pair has taken it.
        if (restriction.Partner is not null && (sidesStayRows || coefficient < 0 || fates[variable].Side.Row >= 0))
        {
            return false;
        }

        (restriction.Variable, restriction.Coefficient, restriction.Constant) = (variable, coefficient, constant);
        if (!TryTighten(restriction))
        {
            return false;
        }

        fates[variable].Side = restriction.Partner is null ? fates[variable].Side : SourceOf(restriction);
        return true;
    }

    private bool TryDropConstant(Restriction restriction, double value, double rounding)
    {
        double excess = Violations.OfInterval(value, restriction.Lower, restriction.Upper);
        if (excess > rounding)
        {
            contradictory |= excess > 1e-6;
            return false;
        }

        restriction.IsRow = false;
        if (restriction.Partner is not null)
        {
            Settle(restriction, isPositive: value - restriction.Lower > Math.Max(rounding, 1e-12));
        }

        return true;
    }

    private static double LimitOnVariable(Restriction restriction, double limit) =>
        (limit - restriction.Constant) / restriction.Coefficient;

    private static BoundSource SourceOf(Restriction restriction) => new(restriction.Source, restriction.Coefficient / restriction.Factor);

    /// <summary>
    /// Merges a restriction into its variable's bounds. One that crosses them stays a row, so that a least violating point can be sought.
    /// </summary>
    private bool TryTighten(Restriction restriction)
    {
        ref var fate = ref fates[restriction.Variable];
        double a = LimitOnVariable(restriction, restriction.Lower), b = LimitOnVariable(restriction, restriction.Upper);
        double lower = Math.Min(a, b), upper = Math.Max(a, b), crossing = Math.Max(lower - fate.Upper, fate.Lower - upper);
        if (crossing > Rounding(Math.Clamp(lower, fate.Lower, fate.Upper)))
        {
            contradictory |= crossing * Math.Min(1, Math.Abs(restriction.Coefficient)) > 1e-6;
            (restriction.Variable, restriction.Constant, restriction.IsRow) = (-1, 0, true);
            return false;
        }

        bool wasFixed = IsFixed(restriction.Variable);
        if (lower > fate.Lower)
        {
            (fate.Lower, fate.LowerSource) = (Math.Min(lower, fate.Upper), SourceOf(restriction));
        }

        if (upper < fate.Upper)
        {
            (fate.Upper, fate.UpperSource) = (Math.Max(upper, fate.Lower), SourceOf(restriction));
        }

        if (!wasFixed && IsFixed(restriction.Variable))
        {
            fixedInOrder.Add(restriction.Variable);
        }

        restriction.IsRow = false;
        return true;
    }

    /// <summary>
    /// Dissolves a pair one side of which is known: if that side is positive the other is an equation, and if it is 0 an inequality.
    /// </summary>
    private void Settle(Restriction side, bool isPositive)
    {
        var partner = side.Partner!;
        side.Partner = partner.Partner = null;
        foreach (int j in (ReadOnlySpan<int>)[side.Variable, partner.Variable])
        {
            if (j >= 0)
            {
                fates[j].Side = BoundSource.Own;
            }
        }

        if (isPositive)
        {
            partner.Upper = partner.Lower;
            _ = partner.Variable >= 0 && TryTighten(partner);
        }
    }

    private StandardForm Assemble(Dictionary<int, Restriction> slacks)
    {
        int[] kept = Vectors.Where(fates.Length, j => !IsFixed(j) && !slacks.ContainsKey(j));
        Restriction[] added = [.. restrictions.Where(item => item.Source < 0)], rows = [.. restrictions.Where(item => item.IsRow)];
        Restriction[] slots = [.. added, .. rows];
        for (int k = 0; k < slots.Length; k++)
        {
            slots[k].Slot = kept.Length + k;
        }

        for (int j = 0, next = 0; j < fates.Length; j++)
        {
            fates[j].Slot = IsFixed(j) ? -1 : slacks.TryGetValue(j, out var equation) ? equation.Slot : next++;
        }

        double[] sizes = VariableUnits.Choose(problem, jacobian, rows, fates);
        double[] units = Vectors.Filled(kept.Length + slots.Length, 1);
        foreach (var side in restrictions.Where(item => item.Variable >= 0 && item.Partner is not null))
        {
            side.Slot = fates[side.Variable].Slot;
            units[side.Slot] = side.Coefficient * (side.Slot < kept.Length ? sizes[side.Variable] : 1);
        }

        Restriction[] sides = [.. restrictions.Where(item => item.Partner is not null)];
        return new StandardForm
        {
            Problem = problem,
            Kept = kept,
            Units = Vectors.Build(kept.Length + splits, j => j < kept.Length ? sizes[kept[j]] : 1),
            VariableCount = kept.Length + splits,
            Rows = Vectors.Build(rows.Length, i => rows[i].AsRow(firstSplit: kept.Length)),
            Lower =
                Vectors.Build(units.Length, k => k < kept.Length ? fates[kept[k]].Lower / sizes[kept[k]] : slots[k - kept.Length].Lower),
            Upper =
                Vectors.Build(units.Length, k => k < kept.Length ? fates[kept[k]].Upper / sizes[kept[k]] : slots[k - kept.Length].Upper),
            Pairs = new SlotPairs(
                Vectors.Build(sides.Length / 2, k => sides[2 * k].Slot), Vectors.Build(sides.Length / 2, k => sides[(2 * k) + 1].Slot)),
            SideUnits = units,
            Fates = fates,
            Slacks = [.. elimination.Slacks],
            FixedLastFirst = Vectors.Build(fixedInOrder.Count, k => fixedInOrder[^(k + 1)]),
            IsContradictory = contradictory,
        };
    }
}
