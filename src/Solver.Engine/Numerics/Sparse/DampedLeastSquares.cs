using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Numerics.Sparse;

/// <summary>The step of Levenberg and Marquardt, (AᵀA + D) d = -Aᵀ misses, in the sparse form [D Aᵀ; A -I].</summary>
internal sealed class DampedLeastSquares
{
    /// <summary>The range of the damping. Below it the factorisation, which does not pivot, loses all digits.</summary>
    private const double FirstDamping = 1e-4, LeastDamping = 1e-13, LargestDamping = 1e4, DampingFactor = 10;

    /// <summary>A step is cut by this factor so many times before it is damped more.</summary>
    private const double Cut = 3;
    private const int MostCuts = 8;

    /// <summary>The step need only be good to a few digits.</summary>
    private const int MostRefinements = 2;
    private const double StepAccuracy = 1e-6;

    private readonly QuasiDefiniteSystem system;
    private readonly int n;
    private double damping = FirstDamping;

    public DampedLeastSquares(SparsePattern rows, Resources resources)
    {
        n = rows.ColumnCount;
        int size = n + rows.RowCount;
        var entries = new Coordinates();
        for (int k = 0; k < size; k++)
        {
            foreach (int j in k < n ? [] : rows.Row(k - n))
            {
                entries.Add(k, j);
            }

            entries.Add(k, k);
        }

        (system, Step) = (new QuasiDefiniteSystem(entries.ToPattern(size, size, out _), n, resources), new double[size]);
    }

    /// <summary>Its first entries are those of the variables.</summary>
    public double[] Step { get; }

    /// <summary>However short a step is made, it gains nothing.</summary>
    public bool IsStuck => damping > LargestDamping;

    public void Restart() => damping = FirstDamping;

    /// <summary>The entries of a row of A, for the caller to fill.</summary>
    public Span<double> Row(int row) => system.Matrix.RowValues(n + row)[..^1];

    /// <summary>
    /// Finds a step, offers ever shorter lengths of it until one is taken, and adapts the damping. The misses are those of the variables
    /// and then of the rows, and a variable's counts if it is held.
    /// </summary>
    public void Advance(double[] misses, Func<int, bool> isHeld, Func<double, bool> takes)
    {
        for (int k = 0; k < Step.Length; k++)
        {
            system.Diagonal(k) = k < n ? damping + (isHeld(k) ? 1 : 0) : -1;
            Step[k] = -misses[k];
        }

        int cuts = MostCuts;
        if (system.Factor())
        {
            system.Solve(Step, MostRefinements, StepAccuracy);
            cuts = Vectors.AllFinite(Step) ? 0 : MostCuts;
        }

        for (double length = 1; cuts < MostCuts && !takes(length); length /= Cut)
        {
            cuts++;
        }

        damping = cuts == 0 ? Math.Max(LeastDamping, damping / DampingFactor) : damping * (cuts > 2 ? DampingFactor : 1);
    }
}
