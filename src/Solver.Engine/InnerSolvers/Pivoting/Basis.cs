using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Numerics.Sparse;

namespace Perp.Solver.Engine.InnerSolvers.Pivoting;

/// <summary>
/// The equations J x + offsets - r + t d = 0 over the slots v = [x; r] and an artificial variable t, solved for as many basic slots as
/// there are rows. The other slots keep the values that they are given. Rows are expected to have about unit length.
/// </summary>
internal sealed class Basis
{
    private readonly Resources resources;
    private readonly SparseLu lu;
    private readonly SparseVectors columns = new(), basic = new();
    private readonly double[] residual;

    public Basis(RowMatrix rows, double[] offsets, Resources resources)
    {
        (Rows, Offsets, this.resources, N, M) = (rows, offsets, resources, rows.ColumnCount, rows.RowCount);
        lu = new SparseLu(M, resources);
        (Values, Places, Slots) = (new double[N + M + 1], new int[N + M + 1], new int[M]);
        (Covering, residual) = (new double[M], new double[M]);
        Reload();
    }

    public RowMatrix Rows { get; }

    public double[] Offsets { get; }

    public int N { get; }

    public int M { get; }

    /// <summary>The slot of t.</summary>
    public int Artificial => N + M;

    /// <summary>d, the column of t.</summary>
    public double[] Covering { get; }

    public double[] Values { get; }

    /// <summary>The basic slot in each place.</summary>
    public int[] Slots { get; }

    /// <summary>The place of each slot, or -1 if it is not basic.</summary>
    public int[] Places { get; }

    public bool IsWorn => lu.IsWorn;

    public bool IsFresh => lu.Updates == 0;

    public int Updates => lu.Updates;

    /// <summary>The rows have new values. The basis must be factored again.</summary>
    public void Reload()
    {
        var transposed = Rows.Transposed();
        columns.Clear();
        for (int j = 0; j < N; j++)
        {
            var indices = transposed.Pattern.Row(j);
            var values = transposed.RowValues(j);
            for (int e = 0; e < indices.Length; e++)
            {
                if (values[e] != 0)
                {
                    columns.Add(indices[e], values[e]);
                }
            }

            columns.Close();
        }

        for (int i = 0; i < M; i++)
        {
            columns.Add(i, -1);
            columns.Close();
        }
    }

    /// <summary>Makes up to M slots basic, and factors. False if some had to give way to rows, or were too few.</summary>
    public bool Choose(ReadOnlySpan<int> slots)
    {
        Array.Fill(Slots, -1);
        slots.CopyTo(Slots);
        return Factor();
    }

    /// <summary>Factors afresh. A column that depends on the others gives way to a row's own slot, and then the answer is false.</summary>
    public bool Factor()
    {
        bool isKept = true;
        while (!TryFactor())
        {
            isKept = false;
            for (int k = 0; k < lu.RowsWithoutPivot.Length; k++)
            {
                Slots[lu.ColumnsWithoutPivot[k]] = N + lu.RowsWithoutPivot[k];
            }
        }

        Array.Fill(Places, -1);
        for (int place = 0; place < M; place++)
        {
            Places[Slots[place]] = place;
        }

        return isKept;
    }

    /// <summary>Corrects the basic values so that the equations hold. A second call is a step of iterative refinement.</summary>
    public void SolveValues()
    {
        FindResidual(residual);
        lu.Solve(residual);
        for (int place = 0; place < M; place++)
        {
            Values[Slots[place]] -= residual[place];
        }
    }

    /// <summary>The left sides of the equations.</summary>
    public void FindResidual(double[] result)
    {
        for (int i = 0; i < M; i++)
        {
            result[i] = Rows.Dot(i, Values) + Offsets[i] - Values[N + i] + (Values[Artificial] * Covering[i]);
        }

        resources.Spend(Rows.Values.Length + M);
    }

    /// <summary>B⁻¹ times a slot's column: how fast each basic slot falls as that slot grows.</summary>
    public void SolveColumn(int slot, double[] result)
    {
        if (slot == Artificial)
        {
            Covering.CopyTo(result, 0);
        }
        else
        {
            Array.Clear(result);
            columns.AddTo(slot, 1, result);
        }

        lu.Solve(result);
    }

    public void SolveColumn(int slot, IndexedVector result)
    {
        result.Clear();
        result.Add(1, columns.Indices(slot), columns.Values(slot));
        lu.Solve(result);
    }

    public void Solve(IndexedVector byRows) => lu.Solve(byRows);

    public void SolveTransposed(IndexedVector byPlaces) => lu.SolveTransposed(byPlaces);

    public void SolveTransposed(double[] byPlaces) => lu.SolveTransposed(byPlaces);

    /// <summary>The product of weights on the rows with each slot's column.</summary>
    public void Price(double[] weights, double[] result)
    {
        Array.Clear(result);
        int entries = 0;
        for (int i = 0; i < M; i++)
        {
            if (weights[i] != 0)
            {
                Rows.AddRow(i, weights[i], result);
                result[N + i] = -weights[i];
                entries += Rows.Pattern.Row(i).Length;
            }
        }

        resources.Spend(entries + M);
    }

    public void Price(IndexedVector weights, IndexedVector result)
    {
        result.Clear();
        int entries = 0;
        foreach (int i in weights.Indices)
        {
            var indices = Rows.Pattern.Row(i);
            result.Add(weights.Values[i], indices, Rows.RowValues(i));
            result.Set(N + i, -weights.Values[i]);
            entries += indices.Length + 1;
        }

        resources.Spend(2 * entries);
    }

    /// <summary>A cost less the product of weights on the rows with a slot's column, as exact as if in twice the precision.</summary>
    public double ExactReducedCost(int slot, double cost, double[] weights)
    {
        var indices = columns.Indices(slot);
        var values = columns.Values(slot);
        double sum = cost, errors = 0;
        for (int e = 0; e < indices.Length; e++)
        {
            double term = -values[e] * weights[indices[e]], next = sum + term, taken = next - sum;
            errors += Math.FusedMultiplyAdd(-values[e], weights[indices[e]], -term) + (sum - (next - taken)) + (term - taken);
            sum = next;
        }

        return sum + errors;
    }

    /// <summary>Moves a slot that is not basic, and the basic ones with it, given its solved column.</summary>
    public void Move(int slot, double change, double[] column)
    {
        Values[slot] += change;
        for (int place = 0; change != 0 && place < M; place++)
        {
            Values[Slots[place]] -= change * column[place];
        }
    }

    /// <summary>Makes a slot basic in a place, given its solved column.</summary>
    public void Exchange(int place, int slot, double[] column)
    {
        lu.Replace(place, column);
        (Places[Slots[place]], Places[slot], Slots[place]) = (-1, place, slot);
    }

    public void Exchange(int place, int slot, IndexedVector column)
    {
        lu.Replace(place, column);
        (Places[Slots[place]], Places[slot], Slots[place]) = (-1, place, slot);
    }

    /// <summary>Takes back the last exchange, which must have come after the last factorisation.</summary>
    public void UndoExchange(int place, int formerSlot)
    {
        lu.KeepUpdates(lu.Updates - 1);
        (Places[Slots[place]], Places[formerSlot], Slots[place]) = (-1, place, formerSlot);
    }

    private bool TryFactor()
    {
        basic.Clear();
        foreach (int slot in Slots)
        {
            for (int i = 0; slot == Artificial && i < M; i++)
            {
                basic.Add(i, Covering[i]);
            }

            for (int e = 0; slot >= 0 && slot < Artificial && e < columns.Indices(slot).Length; e++)
            {
                basic.Add(columns.Indices(slot)[e], columns.Values(slot)[e]);
            }

            basic.Close();
        }

        lu.Factor(basic);
        return lu.Rank == M;
    }
}
