using System.Numerics.Tensors;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.InnerSolvers.BoundConstrained;

/// <summary>
/// The BFGS matrix of the last few steps S and gradient changes Y, in Byrd, Nocedal and Schnabel's compact form B = θI - W M Wᵀ.
/// Here W = [Y θS] and M⁻¹ = [-D Lᵀ; L θSᵀS], where D is the diagonal of SᵀY and L is what lies below it.
/// </summary>
internal sealed class LimitedMemoryMatrix(int n, int memory)
{
    // Slot k of the ring holds a y, and slot memory + k its s.
    private readonly double[][] slots = [.. Enumerable.Range(0, 2 * memory).Select(_ => new double[n])];

    // The slots' inner products, over the free variables and over the rest. Kept apart, neither is a difference of large numbers.
    private readonly double[,] freeGram = new double[2 * memory, 2 * memory], heldGram = new double[2 * memory, 2 * memory];
    private readonly double[] mask = Vectors.Filled(n, 1), part = new double[n], small = new double[2 * memory];
    private readonly int[] slotOfColumn = new int[2 * memory];
    private readonly SaddleFactor middle = new(2 * memory), reduced = new(2 * memory);
    private int count, oldest;
    private bool anyHeld;

    public double Theta { get; private set; } = 1;

    /// <summary>The number of W's columns.</summary>
    public int Width => 2 * count;

    public void Clear() => (count, oldest, Theta) = (0, 0, 1);

    /// <summary>Adds a pair with sᵀy > 0 in place of the oldest.</summary>
    public void Add(ReadOnlySpan<double> s, ReadOnlySpan<double> y)
    {
        int slot = (oldest + count) % memory;
        (count, oldest) = count < memory ? (count + 1, oldest) : (count, (oldest + 1) % memory);
        for (int k = 0; k < count; k++)
        {
            slotOfColumn[k] = (oldest + k) % memory;
            slotOfColumn[count + k] = memory + slotOfColumn[k];
        }

        y.CopyTo(slots[slot]);
        s.CopyTo(slots[memory + slot]);
        UpdateGram(slot, Width);
        UpdateGram(memory + slot, Width);
        Theta = Total(slot, slot) / Total(memory + slot, slot);
    }

    /// <summary>Prepares <see cref="MultiplyMiddle"/>. False if rounding has made the steps dependent.</summary>
    public bool FactorMiddle()
    {
        for (int i = 0; i < count; i++)
        {
            for (int j = 0, s = slotOfColumn[count + i]; j < count; j++)
            {
                middle[i, j] = i == j ? -Total(s, slotOfColumn[i]) : 0;
                middle[count + i, j] = i > j ? Total(s, slotOfColumn[j]) : 0;
                middle[count + i, count + j] = Theta * Total(s, slotOfColumn[count + j]);
            }
        }

        return middle.Factor(Width);
    }

    /// <summary>vector = M vector.</summary>
    public void MultiplyMiddle(Span<double> vector) => middle.Solve(vector);

    /// <summary>result = Wᵀ vector.</summary>
    public void MultiplyTransposed(ReadOnlySpan<double> vector, Span<double> result)
    {
        for (int k = 0; k < Width; k++)
        {
            result[k] = Scale(k) * Vectors.Dot(slots[slotOfColumn[k]], vector);
        }
    }

    /// <summary>target += factor × W weights.</summary>
    public void AddProduct(double factor, ReadOnlySpan<double> weights, Span<double> target)
    {
        for (int k = 0; k < Width; k++)
        {
            Vectors.AddScaled(factor * Scale(k) * weights[k], slots[slotOfColumn[k]], target);
        }
    }

    /// <summary>One variable's row of W.</summary>
    public void CopyRow(int variable, Span<double> row)
    {
        for (int k = 0; k < Width; k++)
        {
            row[k] = Scale(k) * slots[slotOfColumn[k]][variable];
        }
    }

    /// <summary>
    /// vector = Z (ZᵀBZ)⁻¹ Zᵀ vector, where Z selects the variables that are 1 in <paramref name="free"/> and not those that are 0.
    /// By Sherman, Morrison and Woodbury the inverse is I/θ + ZᵀW K⁻¹ WᵀZ/θ², with K = M⁻¹ - WᵀZZᵀW/θ.
    /// </summary>
    public bool SolveReduced(ReadOnlySpan<double> free, Span<double> vector)
    {
        if (!free.SequenceEqual(mask))
        {
            free.CopyTo(mask);
            anyHeld = free.Contains(0);
            for (int k = 0; k < Width; k++)
            {
                UpdateGram(slotOfColumn[k], k + 1);
            }
        }

        for (int i = 0; i < count; i++)
        {
            for (int j = 0, y = slotOfColumn[i], s = slotOfColumn[count + i]; j < count; j++)
            {
                reduced[i, j] = -(freeGram[y, slotOfColumn[j]] / Theta) - (i == j ? Total(s, y) : 0);
                reduced[count + i, j] = i > j ? heldGram[s, slotOfColumn[j]] : -freeGram[s, slotOfColumn[j]];
                reduced[count + i, count + j] = Theta * heldGram[s, slotOfColumn[count + j]];
            }
        }

        if (!reduced.Factor(Width))
        {
            return false;
        }

        TensorPrimitives.Multiply(vector, mask, vector);
        TensorPrimitives.Divide(vector, Theta, vector);
        MultiplyTransposed(vector, small);
        reduced.Solve(small);
        AddProduct(1 / Theta, small, vector);
        TensorPrimitives.Multiply(vector, mask, vector);
        return true;
    }

    private double Scale(int column) => column < count ? 1 : Theta;

    private double Total(int a, int b) => freeGram[a, b] + heldGram[a, b];

    /// <summary>Recomputes a slot's products with W's first columns.</summary>
    private void UpdateGram(int slot, int columns)
    {
        TensorPrimitives.Multiply(slots[slot], mask, part);
        foreach (int other in slotOfColumn.AsSpan(0, columns))
        {
            freeGram[slot, other] = freeGram[other, slot] = Vectors.Dot(part, slots[other]);
        }

        TensorPrimitives.Subtract(slots[slot], part, part);
        foreach (int other in slotOfColumn.AsSpan(0, columns))
        {
            heldGram[slot, other] = heldGram[other, slot] = anyHeld ? Vectors.Dot(part, slots[other]) : 0;
        }
    }
}
