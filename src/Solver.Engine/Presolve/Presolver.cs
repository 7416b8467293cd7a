using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Presolve;

/// <summary>
/// Brings a problem to its <see cref="StandardForm"/>, in the user's units. Each derived figure carries its <see cref="Uncertainty"/>:
/// a side is 0 only within its rounding, and positive only beyond what the tolerance allows. In between nothing is decided.
/// </summary>
internal sealed class Presolver
{
    /// <summary>A pass settles a whole chain of rows that are in order, so later ones seldom find anything.</summary>
    private const int MostPasses = 12;

    private readonly Problem problem;
    private readonly bool sidesStayRows;
    private readonly double tolerance;
    private readonly RowMatrix jacobian;
    private readonly double[] offsets;
    private readonly VariableFate[] fates;
    private readonly List<Restriction> restrictions;
    private readonly List<int> fixedInOrder = [];
    private readonly SlackElimination elimination;
    private readonly int splits;
    private bool contradictory;

    private Presolver(Problem problem, double[] start, double tolerance, bool sidesStayRows)
    {
        (this.problem, this.tolerance, this.sidesStayRows) = (problem, tolerance, sidesStayRows);
        restrictions = Restriction.Of(problem, out splits);
        var bounds = problem.Variables;
        fates = Vectors.Build(bounds.Count, j => new VariableFate
        {
            Lower = bounds.Lower[j],
            Upper = bounds.Upper[j],
            LowerSource = BoundSource.Own,
            UpperSource = BoundSource.Own,
            Side = BoundSource.Own,
            LowerUncertainty = Uncertainty.Of(bounds.Lower[j]),
            UpperUncertainty = Uncertainty.Of(bounds.Upper[j]),
        });

        var linear = new Linearisation(problem, start);
        (jacobian, offsets) = (linear.Jacobian, linear.Offsets);
        elimination = new SlackElimination(problem, jacobian, offsets, fates, restrictions);
        elimination.InlineSides();
        fixedInOrder.AddRange(Vectors.Where(fates.Length, IsFixed));
    }

    /// <summary>
    /// With <paramref name="sidesStayRows"/>, no side of a pair is merged with a variable's bound, so a method can leave the sides free.
    /// </summary>
    public static StandardForm Run(Problem problem, double[] start, double tolerance, StopSignal stop, bool sidesStayRows = false)
    {
        var presolver = new Presolver(problem, start, tolerance, sidesStayRows);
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

        presolver.FixUnusedVariables();
        return presolver.Assemble(presolver.elimination.MergeBounded());
    }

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
            var fate = fates[side.Variable];
            double least = (side.Coefficient * fate.Lower) + side.Constant - side.Lower;
            var uncertainty = side.Uncertainty + Uncertainty.Of(side.Lower);
            uncertainty += fate.LowerSource.Row == side.Source ? Uncertainty.Of(side.Constant) : fate.LowerUncertainty * side.Coefficient;
            if (least > uncertainty.Total || (least <= uncertainty.Rounding && IsFixed(side.Variable)))
            {
                Settle(side, isPositive: least > uncertainty.Total);
                changed = true;
            }
            else if (least > uncertainty.Rounding)
            {
                fates[side.Variable].Side = BoundSource.Own;
                (side.Variable, side.Constant, side.IsRow, side.MustStayRow) = (-1, 0, true, true);
            }
        }

        return changed;
    }

    /// <summary>A linear restriction with no free variable is a constant, and with one it is a bound.</summary>
    private bool TryAbsorb(Restriction restriction)
    {
        var columns = jacobian.Pattern.Row(restriction.Source);
        var values = jacobian.RowValues(restriction.Source);
        double constant = offsets[restriction.Source], coefficient = 0;
        var uncertainty = Uncertainty.OfRow(constant, tolerance / Math.Abs(restriction.Factor));
        int variable = -1;
        for (int e = 0; e < columns.Length; e++)
        {
            if (IsFixed(columns[e]))
            {
                var fate = fates[columns[e]];
                constant += values[e] * fate.Lower;
                uncertainty += Uncertainty.Of(values[e] * fate.Lower) + ((fate.LowerUncertainty + fate.UpperUncertainty) * values[e]);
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
        restriction.Uncertainty = uncertainty * restriction.Factor;
        if (variable < 0)
        {
            return TryDropConstant(restriction, constant);
        }

        // A side becomes its variable's slot only if it grows with it and no other pair has taken it.
        if (restriction.Partner is not null
            && (sidesStayRows || restriction.MustStayRow || coefficient < 0 || fates[variable].Side.Row >= 0))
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

    private bool TryDropConstant(Restriction restriction, double value)
    {
        var uncertainty = restriction.Uncertainty + Uncertainty.Of(Math.Clamp(value, restriction.Lower, restriction.Upper));
        double excess = Violations.OfInterval(value, restriction.Lower, restriction.Upper), room = value - restriction.Lower;
        contradictory |= excess > uncertainty.Total;
        bool isUndecidedSide = restriction.Partner is not null && room > uncertainty.Rounding && room <= uncertainty.Total;
        if (excess > uncertainty.Rounding || isUndecidedSide)
        {
            return false;
        }

        restriction.IsRow = false;
        if (restriction.Partner is not null)
        {
            Settle(restriction, isPositive: room > uncertainty.Total);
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
        var own = restriction.Uncertainty * (1 / restriction.Coefficient);
        Uncertainty ofLower = own + Uncertainty.Of(lower), ofUpper = own + Uncertainty.Of(upper);
        var ofCrossing = lower > fate.Upper ? ofLower + fate.UpperUncertainty : ofUpper + fate.LowerUncertainty;
        if (crossing > ofCrossing.Rounding)
        {
            contradictory |= crossing > ofCrossing.Total;
            (restriction.Variable, restriction.Constant, restriction.IsRow) = (-1, 0, true);
            return false;
        }

        bool wasFixed = IsFixed(restriction.Variable);
        if (lower > fate.Lower)
        {
            (fate.Lower, fate.LowerSource, fate.LowerUncertainty) = (Math.Min(lower, fate.Upper), SourceOf(restriction), ofLower);
        }

        if (upper < fate.Upper)
        {
            (fate.Upper, fate.UpperSource, fate.UpperUncertainty) = (Math.Max(upper, fate.Lower), SourceOf(restriction), ofUpper);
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

    /// <summary>A variable that only its bounds still speak of stays at its start.</summary>
    private void FixUnusedVariables()
    {
        int[] uses = elimination.CountUses();
        foreach (int j in Vectors.Where(fates.Length, j => uses[j] == 0 && !IsFixed(j) && fates[j].Side.Row < 0))
        {
            if (problem.IsOnlyInLinearTerms(j))
            {
                fates[j].Lower = fates[j].Upper = Math.Clamp(problem.Start[j], fates[j].Lower, fates[j].Upper);
                fixedInOrder.Add(j);
            }
        }
    }

    private StandardForm Assemble(Dictionary<int, Restriction> slacks)
    {
        int[] kept = Vectors.Where(fates.Length, j => !IsFixed(j) && !slacks.ContainsKey(j));
        Restriction[] added = [.. restrictions.FindAll(item => item.Source < 0)], rows = [.. restrictions.FindAll(item => item.IsRow)];
        Restriction[] slots = [.. added, .. rows];
        for (int k = 0; k < slots.Length; k++)
        {
            slots[k].Slot = kept.Length + k;
        }

        for (int j = 0, next = 0; j < fates.Length; j++)
        {
            fates[j].Slot = IsFixed(j) ? -1 : slacks.TryGetValue(j, out var equation) ? equation.Slot : next++;
        }

        double[] units = Vectors.Filled(kept.Length + slots.Length, 1);
        foreach (var side in restrictions.Where(item => item.Variable >= 0 && item.Partner is not null))
        {
            side.Slot = fates[side.Variable].Slot;
            units[side.Slot] = side.Coefficient;
        }

        Restriction[] sides = [.. restrictions.FindAll(item => item.Partner is not null)];
        return new StandardForm
        {
            Problem = problem,
            Kept = kept,
            Origin = new double[kept.Length + splits],
            Units = Vectors.Filled(kept.Length + splits, 1),
            VariableCount = kept.Length + splits,
            Rows = Vectors.Build(rows.Length, i => rows[i].AsRow(firstSplit: kept.Length)),
            Lower = Vectors.Build(units.Length, k => k < kept.Length ? fates[kept[k]].Lower : slots[k - kept.Length].Lower),
            Upper = Vectors.Build(units.Length, k => k < kept.Length ? fates[kept[k]].Upper : slots[k - kept.Length].Upper),
            Pairs = new SlotPairs(
                Vectors.Build(sides.Length / 2, k => sides[2 * k].Slot), Vectors.Build(sides.Length / 2, k => sides[(2 * k) + 1].Slot)),
            PairEnds = Vectors.Build(sides.Length / 2, k => sides[2 * k].End),
            SideUnits = units,
            Fates = fates,
            Slacks = [.. elimination.Slacks],
            FixedLastFirst = Vectors.Build(fixedInOrder.Count, k => fixedInOrder[^(k + 1)]),
            IsContradictory = contradictory,
        };
    }
}
