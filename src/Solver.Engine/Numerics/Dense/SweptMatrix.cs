using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Numerics.Dense;

/// <summary>
/// A symmetric map w = T u under principal pivots. A sweep of k with the sign s makes -s wₖ an input and s uₖ an output, which gives
/// T - z zᵀ/Tₖₖ + 2s eₖeₖᵀ with z = T eₖ + s eₖ. Sweeps wait in a list, from which they can be taken back, until they are merged into the
/// matrix many at a time on the dense kernels. A first matrix that is shared is copied before that.
/// </summary>
internal sealed class SweptMatrix(SymmetricMatrix first, bool isShared, Resources resources)
{
    /// <summary>The work of a multiply-add in a merge, and in a pass over a vector.</summary>
    private const double MergeWork = 0.06, PassWork = 0.25;

    private readonly List<(int Index, int Sign, double Pivot)> sweeps = [];
    private readonly int size = first.Size;
    private readonly SymmetricMatrix original = first;
    private SymmetricMatrix merged = first;
    private SymmetricMatrix? copy;
    private double[] vectors = [];

    public SymmetricMatrix Merged => merged;

    public double[] Diagonal { get; } = Vectors.Build(first.Size, k => first[k, k]);

    public int MergedCount { get; private set; }

    public int Waiting => sweeps.Count;

    public void FindColumn(int k, double[] column)
    {
        merged.CopyColumn(k, column);
        for (int j = 0; j < sweeps.Count; j++)
        {
            var (index, sign, pivot) = sweeps[j];
            Vectors.AddScaled(-Vector(j)[k] / pivot, Vector(j), column);
            column[k] += index == k ? 2 * sign : 0;
        }

        resources.Spend(size * (2 + (PassWork * sweeps.Count)));
    }

    /// <summary>result = T u.</summary>
    public void Multiply(double[] u, double[] result)
    {
        double[] column = new double[size];
        Array.Clear(result);
        foreach (int k in Vectors.Where(size, k => u[k] != 0))
        {
            merged.CopyColumn(k, column);
            Vectors.AddScaled(u[k], column, result);
            resources.Spend(2 * size);
        }

        for (int j = 0; j < sweeps.Count; j++)
        {
            var (index, sign, pivot) = sweeps[j];
            Vectors.AddScaled(-Vectors.Dot(Vector(j), u) / pivot, Vector(j), result);
            result[index] += 2 * sign * u[index];
        }
    }

    /// <summary>Sweeps k, given its column.</summary>
    public void Sweep(int k, int sign, double[] column)
    {
        if (vectors.Length < (sweeps.Count + 1) * size)
        {
            resources.RequireMemory("The active set's updates", 2.0 * sizeof(double) * (sweeps.Count + 16) * size);
            Array.Resize(ref vectors, 2 * (sweeps.Count + 16) * size);
        }

        var z = Vector(sweeps.Count);
        column.CopyTo(z);
        z[k] += sign;
        sweeps.Add((k, sign, column[k]));
        var (diagonal, inverse) = (Diagonal, 1 / column[k]);
        for (int i = 0; i < diagonal.Length; i++)
        {
            diagonal[i] -= inverse * column[i] * column[i];
        }

        diagonal[k] = -inverse;
    }

    /// <summary>Takes back all waiting sweeps but the first so many, and sets the diagonal that they had left.</summary>
    public void Keep(int count, double[] diagonal)
    {
        sweeps.RemoveRange(count, sweeps.Count - count);
        diagonal.CopyTo(Diagonal, 0);
    }

    /// <summary>Goes back to the shared matrix.</summary>
    public void Reset()
    {
        (merged, MergedCount) = (original, 0);
        Keep(0, Vectors.Build(size, k => original[k, k]));
    }

    public void Merge()
    {
        if (isShared && merged == original)
        {
            (merged = copy ??= new SymmetricMatrix(size, resources.Team)).CopyFrom(original);
        }

        MergedCount += sweeps.Count;
        merged.AddOuterProducts(vectors.AsSpan(0, sweeps.Count * size), Vectors.Build(sweeps.Count, j => -1 / sweeps[j].Pivot));
        sweeps.ForEach(sweep => merged[sweep.Index, sweep.Index] += 2 * sweep.Sign);
        resources.Spend(MergeWork * size * size * sweeps.Count / 2);
        sweeps.Clear();
    }

    private Span<double> Vector(int j) => vectors.AsSpan(j * size, size);
}
