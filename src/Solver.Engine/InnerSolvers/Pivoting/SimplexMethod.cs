using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using static Perp.Solver.Engine.InnerSolvers.Pivoting.PivotingSettings;

namespace Perp.Solver.Engine.InnerSolvers.Pivoting;

internal enum SimplexEnd
{
    Optimal,

    /// <summary>The <see cref="SimplexMethod.Multipliers"/> are Farkas' certificate.</summary>
    Infeasible,

    /// <summary>The objective falls without end along <see cref="SimplexMethod.Ray"/>, from a feasible point.</summary>
    Unbounded,

    /// <summary>The dual objective has passed the cutoff.</summary>
    CutOff,

    Unfinished,
}

/// <summary>
/// Minimises costs over slots between limits, from any basis. The dual method, with steepest-edge pricing and Harris' ratio test, first
/// reaches a feasible point under costs that are shifted to make the start dual feasible. The primal method then takes the shifts back.
/// A slot that is not basic may lie anywhere between its limits, so a start at an interior point is a crossover to a vertex.
/// </summary>
internal sealed class SimplexMethod(Basis basis, Resources resources)
{
    /// <summary>The two methods take turns until the point is optimal under fresh values, which as a rule is at once.</summary>
    private const int MostRounds = 5;

    private readonly int slots = basis.Artificial;
    private readonly double[] reduced = new double[basis.Artificial], row = new double[basis.Artificial];
    private readonly double[] shifted = new double[basis.Artificial], edgeWeights = Vectors.Filled(basis.M, 1);
    private readonly double[] column = new double[basis.M], inverseRow = new double[basis.M];
    private readonly int[] candidates = new int[basis.Artificial];
    private long pivotsLeft;

    public double[] Costs { get; } = new double[basis.Artificial];

    public double[] Lower { get; } = new double[basis.Artificial];

    public double[] Upper { get; } = new double[basis.Artificial];

    /// <summary>The slots' multipliers: at most 0 at a lower limit and at least 0 at an upper one.</summary>
    public double[] Multipliers { get; } = new double[basis.Artificial];

    public double[] Ray { get; } = new double[basis.N];

    public double Objective => Vectors.Dot(Costs, Values.AsSpan(0, slots));

    private double[] Values => basis.Values;

    /// <summary>The basis has been chosen anew.</summary>
    public void ForgetEdgeWeights() => Array.Fill(edgeWeights, 1);

    public SimplexEnd Solve(long mostPivots, double cutoff = double.PositiveInfinity)
    {
        pivotsLeft = mostPivots;
        for (int slot = 0; slot < slots; slot++)
        {
            Values[slot] = IsBasic(slot) ? Values[slot] : Math.Clamp(Values[slot], Lower[slot], Upper[slot]);
        }

        basis.SolveValues();
        for (int round = 0; round < MostRounds; round++)
        {
            if ((ReachFeasibility(cutoff) ?? ReachOptimality()) is { } end)
            {
                return end;
            }

            basis.SolveValues();
            if (FindLeaving() < 0)
            {
                Vectors.Scale(-1, reduced, Multipliers);
                return SimplexEnd.Optimal;
            }
        }

        return SimplexEnd.Unfinished;
    }

    private bool IsBasic(int slot) => basis.Places[slot] >= 0;

    private bool CanRise(int slot) => Values[slot] < Upper[slot];

    private bool CanFall(int slot) => Values[slot] > Lower[slot];

    /// <summary>By how much moving a slot that is not basic would lower the objective, for each unit.</summary>
    private double Gain(int slot) => Math.Max(CanRise(slot) ? -reduced[slot] : 0, CanFall(slot) ? reduced[slot] : 0);

    private bool TakePivot()
    {
        resources.CountIteration(WorkPerPivot + (WorkPerSlot * slots));
        return pivotsLeft-- > 0 && !resources.IsSpent;
    }

    private void FindReducedCosts(double[] costs)
    {
        for (int place = 0; place < basis.M; place++)
        {
            inverseRow[place] = costs[basis.Slots[place]];
        }

        basis.SolveTransposed(inverseRow);
        basis.Price(inverseRow, reduced);
        for (int slot = 0; slot < slots; slot++)
        {
            reduced[slot] = IsBasic(slot) ? 0 : costs[slot] - reduced[slot];
        }
    }

    /// <summary>The dual method. Null once the point is feasible.</summary>
    private SimplexEnd? ReachFeasibility(double cutoff)
    {
        if (FindLeaving() < 0)
        {
            return null;
        }

        cutoff = ShiftCosts() ? double.PositiveInfinity : cutoff;
        for (int place; (place = FindLeaving()) >= 0;)
        {
            if (double.IsFinite(cutoff) && Objective > cutoff)
            {
                if (IsCutOff())
                {
                    return SimplexEnd.CutOff;
                }

                cutoff = double.PositiveInfinity;
            }

            if (!TakePivot())
            {
                return SimplexEnd.Unfinished;
            }

            int leaving = basis.Slots[place], sign = Values[leaving] < Lower[leaving] ? 1 : -1;
            FindRow(place);
            int entering = FindEntering(sign);
            if (entering < 0 && basis.IsFresh)
            {
                Vectors.Scale(-sign, row, Multipliers);
                return SimplexEnd.Infeasible;
            }

            if (entering < 0 || !TrySolveColumn(entering, place))
            {
                Refresh(shifted);
                continue;
            }

            UpdateEdgeWeights(place);
            double limit = sign > 0 ? Lower[leaving] : Upper[leaving];
            Pivot(entering, place, (Values[leaving] - limit) / column[place], limit, shifted);
        }

        return null;
    }

    /// <summary>Makes the start dual feasible and perturbs it. True if that took more than a perturbation.</summary>
    private bool ShiftCosts()
    {
        FindReducedCosts(Costs);
        bool isShifted = false;
        for (int slot = 0; slot < slots; slot++)
        {
            double wanted = 0;
            if (!IsBasic(slot) && CanRise(slot) != CanFall(slot))
            {
                // The golden ratio spreads the perturbations.
                double sign = CanRise(slot) ? 1 : -1, perturbation = CostPerturbation * (1 + (slot * 0.6180339887498949 % 1));
                wanted = sign * Math.Max(sign * reduced[slot], perturbation);
            }

            isShifted |= Gain(slot) > CostPerturbation;
            wanted = Lower[slot] == Upper[slot] ? reduced[slot] : wanted;
            (shifted[slot], reduced[slot]) = (Costs[slot] + wanted - reduced[slot], wanted);
        }

        return isShifted;
    }

    /// <summary>The objective of a basis bounds the optimum only if that basis is dual feasible under the true costs.</summary>
    private bool IsCutOff()
    {
        FindReducedCosts(Costs);
        Vectors.Scale(-1, reduced, Multipliers);
        bool isBound = FindGaining() < 0;
        FindReducedCosts(shifted);
        return isBound;
    }

    /// <summary>The place of the basic slot that is furthest outside its limits along the steepest dual edge, or -1.</summary>
    private int FindLeaving()
    {
        (int best, double bestScore) = (-1, 0);
        for (int place = 0; place < basis.M; place++)
        {
            int slot = basis.Slots[place];
            double value = Values[slot], excess = value < Lower[slot] ? Lower[slot] - value : value - Upper[slot];
            if (excess > PrimalTolerance && excess > PrimalShare * Math.Abs(value) && excess * excess > bestScore * edgeWeights[place])
            {
                (best, bestScore) = (place, excess * excess / edgeWeights[place]);
            }
        }

        return best;
    }

    private void FindRow(int place)
    {
        Array.Clear(inverseRow);
        inverseRow[place] = 1;
        basis.SolveTransposed(inverseRow);
        basis.Price(inverseRow, row);
    }

    /// <summary>
    /// Among the slots that can move the leaving one by this sign, the largest pivot whose reduced cost is first to reach 0.
    /// </summary>
    private int FindEntering(int sign)
    {
        double reach = double.PositiveInfinity;
        int count = 0, best = -1;
        for (int slot = 0; slot < slots; slot++)
        {
            double rate = -sign * row[slot];
            if (Math.Abs(rate) > LeastPivot && !IsBasic(slot) && (rate > 0 ? CanRise(slot) : CanFall(slot)))
            {
                reach = Math.Min(reach, Math.Max(0, reduced[slot] / rate) + (DualTolerance / Math.Abs(rate)));
                candidates[count++] = slot;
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
            (shifted[best], reduced[best]) = (shifted[best] - reduced[best], 0);
        }

        return best;
    }

    private bool TrySolveColumn(int entering, int place)
    {
        basis.SolveColumn(entering, column);
        bool agrees = Math.Abs(column[place] - row[entering]) <= PivotDisagreement * Math.Abs(row[entering]);
        return agrees || (basis.IsFresh && column[place] * row[entering] > 0);
    }

    /// <summary>The recurrence of Forrest and Goldfarb (1992) for the squared lengths of the rows of B⁻¹.</summary>
    private void UpdateEdgeWeights(int leavingPlace)
    {
        double weight = Vectors.Dot(inverseRow, inverseRow), pivot = column[leavingPlace];
        basis.Solve(inverseRow);
        for (int place = 0; place < basis.M; place++)
        {
            if (column[place] / pivot is not 0 and var ratio)
            {
                edgeWeights[place] = Math.Max(LeastEdgeWeight, edgeWeights[place] + (ratio * ((ratio * weight) - (2 * inverseRow[place]))));
            }
        }

        edgeWeights[leavingPlace] = Math.Max(LeastEdgeWeight, weight / (pivot * pivot));
    }

    /// <summary>The primal method. Null once no slot gains.</summary>
    private SimplexEnd? ReachOptimality()
    {
        FindReducedCosts(Costs);
        for (int entering; (entering = FindGaining()) >= 0;)
        {
            if (!TakePivot())
            {
                return SimplexEnd.Unfinished;
            }

            int direction = reduced[entering] < 0 ? 1 : -1;
            basis.SolveColumn(entering, column);
            var (place, step) = FindBlocking(direction);
            double ownLimit = direction > 0 ? Upper[entering] : Lower[entering];
            if (Math.Abs(ownLimit - Values[entering]) < step)
            {
                basis.Move(entering, ownLimit - Values[entering], column);
                Values[entering] = ownLimit;
            }
            else if (place >= 0)
            {
                int leaving = basis.Slots[place];
                FindRow(place);
                edgeWeights[place] = 1;
                Pivot(entering, place, direction * step, direction * column[place] > 0 ? Lower[leaving] : Upper[leaving], Costs);
            }
            else if (basis.IsFresh)
            {
                FindRay(entering, direction);
                return SimplexEnd.Unbounded;
            }
            else
            {
                Refresh(Costs);
            }
        }

        return null;
    }

    private int FindGaining()
    {
        (int best, double bestGain) = (-1, DualTolerance);
        for (int slot = 0; slot < slots; slot++)
        {
            if (Math.Abs(reduced[slot]) > bestGain && Gain(slot) > bestGain)
            {
                (best, bestGain) = (slot, Gain(slot));
            }
        }

        return best;
    }

    /// <summary>The largest pivot among the basic slots that are first to reach a limit, and the step to there.</summary>
    private (int Place, double Step) FindBlocking(int direction)
    {
        double StepTo(int place)
        {
            int slot = basis.Slots[place];
            double rate = direction * column[place];
            return Math.Max(0, (Values[slot] - (rate > 0 ? Lower[slot] : Upper[slot])) / rate);
        }

        double reach = double.PositiveInfinity;
        int count = 0, best = -1;
        for (int place = 0; place < basis.M; place++)
        {
            if (Math.Abs(column[place]) > LeastPivot && StepTo(place) is < double.PositiveInfinity and var step)
            {
                reach = Math.Min(reach, step + (0.5 * PrimalTolerance / Math.Abs(column[place])));
                candidates[count++] = place;
            }
        }

        foreach (int place in candidates.AsSpan(0, count))
        {
            best = StepTo(place) <= reach && (best < 0 || Math.Abs(column[place]) > Math.Abs(column[best])) ? place : best;
        }

        return (best, best < 0 ? double.PositiveInfinity : StepTo(best));
    }

    private void FindRay(int entering, int direction)
    {
        for (int j = 0; j < basis.N; j++)
        {
            double own = j == entering ? direction : 0;
            Ray[j] = IsBasic(j) ? -direction * column[basis.Places[j]] : own;
        }
    }

    private void Pivot(int entering, int place, double change, double leavingValue, double[] costs)
    {
        int leaving = basis.Slots[place];
        double dualStep = reduced[entering] / column[place];
        basis.Move(entering, change, column);
        Values[leaving] = leavingValue;
        basis.Exchange(place, entering, column);
        Vectors.AddScaled(-dualStep, row, reduced);
        foreach (int slot in basis.Slots)
        {
            reduced[slot] = 0;
        }

        reduced[leaving] = -dualStep;
        if (basis.IsWorn)
        {
            Refresh(costs);
        }
    }

    private void Refresh(double[] costs)
    {
        if (!basis.Factor())
        {
            ForgetEdgeWeights();
            for (int slot = 0; slot < slots; slot++)
            {
                Values[slot] = IsBasic(slot) ? Values[slot] : Math.Clamp(Values[slot], Lower[slot], Upper[slot]);
            }
        }

        basis.SolveValues();
        FindReducedCosts(costs);
    }
}
