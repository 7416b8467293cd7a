using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Numerics.Sparse;
using static Perp.Solver.Engine.InnerSolvers.Pivoting.PivotingSettings;

namespace Perp.Solver.Engine.InnerSolvers.Pivoting;

/// <summary>
/// What the primal and the dual simplex method share: a basis with limits and reduced costs, and one row and column of B⁻¹A.
/// </summary>
internal sealed class Tableau(Basis basis, Resources resources)
{
    private readonly double[] duals = new double[basis.M], correction = new double[basis.M];

    public Basis Basis => basis;

    public int SlotCount { get; } = basis.Artificial;

    public double[] Values { get; } = basis.Values;

    public double[] Lower { get; } = new double[basis.Artificial];

    public double[] Upper { get; } = new double[basis.Artificial];

    /// <summary>0 for a basic slot.</summary>
    public double[] Reduced { get; } = new double[basis.Artificial];

    /// <summary>For each basic slot, an estimate of the squared length of its row of B⁻¹.</summary>
    public double[] EdgeWeights { get; } = Vectors.Filled(basis.Artificial, 1);

    public IndexedVector Column { get; } = new(basis.M);

    public IndexedVector InverseRow { get; } = new(basis.M);

    public IndexedVector Row { get; } = new(basis.Artificial);

    public long PivotsLeft { get; set; }

    public bool IsBasic(int slot) => basis.Places[slot] >= 0;

    public bool CanRise(int slot) => Values[slot] < Upper[slot];

    public bool CanFall(int slot) => Values[slot] > Lower[slot];

    /// <summary>By how much moving a slot that is not basic would lower the objective, for each unit.</summary>
    public double Gain(int slot) => Reduced[slot] < 0 ? (CanRise(slot) ? -Reduced[slot] : 0) : (CanFall(slot) ? Reduced[slot] : 0);

    public bool TakePivot()
    {
        resources.CountIteration(WorkPerPivot + (WorkPerEntry * (Row.Count + Column.Count)));
        return PivotsLeft-- > 0 && !resources.IsSpent;
    }

    public void CountPass() => resources.Spend(SlotCount);

    public void FindReducedCosts(double[] costs) => FindReducedCosts(costs, Reduced, isRefined: false);

    /// <summary>
    /// A step of refinement on exact residuals leaves the duals right to their last digit, whatever the basis' condition.
    /// </summary>
    public void FindReducedCosts(double[] costs, double[] result, bool isRefined)
    {
        int[] slots = basis.Slots;
        for (int place = 0; place < slots.Length; place++)
        {
            duals[place] = costs[slots[place]];
        }

        basis.SolveTransposed(duals);
        if (isRefined)
        {
            for (int place = 0; place < slots.Length; place++)
            {
                correction[place] = basis.ExactReducedCost(slots[place], costs[slots[place]], duals);
            }

            basis.SolveTransposed(correction);
            Vectors.AddScaled(1, correction, duals);
        }

        basis.Price(duals, result);
        Vectors.Combine(-1, result, costs, result);
        foreach (int slot in slots)
        {
            result[slot] = 0;
        }
    }

    public void FindRow(int place)
    {
        InverseRow.Clear();
        InverseRow.Set(place, 1);
        basis.SolveTransposed(InverseRow);
        basis.Price(InverseRow, Row);
    }

    public void FindColumn(int slot) => basis.SolveColumn(slot, Column);

    /// <summary>Moves the slot of <see cref="Column"/>, and the basic ones with it.</summary>
    public void Move(int slot, double change)
    {
        var (values, slots, column) = (Values, basis.Slots, Column.Values);
        values[slot] += change;
        foreach (int place in Column.Indices)
        {
            values[slots[place]] -= change * column[place];
        }
    }

    /// <summary>The slot of <see cref="Column"/> takes the place of <see cref="Row"/>.</summary>
    public void Pivot(int entering, int place, double change, double leavingValue)
    {
        var (leaving, reduced, row, places) = (basis.Slots[place], Reduced, Row.Values, basis.Places);
        double dualStep = reduced[entering] / Column.Values[place];
        Move(entering, change);
        Values[leaving] = leavingValue;
        foreach (int slot in Row.Indices)
        {
            reduced[slot] = places[slot] < 0 ? reduced[slot] - (dualStep * row[slot]) : 0;
        }

        basis.Exchange(place, entering, Column);
        (reduced[entering], reduced[leaving]) = (0, -dualStep);
    }

    /// <summary>Brings the slots that are not basic within their limits, and solves for the others.</summary>
    public void SolveValues()
    {
        for (int slot = 0; slot < SlotCount; slot++)
        {
            Values[slot] = IsBasic(slot) ? Values[slot] : Math.Clamp(Values[slot], Lower[slot], Upper[slot]);
        }

        basis.SolveValues();
    }

    public void Refresh(double[] costs)
    {
        if (!basis.Factor())
        {
            Array.Fill(EdgeWeights, 1);
        }

        SolveValues();
        FindReducedCosts(costs);
    }
}
