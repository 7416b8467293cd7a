using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Presolve;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>What kind of problem presolve has left. Routes, search moves and budgets choose by this alone.</summary>
internal sealed class ProblemStructure
{
    /// <summary>Below this many variables a factorisation costs less than setting up an iteration.</summary>
    private const int SmallSize = 100;

    /// <summary>Up to this many variables a dense factor is cheap to update, whatever the sparsity.</summary>
    private const int DenseUpdateSize = 1000;

    /// <summary>The share of n² that the derivatives of a sparse problem fill at most.</summary>
    private const double SparseDensity = 0.02;

    public ProblemStructure(ScaledProblem problem, Resources resources)
    {
        var form = problem.Form;
        (Variables, Slots, Pairs) = (form.VariableCount, form.SlotCount, form.Pairs.Count);
        Nonzeros = problem.JacobianPattern.Count + problem.HessianPattern.Count;
        IsQuadratic = form.Problem.IsQuadratic;
        HasObjective = !form.Problem.Functions.HasConstantObjective;
        Objective = ObjectiveMeasure.Of(form.Problem);
        Convexity = IsQuadratic ? Convexity.Of(form.Problem, j => form.Fates[j].Slot < 0, resources) : null;
    }

    public int Variables { get; }

    public int Slots { get; }

    public int Pairs { get; }

    /// <summary>The entries of the Jacobian and the Hessian.</summary>
    public int Nonzeros { get; }

    /// <summary>The rows are linear and the objective is at most quadratic.</summary>
    public bool IsQuadratic { get; }

    public bool HasObjective { get; }

    public ObjectiveMeasure Objective { get; }

    /// <summary>Null unless this is a QPCC with a convex objective.</summary>
    public Convexity? Convexity { get; }

    /// <summary>Then every branch and every relaxation can be solved to its global optimum.</summary>
    public bool IsConvex => Convexity is not null;

    public bool HasRows => Slots > Variables;

    public bool IsSmall => Variables < SmallSize;

    public bool IsSparse => Nonzeros < SparseDensity * Variables * Variables;

    /// <summary>
    /// On a large sparse problem each change of an active set costs a factorisation, and a barrier step changes them all at once.
    /// </summary>
    public bool SuitsBarrier => !IsSmall && (!IsQuadratic || (Variables > DenseUpdateSize && IsSparse));

    /// <summary>Newton's method on the envelope needs a piecewise quadratic subproblem, and pays where its factor can be updated.</summary>
    public bool SuitsEnvelope => IsQuadratic && !SuitsBarrier;
}
