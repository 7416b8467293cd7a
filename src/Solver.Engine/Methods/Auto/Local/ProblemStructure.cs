using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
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

    /// <summary>Beyond this many slots a cold start of the simplex method takes more than a second.</summary>
    private const int MostSimplexSlots = 10_000;

    private readonly Lazy<bool> isMonotone;

    public ProblemStructure(ScaledProblem problem, Resources resources)
    {
        var form = problem.Form;
        (Variables, Slots, Pairs) = (form.VariableCount, form.SlotCount, form.Pairs.Count);
        Nonzeros = problem.JacobianPattern.Count + problem.HessianPattern.Count;
        IsQuadratic = form.Problem.IsQuadratic;
        HasLinearRows = IsQuadratic || Vectors.All(form.Problem.RowCount, form.Problem.IsLinearRow);
        HasObjective = !form.Problem.Functions.HasConstantObjective;
        IsSquare = Pairs + Vectors.Where(Slots, k => form.Lower[k] == form.Upper[k]).Length == Variables;
        isMonotone = new(() => IsSquare && IsQuadratic && Pairs > 0 && Monotonicity.Holds(problem, resources));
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

    public bool HasLinearRows { get; }

    public bool HasObjective { get; }

    public ObjectiveMeasure Objective { get; }

    /// <summary>Null unless this is a QPCC with a convex objective.</summary>
    public Convexity? Convexity { get; }

    /// <summary>Then every branch and every relaxation can be solved to its global optimum.</summary>
    public bool IsConvex => Convexity is not null;

    /// <summary>The objective is linear too.</summary>
    public bool IsLinear => Convexity?.IsFlat == true;

    /// <summary>
    /// There are as many pairs and equations as variables, as in an LCP or an equilibrium, so solutions are isolated as a rule.
    /// </summary>
    public bool IsSquare { get; }

    /// <summary>See <see cref="Monotonicity"/>. It costs a factorisation, and is worked out when the main thread first asks.</summary>
    public bool IsMonotone => isMonotone.Value;

    public bool HasRows => Slots > Variables;

    public bool IsSmall => Variables < SmallSize;

    public bool IsSparse => Nonzeros < SparseDensity * Variables * Variables;

    /// <summary>
    /// On a large sparse problem each change of an active set costs a factorisation, and a barrier step changes them all at once.
    /// </summary>
    public bool SuitsBarrier => !IsSmall && (!IsQuadratic || (Variables > DenseUpdateSize && IsSparse));

    /// <summary>A large nonlinear problem with pairs, on which one homotopy takes hundreds of barrier steps.</summary>
    public bool HasLongRuns => SuitsBarrier && !IsQuadratic && Pairs > 0;

    /// <summary>A linear program's vertex takes about a pivot for each row, each of which passes over all slots.</summary>
    public bool SuitsSimplex => IsLinear && Slots <= MostSimplexSlots;

    /// <summary>Newton's method on the envelope needs a piecewise quadratic subproblem, and pays where its factor can be updated.</summary>
    public bool SuitsEnvelope => IsQuadratic && !SuitsBarrier;
}
