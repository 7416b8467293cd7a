using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Functions;

namespace Perp.Solver.Engine.Perturbation;

/// <summary>Why a derivative is missing.</summary>
internal enum Obstacle
{
    None,

    /// <summary>A biactive pair or a limit without a multiplier would be left in one direction, and crossed in the other.</summary>
    ChangeOfActiveSet,

    /// <summary>No change of x keeps all that is active and the optimality conditions.</summary>
    Singular,

    /// <summary>Many do, since the solution can move without changing the objective.</summary>
    NotIsolated,

    /// <summary>One of the problem's functions has no derivative at the solution.</summary>
    Rough,
}

/// <summary>The derivatives of the minimised objective and of x by one parameter, as far as they exist, and the slot in the way.</summary>
internal readonly record struct Derivatives(double? Objective, double[]? X, Obstacle Obstacle, int Slot = -1);

/// <summary>
/// Differentiates the optimality conditions of a strongly stationary point by the parameters (Fiacco's theorem, on the final branch):
/// [H Jᵀ; J 0] (dx, dy) = -∂(∇L, rows)/∂p over the equations and the limits that have a multiplier, and d objective = ∂L/∂p.
/// A limit that is active without a multiplier is weak. If dx changes it, the two directions of p have different active sets.
/// </summary>
internal sealed class SolutionDerivatives
{
    /// <summary>The judge's residual hides a multiplier that prices its slot's size below this share of the objective's.</summary>
    private const double WeakShare = 1e-6;

    /// <summary>A figure is 0 if it is below this share of those that it came from, to allow for the solution's own error.</summary>
    private const double ZeroShare = 1e-7;

    /// <summary>
    /// Near a regular solution a second Newton step is far shorter than the first. Near a singular one it is a quarter of it or more,
    /// and the matrix is regular only because the point is not exact. Steps below the second figure are rounding.
    /// </summary>
    private const double RegularContraction = 0.1, RoundingStep = 1e-9;

    private readonly Problem problem;
    private readonly Resources resources;
    private readonly BranchEquations equations;
    private readonly RowMatrix hessian, byColumn;
    private readonly RowMatrix? limitSlopes;
    private readonly Sign[] signs;
    private readonly double[] x, sizes, slotSizes;
    private readonly int[] weak;
    private readonly int n, firstBiactive;
    private readonly Lazy<Factored> strong, tight;

    public SolutionDerivatives(Problem problem, IEvaluator whole, EvaluatedPoint point, ActiveSet active, double[] y, Resources resources)
    {
        (this.problem, this.resources, x, n, signs) = (problem, resources, point.X, problem.VariableCount, active.StrongSigns());
        (firstBiactive, sizes) = (active.Biactive is [var pair, ..] ? pair.G : -1, RowScales.VariableSizes(problem, x));
        slotSizes = Vectors.Build(y.Length, k => k < n ? sizes[k] : RowScales.Of(active.Jacobian, k - n, sizes, point));
        bool IsWeak(int k) => signs[k] is Sign.Negative or Sign.Positive
            && Math.Abs(y[k]) * slotSizes[k] <= WeakShare * active.Balance.ObjectiveSize;
        weak = Vectors.Where(y.Length, IsWeak);

        BranchEquations Holding(Func<int, bool> holds)
        {
            double[] targets = Vectors.Build(y.Length, k => !holds(k) ? double.NaN : k < n ? x[k] : NearestLimit(k - n, point.Rows[k - n]));
            var held = new BranchEquations(whole, [.. x, .. problem.ParameterValues], y[n..], targets);
            held.Evaluate();
            return held;
        }

        bool IsStrong(int k) => signs[k] != Sign.Zero && !IsWeak(k);
        equations = Holding(IsStrong);
        (hessian, byColumn) = (equations.Hessian(1, equations.Multipliers), equations.Jacobian.Transposed());
        limitSlopes = LimitSlopes(problem.Parametrisation!, equations.Point);
        strong = new(() => Factor(Holding(IsStrong)));
        tight = new(() => Factor(Holding(k => signs[k] != Sign.Zero)));
    }

    public Derivatives By(int parameter)
    {
        double value = problem.ParameterValues[parameter], unitMove = value == 0 ? 1 : 1 / Math.Abs(value);
        double[] errors = Partials(parameter);
        double objective = equations.Gradient[n + parameter];
        for (int k = 0; k < errors.Length; k++)
        {
            objective += k < n || !equations.IsHeld(k) ? 0 : equations.MultiplierOf(k) * errors[k];
            errors[k] = (k < n ? equations.IsHeld(k) : signs[k] == Sign.Zero) ? 0 : errors[k];
        }

        // An objective without variables has its own derivative, whatever the solution does.
        double? regardless = problem.Functions.HasConstantObjective ? equations.Gradient[n + parameter] : null;
        if (!double.IsFinite(objective) || !Vectors.AllFinite(errors) || !strong.Value.System.IsDefined)
        {
            return new(regardless, null, Obstacle.Rough);
        }

        if (Follow(strong.Value, errors, parameter, unitMove) is not { } change)
        {
            return new(regardless, null, Obstacle.Singular, firstBiactive);
        }

        double negligible = ZeroShare * (unitMove + Length(change));
        double[] move = [.. change.AsSpan(0, n), .. new double[problem.ParameterValues.Length]];
        double ChangeOf(int k) => k < n ? change[k] : equations.Jacobian.Dot(k - n, move) + errors[k];
        int left = weak.FirstOrDefault(k => !(Math.Abs(ChangeOf(k)) <= negligible * slotSizes[k]), -1);
        if (left >= 0)
        {
            // With the weak limits held the objective is no lower, and without them no higher. If both have the slope ∂L/∂p, so has it.
            bool isSqueezed = tight.Value.System.IsDefined && Follow(tight.Value, errors, parameter, unitMove) is not null;
            return new(isSqueezed ? objective : regardless, null, Obstacle.ChangeOfActiveSet, left);
        }

        return strong.Value.IsIsolated ? new(objective, change[..n], Obstacle.None) : new(objective, null, Obstacle.NotIsolated);
    }

    private static RowMatrix? LimitSlopes(Parametrisation model, double[] point)
    {
        if (model.MovingLimits.Length == 0)
        {
            return null;
        }

        var evaluator = model.Limits.CreateEvaluator();
        var slopes = new RowMatrix(evaluator.JacobianPattern, new double[evaluator.JacobianPattern.Count]);
        evaluator.Evaluate(point, out _, new double[slopes.RowCount]);
        evaluator.Jacobian(new double[point.Length], slopes.Values);
        return slopes;
    }

    private double NearestLimit(int row, double value)
    {
        var (lower, upper) = problem.ThresholdsOf(row);
        return value - lower <= upper - value ? lower : upper;
    }

    private double Length(double[] step) => Vectors.MaxAbs(Vectors.Build(n, j => step[j] / sizes[j]));

    /// <summary>The derivative by a parameter of each variable's equation, and of each row's distance from its active limit.</summary>
    private double[] Partials(int parameter)
    {
        double[] ofVariables = new double[equations.Point.Length], ofRows = new double[problem.RowCount];
        hessian.AddRow(n + parameter, 1, ofVariables);
        byColumn.AddRow(n + parameter, 1, ofRows);
        double[] ofLower = new double[ofRows.Length], ofUpper = new double[ofRows.Length];
        foreach (var (k, (constraint, isUpper, _)) in problem.Parametrisation!.MovingLimits.Index())
        {
            int entry = limitSlopes!.Pattern.IndexOf(k, n + parameter);
            (isUpper ? ofUpper : ofLower)[problem.FirstConstraintRow + constraint] = entry < 0 ? 0 : limitSlopes.Values[entry];
        }

        // Limits that meet and move apart leave no point in one direction.
        double OfLimit(int i) => signs[n + i] == Sign.Negative || ofLower[i] == ofUpper[i] ? ofLower[i]
            : signs[n + i] == Sign.Positive ? ofUpper[i]
            : double.NaN;
        return Vectors.Build(signs.Length, k => k < n ? ofVariables[k] : ofRows[k - n] - OfLimit(k - n));
    }

    private Factored Factor(BranchEquations held)
    {
        var system = new BranchSystem(held, hessian, sizes, resources);
        if (!system.IsDefined)
        {
            return new(system, false, null);
        }

        double variableShare = 0;
        var dependence = system.IsRegular ? null : held.Hessian(0, system.NullVector(signs.Length, out variableShare)[n..]);
        return new(system, variableShare <= ZeroShare, dependence) { IsExact = problem.IsQuadratic || Contracts(held, system) };
    }

    private bool Contracts(BranchEquations held, BranchSystem system)
    {
        double[] first = system.Solve(held.Errors(), out _, out _);
        return Length(first) <= RoundingStep
            || (problem.Functions.Terms is not null || IsWithinBounds(first)) && held.Move(first)
                && Length(system.Solve(held.Errors(), out _, out _)) <= Math.Max(RoundingStep, RegularContraction * Length(first));
    }

    /// <summary>Callbacks are only ever asked within the bounds.</summary>
    private bool IsWithinBounds(double[] step) =>
        Enumerable.Range(0, n).All(j => Violations.OfInterval(x[j] + step[j], problem.Variables.Lower[j], problem.Variables.Upper[j]) == 0);

    /// <summary>
    /// The change that keeps the conditions, or null if there is none. Dependent rows do no harm if they stay dependent along it.
    /// </summary>
    private double[]? Follow(Factored factored, double[] errors, int parameter, double unitMove)
    {
        double[] change = factored.System.Solve(errors, out double size, out double left);
        if (!factored.IsExact || !(left <= ZeroShare * (size + unitMove)))
        {
            return null;
        }

        if (factored.Dependence is not { } curvature)
        {
            return change;
        }

        double[] move = [.. change.AsSpan(0, n), .. new double[problem.ParameterValues.Length]], turn = new double[move.Length];
        move[n + parameter] = 1;
        curvature.MultiplySymmetric(move, turn);
        double largest = Vectors.MaxAbs(Vectors.Build(n, j => equations.IsHeld(j) ? 0 : turn[j] * sizes[j]));
        return Math.Max(largest, Math.Abs(turn[n + parameter]) / unitMove) <= ZeroShare * (unitMove + Length(change)) ? change : null;
    }

    /// <param name="System">The factorisation.</param>
    /// <param name="IsIsolated">It determines the change of every variable.</param>
    /// <param name="Dependence">If it is singular, the Hessian of a combination of rows whose gradient is 0.</param>
    private sealed record Factored(BranchSystem System, bool IsIsolated, RowMatrix? Dependence)
    {
        /// <summary>The matrix is that of the exact solution, to within the tolerance.</summary>
        public bool IsExact { get; init; }
    }
}
