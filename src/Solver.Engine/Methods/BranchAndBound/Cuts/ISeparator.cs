using Perp.Solver.Engine.InnerSolvers.Pivoting;
using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Methods.BranchAndBound.Disjunctions;
using Perp.Solver.Engine.Methods.BranchAndBound.Relaxations;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Methods.BranchAndBound.Cuts;

/// <summary>The claim Σ coefficient × variable ≥ limit, in the user's terms.</summary>
internal sealed record Cut(int[] Variables, double[] Coefficients, double Limit)
{
    /// <summary>
    /// The two sides of its disjunction, each with the rows' multipliers that refute it together with the cut's opposite.
    /// </summary>
    public (BoundChange Change, double[] Multipliers)[] Sides { get; init; } = [];

    /// <summary>The distance by which it cuts off the vertex, in scaled variables.</summary>
    public double Depth { get; init; }
}

/// <summary>A solved linear relaxation, with the splits that its vertex misses by much.</summary>
internal sealed record Vertex(LinearModel Model, Tableau Tableau, ProofData Data, List<Split> Splits);

/// <summary>A family of cuts. The loop checks each cut against the user's data, so a separator may be wrong without harm.</summary>
internal interface ISeparator
{
    IEnumerable<Cut> Separate(Vertex vertex);
}
