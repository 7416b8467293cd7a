using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Perturbation.Sensitivities;

/// <summary>Whether the equations of one working set keep a solution as a parameter moves. They do if their matrix is regular.</summary>
internal sealed class Continuation
{
    /// <summary>Up to so many parameters are moved one by one. More are first moved together, which passes them all at once.</summary>
    private const int MostSingly = 4;

    private readonly Lazy<bool> holdsForAll;
    private readonly FiniteMoves moves;
    private readonly Allowance allowance;

    public Continuation(ParametricModel model, SolutionMatrix matrix, WorkingSet set, FiniteMoves moves, Allowance allowance)
    {
        (Set, this.moves, this.allowance) = (set, moves, allowance);
        double[] unseen = set.System.IsRegular ? [] : set.System.NullVector();
        int n = model.VariableCount;
        Flat = unseen.Take(n).Any(entry => entry != 0) ? [.. unseen.AsSpan(0, n), .. new double[unseen.Length - n]] : null;

        // Affine rows that depend on each other do so everywhere.
        IsDecidedByTangent = model.IsQuadratic
            || Vectors.All(unseen.Length, slot => unseen[slot] == 0 || (slot >= n && model.IsAffine(slot)));
        holdsForAll = new(() =>
        {
            int[] smooth = Vectors.Where(model.ParameterCount, k => !matrix.IsRough[k]);
            bool Hold(int[] parameters) => moves.Follow(set, parameters, 1, []) is not null;
            return smooth.Length > MostSingly && (Hold(smooth) || Hold(Array.FindAll(smooth, k => matrix.TangentOf(set, k).IsConsistent)));
        });
    }

    public WorkingSet Set { get; }

    /// <summary>A direction of x that the equations do not see, or null if they determine x.</summary>
    public double[]? Flat { get; }

    /// <summary>A consistent tangent is enough.</summary>
    public bool IsDecidedByTangent { get; }

    /// <summary>In both directions of the parameter, of which this is the tangent.</summary>
    public bool Holds(int parameter, Tangent tangent) => tangent.IsConsistent
        && (IsDecidedByTangent || holdsForAll.Value || (allowance.AllowsMove() && moves.Follow(Set, [parameter], 1, []) is not null));
}
