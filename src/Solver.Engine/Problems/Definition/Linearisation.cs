using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Functions;

namespace Perp.Solver.Engine.Problems.Definition;

/// <summary>
/// The problem's functions to first order at a point: row i is about Jacobianᵢ x + Offsetsᵢ, and exactly that if it is linear.
/// An entry that does not exist there is NaN or infinite.
/// </summary>
internal sealed class Linearisation
{
    private readonly IEvaluator evaluator;
    private readonly double[] point;

    public Linearisation(Problem problem, double[] x)
    {
        (evaluator, point) = (problem.CreateEvaluator(), x);
        (Gradient, Values, Offsets) = (new double[x.Length], new double[problem.RowCount], new double[problem.RowCount]);

        // A linear row's constant is read at 0, where it suffers no cancellation. Callbacks are only ever asked within the bounds.
        double[] origin = new double[x.Length];
        if (problem.Functions is not (CompiledFunctions or ExpressionFunctions or ParametricFunctions))
        {
            problem.Variables.Project(origin);
        }

        evaluator.Evaluate(origin, out _, Offsets);
        evaluator.Evaluate(x, out double objective, Values);
        Objective = objective;
        Jacobian = Differentiate(problem, evaluator, Gradient);
        for (int i = 0; i < Offsets.Length; i++)
        {
            Offsets[i] = problem.IsLinearRow(i) ? Offsets[i] - Jacobian.Dot(i, origin) : Values[i] - Jacobian.Dot(i, x);
        }
    }

    public double Objective { get; }

    public double[] Gradient { get; }

    public RowMatrix Jacobian { get; }

    public int HessianEntries => evaluator.HessianPattern?.Count ?? 0;

    public double[] Values { get; }

    public double[] Offsets { get; }

    /// <summary>
    /// Fills ∇f and returns the Jacobian, where the evaluator has just evaluated. A QPCC's is its own matrix, which must not be changed.
    /// </summary>
    public static RowMatrix Differentiate(Problem problem, IEvaluator evaluator, double[] gradient)
    {
        if (problem.Sets.Count == 0 && problem.Functions.Terms is { Tape: null } terms && Vectors.AllFinite(terms.Rows.Values))
        {
            evaluator.Gradient(1, new double[problem.RowCount], gradient);
            return terms.Rows;
        }

        var jacobian = new RowMatrix(evaluator.JacobianPattern, new double[evaluator.JacobianPattern.Count]);
        evaluator.Jacobian(gradient, jacobian.Values);
        return jacobian;
    }

    /// <summary>The lower triangle of ∇²f, or null if the functions give none within the memory limit.</summary>
    public RowMatrix? ObjectiveHessian()
    {
        if (AffordableHessianPattern() is not { } pattern)
        {
            return null;
        }

        var hessian = new RowMatrix(pattern, new double[pattern.Count]);
        evaluator.Evaluate(point, out _, new double[Values.Length]);
        evaluator.Hessian(1, new double[Values.Length], hessian.Values);
        Vectors.ZeroNonFinite(hessian.Values);
        return hessian;
    }

    /// <summary>A first-order method's point must still be judged where the tables would not fit.</summary>
    private SparsePattern? AffordableHessianPattern()
    {
        try
        {
            return evaluator.HessianPattern;
        }
        catch (MemoryLimitException)
        {
            return null;
        }
    }
}
