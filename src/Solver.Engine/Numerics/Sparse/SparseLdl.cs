using Perp.Solver.Engine.Numerics.Execution;

namespace Perp.Solver.Engine.Numerics.Sparse;

/// <summary>The signs of the pivots. One that was replaced counts there as well as by its new sign.</summary>
internal readonly record struct Inertia(int Positive, int Negative, int Replaced);

/// <summary>
/// P A Pᵀ = L D Lᵀ with a diagonal D and a P that is fixed beforehand. It exists for every P if A is quasi-definite, and where it
/// exists D has the inertia of A.
/// </summary>
internal sealed class SparseLdl
{
    private readonly LdlAnalysis analysis;
    private readonly IFactor factor;
    private readonly double[] pivots, permuted;
    private readonly sbyte[] signs;

    public SparseLdl(LdlAnalysis analysis, WorkTeam team)
    {
        int n = analysis.Permutation.Length;
        this.analysis = analysis;
        (pivots, permuted, signs) = (new double[n], new double[n], new sbyte[n]);
        factor = analysis.Layout.CreateFactor(pivots, signs, team);
    }

    /// <summary>
    /// Factors the matrix with these values, in the pattern's order. A pivot that is not finite, or no larger than
    /// <paramref name="tiny"/> in size, becomes its row's expected sign times <paramref name="replacement"/>. Any other keeps its own sign.
    /// </summary>
    public Inertia Factor(ReadOnlySpan<double> values, ReadOnlySpan<sbyte> expectedSigns, double tiny, double replacement)
    {
        int[] order = analysis.Permutation;
        for (int k = 0; k < order.Length; k++)
        {
            signs[k] = expectedSigns[order[k]];
        }

        int replaced = factor.Factor(values[..analysis.EntryCount], tiny, replacement), positive = 0;
        foreach (double pivot in pivots)
        {
            positive += pivot > 0 ? 1 : 0;
        }

        return new Inertia(positive, pivots.Length - positive, replaced);
    }

    /// <summary>rhs ← A⁻¹ rhs, for the matrix with its replaced pivots.</summary>
    public void Solve(Span<double> rhs)
    {
        int[] order = analysis.Permutation;
        for (int k = 0; k < order.Length; k++)
        {
            permuted[k] = rhs[order[k]];
        }

        factor.Solve(permuted);
        for (int k = 0; k < order.Length; k++)
        {
            rhs[order[k]] = permuted[k];
        }
    }
}
