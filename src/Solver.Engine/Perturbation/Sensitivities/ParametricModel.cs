using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Perturbation.Systems;
using Perp.Solver.Engine.Problems.Builders;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Functions;

namespace Perp.Solver.Engine.Perturbation.Sensitivities;

/// <summary>A problem's functions and limits in (x, p). A point holds the variables and then the parameters.</summary>
internal sealed class ParametricModel
{
    private readonly Parametrisation source;
    private readonly IEvaluator evaluator;
    private readonly IEvaluator? ofLimits;
    private readonly bool[] hasCurvedLimit;

    /// <summary>For each column of the point, the slopes of the moving limits that depend on it.</summary>
    private readonly RowMatrix? limitSlopes;

    public ParametricModel(Problem problem, Resources resources)
    {
        (Problem, Resources, source, hasCurvedLimit) = (problem, resources, problem.Parametrisation!, new bool[problem.RowCount]);
        var whole = source.Whole.CreateEvaluator();
        evaluator = problem.Sets.Count == 0 ? whole : new SetRowsEvaluator(whole, problem.Sets);
        Formulas = source.Whole as ExpressionFunctions ?? ((CallbackFunctions)source.Whole).Formulas;
        if (MovingLimits.Length > 0)
        {
            ofLimits = source.Limits.CreateEvaluator();
            var slopes = new RowMatrix(ofLimits.JacobianPattern, new double[ofLimits.JacobianPattern.Count]);
            ofLimits.Evaluate([.. new double[VariableCount], .. problem.ParameterValues], out _, new double[MovingLimits.Length]);
            ofLimits.Jacobian(new double[slopes.ColumnCount], slopes.Values);
            limitSlopes = slopes.Transposed();
        }

        foreach (var (k, end) in MovingLimits.Index())
        {
            hasCurvedLimit[SlotOf(end) - VariableCount] |= !source.Limits.IsLinearRow(k);
        }

        IsQuadratic = source.Whole.IsQuadratic && problem.IsQuadratic && !hasCurvedLimit.Contains(true);
    }

    public Problem Problem { get; }

    public Resources Resources { get; }

    public ExpressionFunctions Formulas { get; }

    public MovingLimit[] MovingLimits => source.MovingLimits;

    public int VariableCount => Problem.VariableCount;

    public int ParameterCount => Problem.ParameterValues.Length;

    public int SlotCount => VariableCount + Problem.RowCount;

    public bool HasHessian => evaluator.HessianPattern is not null;

    /// <summary>Callbacks are only ever asked within the bounds.</summary>
    public bool HasCallbacks => source.Whole is CallbackFunctions;

    /// <summary>The optimality conditions are affine in x, the multipliers and the parameters, so first order is exact.</summary>
    public bool IsQuadratic { get; }

    /// <summary>The entries of the conditions' matrix, which is what any step costs at least.</summary>
    public int Size => SlotCount + evaluator.JacobianPattern.Count + evaluator.HessianPattern!.Count;

    public int SlotOf(MovingLimit end) => VariableCount + Problem.FirstConstraintRow + end.Constraint;

    /// <summary>Whether a slot and its limits are affine in (x, p).</summary>
    public bool IsAffine(int slot) => slot - VariableCount is var row
        && (row < 0 || (!hasCurvedLimit[row] && (row < Problem.FirstSetRow ? source.Whole.IsLinearRow(row) : Problem.IsLinearRow(row))));

    /// <summary>Equations of their own at a copy of the point and of the rows' multipliers. They are not yet evaluated.</summary>
    public BranchEquations Holding(SlotLimits limits, sbyte[] sides, double[] point, double[] multipliers) =>
        new(evaluator, [.. point], [.. multipliers], Vectors.Build(sides.Length, slot => limits.At(slot, sides[slot])));

    /// <summary>The limits for the parameters of another point.</summary>
    public SlotLimits Move(SlotLimits limits, double[] point)
    {
        var (moved, values) = (ofLimits is null ? limits : limits.Copy(), new double[MovingLimits.Length]);
        ofLimits?.Evaluate(point, out _, values);
        foreach (var (k, end) in MovingLimits.Index())
        {
            (end.IsUpper ? moved.Upper : moved.Lower)[SlotOf(end)] = values[k];
        }

        return moved;
    }

    /// <summary>The limits that depend on a parameter, with their derivatives.</summary>
    public IEnumerable<(int Slot, int Side, double Slope)> LimitSlopes(int parameter)
    {
        int row = VariableCount + parameter;
        for (int e = limitSlopes?.Pattern.RowStarts[row] ?? 0; e < limitSlopes?.Pattern.RowStarts[row + 1]; e++)
        {
            var end = MovingLimits[limitSlopes.Pattern.Columns[e]];
            yield return (SlotOf(end), end.IsUpper ? 1 : -1, limitSlopes.Values[e]);
        }
    }

    /// <summary>Whether both ends of a range are one formula.</summary>
    public bool HasOneLimit(int slot) => Array.FindAll(MovingLimits, end => SlotOf(end) == slot) is [var a, var b] && a.Node == b.Node;

    /// <summary>∂L/∂p, at the problem's own values of the parameters.</summary>
    public double SlopeAt(BranchEquations equations, sbyte[] sides, int parameter) => equations.Slopes[VariableCount + parameter]
        - LimitSlopes(parameter).Sum(end => sides[end.Slot] == end.Side ? equations.MultiplierOf(end.Slot) * end.Slope : 0);

    /// <summary>Its rounding.</summary>
    public double SlopeDoubt(Rounding rounding, int parameter) => rounding.OfEquation(SlotCount + parameter)
        + LimitSlopes(parameter).Sum(end => double.IsFinite(end.Slope) ? rounding.OfUnknown(end.Slot) * Math.Abs(end.Slope) : 0);

    public FormulaPoint FormulasAt(double[] point, ReadOnlySpan<double> sizes) =>
        new(Formulas, source.Whole is CallbackFunctions callbacks ? callbacks.Extended(point) : point, sizes);

    /// <summary>The size of the terms of each slot's equation as it is written, and after those of each ∂L/∂p.</summary>
    /// <param name="formulas">At the point.</param>
    /// <param name="multipliers">Those of the rows.</param>
    /// <param name="limits">Those at the point.</param>
    public double[] TermsAt(FormulaPoint formulas, double[] multipliers, SlotLimits limits)
    {
        int n = VariableCount;
        double[] terms = new double[SlotCount + ParameterCount], slopes = formulas.SlopeTerms(multipliers);
        slopes.AsSpan(0, n).CopyTo(terms);
        slopes.AsSpan(n, ParameterCount).CopyTo(terms.AsSpan(SlotCount));
        Array.ConvertAll(Formulas.RowNodes, node => formulas.Terms[node]).CopyTo(terms, n);
        for (int s = 0; s < Problem.Sets.Count; s++)
        {
            // A ball's row holds its radius, which is the reciprocal of its curvature.
            terms[n + Problem.FirstSetRow + s] = Problem.Sets[s].IsLinear ? 0 : 1 / Problem.Sets[s].Curvature;
        }

        foreach (var end in MovingLimits)
        {
            int slot = SlotOf(end);
            bool isNear = limits.IsFixed(slot) || limits.NearestSide(slot, formulas.Values[Formulas.RowNodes[slot - n]]) > 0 == end.IsUpper;
            terms[slot] += isNear ? formulas.Terms[end.Node] : 0;
        }

        return terms;
    }
}
