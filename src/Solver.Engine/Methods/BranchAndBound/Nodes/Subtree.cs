using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Perturbation.Sensitivities;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Methods.BranchAndBound.Nodes;

/// <summary>A point that the tree could not finish, or from which the objective seems to fall without end along a ray.</summary>
internal sealed record Lead(double[] X, double[]? Ray);

/// <summary>What a worker is asked to do in one round, and what it brings back.</summary>
internal sealed class Subtree(Node node, PrimalBound primal, ObjectiveMeasure measure, double gapTolerance)
{
    public Node Node => node;

    /// <summary>It improves with each point that is found.</summary>
    public PrimalBound PrimalBound { get; private set; } = primal;

    /// <summary>No dive is begun after this much work, and the last one is cut short after the other.</summary>
    public double Work { get; init; }

    public double MostWork { get; init; }

    /// <summary>Otherwise it only looks for points, and takes the solver's word.</summary>
    public bool Certifies { get; init; }

    /// <summary>It makes no probes, and ends at its first point.</summary>
    public bool IsDive { get; init; }

    /// <summary>Makes further choices before the search, given the solver's resolution.</summary>
    public Action<ImpliedLimits, double[]>? Restrict { get; init; }

    public List<Node> Open { get; } = [];

    /// <summary>The least bound of all that it has closed.</summary>
    public double ClosedBound { get; private set; } = double.PositiveInfinity;

    /// <summary>It has closed a node that it could neither solve nor show to be empty.</summary>
    public bool HasGivenUpNode { get; set; }

    public Lead? Lead { get; set; }

    /// <summary>The solver's start and values at the first node that was divided.</summary>
    public (object? Start, double[] Values)? FirstSolve { get; set; }

    public long Nodes { get; set; }

    public long Iterations { get; set; }

    public double WorkDone { get; set; }

    /// <summary>It has found a point where any will do, or a ray.</summary>
    public bool IsFinal => isSolved || Lead?.Ray is not null;

    private bool isSolved;

    public void Close(double bound) => ClosedBound = Math.Min(ClosedBound, bound);

    public void Offer(EvaluatedPoint point, double[]? multipliers, ProofChecker checker)
    {
        isSolved = IsDive || checker.Data.Problem.Functions.HasConstantObjective;
        PrimalBound = PrimalBound.At(point, checker, measure, gapTolerance) is var next && next.Objective < PrimalBound.Objective
            ? next with { Multipliers = multipliers }
            : PrimalBound;
    }
}
