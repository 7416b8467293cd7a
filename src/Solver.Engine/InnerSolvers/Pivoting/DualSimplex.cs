using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.Judging;
using static Perp.Solver.Engine.InnerSolvers.Pivoting.PivotingSettings;

namespace Perp.Solver.Engine.InnerSolvers.Pivoting;

/// <summary>
/// The dual simplex method, with steepest-edge pricing and Harris' ratio test, under costs that are shifted to make the start dual
/// feasible. A pivot takes time in proportion to its row and column, not to the size of the program.
/// </summary>
internal sealed class DualSimplex(Tableau tableau)
{
    private readonly Basis basis = tableau.Basis;
    private readonly double[] values = tableau.Values, lower = tableau.Lower, upper = tableau.Upper, reduced = tableau.Reduced;
    private readonly double[] row = tableau.Row.Values, column = tableau.Column.Values, weights = tableau.EdgeWeights;
    private readonly double[] shifted = new double[tableau.SlotCount];
    private readonly int[] candidates = new int[tableau.SlotCount];

    /// <summary>The places whose slots may lie outside their limits. All others lie within.</summary>
    private readonly int[] suspects = new int[tableau.Basis.M];
    private readonly bool[] isSuspect = new bool[tableau.Basis.M];
    private int suspectCount;

    /// <summary>Whoever sets it keeps it in step from there, by the reduced cost of each move.</summary>
    public double Objective { get; set; }

    /// <summary>
    /// After <see cref="SolveEnd.Infeasible"/>, the slot that cannot reach its limits, and 1 if it is above them or -1 if below.
    /// The tableau's row times that sign is Farkas' certificate.
    /// </summary>
    public (int Slot, int Sign) Stuck { get; private set; }

    /// <summary>While it is set, changes are recorded in it, and the basis is not factored again.</summary>
    public LookAhead? LookAhead { get; set; }

    /// <summary>
    /// Makes the basis dual feasible, from its reduced costs under these costs. True if that took more than a perturbation.
    /// </summary>
    public bool ShiftCosts(double[] costs)
    {
        bool isShifted = false;
        int[] places = basis.Places;
        for (int slot = 0; slot < shifted.Length; slot++)
        {
            double wanted = reduced[slot];
            if (places[slot] < 0 && lower[slot] < upper[slot])
            {
                // The golden ratio spreads the perturbations.
                double perturbation = CostPerturbation * (1 + ((uint)(slot * 2654435769L) / (double)uint.MaxValue));
                int sign = (tableau.CanRise(slot) ? 1 : 0) - (tableau.CanFall(slot) ? 1 : 0);
                wanted = sign * (sign * wanted > perturbation ? sign * wanted : perturbation);
                isShifted |= Math.Abs(wanted - reduced[slot]) > LeastShift;
            }

            (shifted[slot], reduced[slot]) = (costs[slot] + wanted - reduced[slot], wanted);
        }

        tableau.CountPass();
        return isShifted;
    }

    /// <summary>Looks at every basic slot again. True if one lies outside its limits.</summary>
    public bool Survey()
    {
        for (int place = 0; place < basis.M; place++)
        {
            Watch(place);
        }

        return FindLeaving() >= 0;
    }

    /// <summary>Narrows a slot's limits, which keeps the basis dual feasible.</summary>
    public void Narrow(int slot, double newLower, double newUpper)
    {
        LookAhead?.Note(lower, slot);
        LookAhead?.Note(upper, slot);
        (lower[slot], upper[slot]) = (newLower, newUpper);
        double target = Math.Clamp(values[slot], newLower, newUpper);
        if (tableau.IsBasic(slot))
        {
            Watch(basis.Places[slot]);
        }
        else if (target != values[slot])
        {
            tableau.FindColumn(slot);
            NoteMove(slot);
            Objective += reduced[slot] * (target - values[slot]);
            tableau.Move(slot, target - values[slot]);
            values[slot] = target;
            WatchColumn();
        }
    }

    /// <summary>
    /// Pivots until the point is feasible. With <paramref name="trustsUpdates"/> a row shows infeasibility on worn factors too.
    /// </summary>
    public SolveEnd Run(double cutoff, bool trustsUpdates)
    {
        for (int place; (place = FindLeaving()) >= 0;)
        {
            if (Objective > cutoff || !tableau.TakePivot())
            {
                return Objective > cutoff ? SolveEnd.CutOff : SolveEnd.Unfinished;
            }

            int leaving = basis.Slots[place], sign = values[leaving] < lower[leaving] ? 1 : -1;
            tableau.FindRow(place);
            int entering = FindEntering(sign);
            if (entering < 0 && (basis.IsFresh || trustsUpdates))
            {
                Stuck = (leaving, -sign);
                return SolveEnd.Infeasible;
            }

            bool isSound = entering >= 0 && TrySolveColumn(entering, place);
            if (isSound)
            {
                Pivot(entering, place, sign > 0 ? lower[leaving] : upper[leaving]);
            }

            if (LookAhead is null && (!isSound || basis.IsWorn))
            {
                Refresh();
            }
            else if (!isSound)
            {
                return SolveEnd.Unfinished;
            }
        }

        return SolveEnd.Solved;
    }

    public void Refresh()
    {
        tableau.Refresh(shifted);
        Survey();
    }

    private double Excess(int slot)
    {
        double value = values[slot], excess = value < lower[slot] ? lower[slot] - value : value - upper[slot];
        return excess > PrimalTolerance && excess > PrimalShare * Math.Abs(value) ? excess : 0;
    }

    private void Watch(int place)
    {
        if (!isSuspect[place] && Excess(basis.Slots[place]) > 0)
        {
            (isSuspect[place], suspects[suspectCount++]) = (true, place);
        }
    }

    private void WatchColumn()
    {
        foreach (int place in tableau.Column.Indices)
        {
            Watch(place);
        }
    }

    /// <summary>The place of the basic slot that is furthest outside its limits along the steepest dual edge, or -1.</summary>
    private int FindLeaving()
    {
        (int best, double bestScore, int kept) = (-1, 0, 0);
        foreach (int place in suspects.AsSpan(0, suspectCount))
        {
            int slot = basis.Slots[place];
            double excess = Excess(slot);
            isSuspect[place] = excess > 0;
            if (excess > 0)
            {
                suspects[kept++] = place;
                (best, bestScore) = excess * excess > bestScore * weights[slot]
                    ? (place, excess * excess / weights[slot])
                    : (best, bestScore);
            }
        }

        suspectCount = kept;
        return best;
    }

    /// <summary>
    /// Among the slots that can move the leaving one by this sign, the largest pivot whose reduced cost is first to reach 0.
    /// </summary>
    private int FindEntering(int sign)
    {
        double reach = double.PositiveInfinity;
        (int count, int best, int[] places) = (0, -1, basis.Places);
        foreach (int slot in tableau.Row.Indices)
        {
            double rate = -sign * row[slot], size = Math.Abs(rate);
            if (size > LeastPivot && places[slot] < 0 && (rate > 0 ? values[slot] < upper[slot] : values[slot] > lower[slot]))
            {
                double room = rate > 0 ? reduced[slot] : -reduced[slot];
                if (room <= reach * size)
                {
                    room = (room > 0 ? room : 0) + DualTolerance;
                    reach = room < reach * size ? room / size : reach;
                    candidates[count++] = slot;
                }
            }
        }

        foreach (int slot in candidates.AsSpan(0, count))
        {
            if (reduced[slot] / (-sign * row[slot]) <= reach && (best < 0 || Math.Abs(row[slot]) > Math.Abs(row[best])))
            {
                best = slot;
            }
        }

        // A reduced cost that is just on the wrong side is shifted to 0, so that the step does not go backwards.
        if (best >= 0 && reduced[best] * -sign * row[best] < 0)
        {
            LookAhead?.Note(shifted, best);
            LookAhead?.Note(reduced, best);
            (shifted[best], reduced[best]) = (shifted[best] - reduced[best], 0);
        }

        return best;
    }

    private bool TrySolveColumn(int entering, int place)
    {
        tableau.FindColumn(entering);
        bool agrees = Math.Abs(column[place] - row[entering]) <= PivotDisagreement * Math.Abs(row[entering]);
        return agrees || (basis.IsFresh && column[place] * row[entering] > 0);
    }

    private void NoteMove(int slot)
    {
        LookAhead?.Note(values, slot);
        LookAhead?.NoteBasic(values, tableau.Column.Indices);
    }

    private void Pivot(int entering, int place, double limit)
    {
        NoteMove(entering);
        LookAhead?.NotePivot(place, tableau.Row.Indices);
        UpdateEdgeWeights(entering, place);
        double change = (values[basis.Slots[place]] - limit) / column[place];
        Objective += reduced[entering] * change;
        tableau.Pivot(entering, place, change, limit);
        WatchColumn();
    }

    /// <summary>
    /// The recurrence of Forrest and Goldfarb (1992). A look ahead is too short for the weights to matter, and saves their solve.
    /// </summary>
    private void UpdateEdgeWeights(int entering, int leavingPlace)
    {
        if (LookAhead is not null)
        {
            return;
        }

        double weight = tableau.InverseRow.SquaredNorm(), pivot = column[leavingPlace];
        basis.Solve(tableau.InverseRow);
        var (products, slots) = (tableau.InverseRow.Values, basis.Slots);
        foreach (int place in tableau.Column.Indices)
        {
            double ratio = column[place] / pivot, updated = weights[slots[place]] + (ratio * ((ratio * weight) - (2 * products[place])));
            weights[slots[place]] = updated > LeastEdgeWeight ? updated : LeastEdgeWeight;
        }

        (weights[entering], weights[slots[leavingPlace]]) = (Math.Max(LeastEdgeWeight, weight / (pivot * pivot)), weight);
    }
}
