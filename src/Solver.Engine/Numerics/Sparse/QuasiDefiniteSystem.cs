using System.Runtime.CompilerServices;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Numerics.Sparse;

/// <summary>
/// A symmetric system [H Jᵀ; J -D] with a fixed pattern. It is regularised to factorise without pivoting, and solutions are
/// refined against the true matrix.
/// </summary>
internal sealed class QuasiDefiniteSystem
{
    private readonly Resources resources;
    private readonly LdlAnalysis analysis;
    private readonly double[] values, rhs, residual, candidate, diagonal;
    private readonly int[] rowStarts;
    private SparseLdl? factor;

    /// <summary>The pattern is the lower triangle, with each row's diagonal entry last; the first rows are H's.</summary>
    public QuasiDefiniteSystem(SparsePattern pattern, int primalCount, Resources resources)
    {
        this.resources = resources;
        int size = pattern.RowCount;
        analysis = new LdlAnalysis(pattern, resources.Stop);
        (values, rowStarts) = (new double[pattern.Count], pattern.RowStarts);
        Matrix = new RowMatrix(pattern, values);
        Signs = Vectors.Build(size, i => (sbyte)(i < primalCount ? 1 : -1));
        Regularisation = new double[size];
        ResidualWeights = Vectors.Filled(size, 1);
        (rhs, residual, candidate, diagonal) = (new double[size], new double[size], new double[size], new double[size]);
    }

    public RowMatrix Matrix { get; }

    /// <summary>The sign that each diagonal block should have.</summary>
    public sbyte[] Signs { get; }

    /// <summary>Added to the diagonal, with those signs, in the factorisation only.</summary>
    public double[] Regularisation { get; }

    /// <summary>The scale of each equation when refinement measures the residual.</summary>
    public double[] ResidualWeights { get; }

    /// <summary>Large fronts run on the dense kernels, many times faster than the scalar work of a sparse factor.</summary>
    public double FactorWork => (8.0 * analysis.FactorNonzeros) + (0.08 * analysis.FactorFlops) + (20.0 * Signs.Length);

    public double SolveWork => (2.0 * (analysis.FactorNonzeros + Matrix.Values.Length)) + (20.0 * Signs.Length);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref double Diagonal(int i) => ref values[rowStarts[i + 1] - 1];

    /// <summary>True if the matrix has as many negative eigenvalues as <see cref="Signs"/> has negative entries.</summary>
    public bool Factor()
    {
        if (factor is null)
        {
            resources.RequireMemory("The sparse factorisation", analysis.Bytes);
            factor = new SparseLdl(analysis, resources.Team);
        }

        int negative = 0;
        for (int i = 0; i < diagonal.Length; i++)
        {
            diagonal[i] = Diagonal(i);
            Diagonal(i) += Signs[i] * Regularisation[i];
            negative += Signs[i] < 0 ? 1 : 0;
        }

        var inertia = factor.Factor(Matrix.Values, Signs, 1e-100, 1e-8);
        for (int i = 0; i < diagonal.Length; i++)
        {
            Diagonal(i) = diagonal[i];
        }

        resources.Spend(FactorWork);
        return inertia.Negative == negative && inertia.Replaced == 0;
    }

    /// <summary>
    /// Overwrites the right-hand side with the solution, refined until the weighted residual has fallen by <paramref name="accuracy"/>.
    /// </summary>
    public void Solve(Span<double> solution, int mostRefinements, double accuracy)
    {
        solution.CopyTo(rhs);
        factor!.Solve(solution);
        resources.Spend(SolveWork);
        double size = WeightedNorm(rhs);
        if (mostRefinements == 0 || size == 0)
        {
            return;
        }

        double error = Residual(solution);
        for (int step = 0; step < mostRefinements && error > accuracy * size; step++)
        {
            factor.Solve(residual);
            resources.Spend(SolveWork);
            for (int i = 0; i < candidate.Length; i++)
            {
                candidate[i] = solution[i] + residual[i];
            }

            double previous = error, next = Residual(candidate);
            if (next < previous)
            {
                candidate.CopyTo(solution);
                error = next;
            }

            if (!(next < 0.5 * previous))
            {
                break;
            }
        }
    }

    private double Residual(ReadOnlySpan<double> solution)
    {
        Matrix.MultiplySymmetric(solution, residual);
        for (int i = 0; i < residual.Length; i++)
        {
            residual[i] = rhs[i] - residual[i];
        }

        return WeightedNorm(residual);
    }

    private double WeightedNorm(double[] vector)
    {
        double sum = 0;
        for (int i = 0; i < vector.Length; i++)
        {
            double term = vector[i] * ResidualWeights[i];
            sum += term * term;
        }

        return Math.Sqrt(sum);
    }
}
