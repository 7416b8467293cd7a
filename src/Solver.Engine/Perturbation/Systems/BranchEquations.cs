using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Functions;

namespace Perp.Solver.Engine.Perturbation.Systems;

/// <summary>
/// The optimality conditions with some slots held at a limit: ∇f + Jᵀy = 0 in the other variables, and each held row at its target.
/// The slots are the n variables and then the rows. The evaluator may have further variables, which are the parameters.
/// </summary>
internal sealed class BranchEquations(IEvaluator evaluator, double[] point, double[] multipliers, double[] targets)
{
    public int VariableCount => targets.Length - multipliers.Length;

    /// <summary>The variables, and then any parameters.</summary>
    public double[] Point => point;

    /// <summary>One for each row.</summary>
    public double[] Multipliers => multipliers;

    /// <summary>The limit at which each slot is held, or NaN.</summary>
    public double[] Targets => targets;

    public double[] Rows { get; } = new double[multipliers.Length];

    public double[] Gradient { get; } = new double[point.Length];

    /// <summary>∇f + Jᵀy.</summary>
    public double[] Slopes { get; } = new double[point.Length];

    public RowMatrix Jacobian { get; } = new(evaluator.JacobianPattern, new double[evaluator.JacobianPattern.Count]);

    public bool IsHeld(int slot) => !double.IsNaN(targets[slot]);

    public double ValueOf(int slot) => slot < VariableCount ? point[slot] : Rows[slot - VariableCount];

    /// <summary>A held variable's bound takes what is left of its equation.</summary>
    public double MultiplierOf(int slot) => slot < VariableCount ? -Slopes[slot] : multipliers[slot - VariableCount];

    /// <summary>Moves the held variables to their limits and evaluates there. False where something that matters is undefined.</summary>
    public bool Evaluate()
    {
        int n = VariableCount;
        for (int j = 0; j < n; j++)
        {
            point[j] = IsHeld(j) ? targets[j] : point[j];
        }

        if (!evaluator.Evaluate(point, out _, Rows))
        {
            return false;
        }

        evaluator.Jacobian(Gradient, Jacobian.Values);
        Gradient.CopyTo(Slopes, 0);
        for (int i = 0; i < Rows.Length; i++)
        {
            multipliers[i] = IsHeld(n + i) ? multipliers[i] : 0;
            if (multipliers[i] != 0)
            {
                Jacobian.AddRow(i, multipliers[i], Slopes);
            }
        }

        return Vectors.AllFinite(Slopes.AsSpan(0, n));
    }

    /// <summary>The equations' derivatives. No other equations may have used the evaluator since these were evaluated.</summary>
    public ConditionMatrix Matrix()
    {
        var hessian = new RowMatrix(evaluator.HessianPattern!, new double[evaluator.HessianPattern!.Count]);
        evaluator.Hessian(1, multipliers, hessian.Values);
        return new(hessian, new(Jacobian.Pattern, [.. Jacobian.Values]), VariableCount);
    }

    /// <summary>What is left of a slot's equation. Only those of free variables and held rows mean anything.</summary>
    public double ErrorOf(int slot) => slot < VariableCount ? Slopes[slot] : ValueOf(slot) - targets[slot];

    public double[] Errors() => Vectors.Build(targets.Length, ErrorOf);

    /// <summary>Adds a change of the variables and the multipliers, and evaluates again.</summary>
    public bool Move(double[] step)
    {
        Vectors.AddScaled(1, step.AsSpan(0, VariableCount), point.AsSpan(0, VariableCount));
        Vectors.AddScaled(1, step.AsSpan(VariableCount), multipliers);
        return Evaluate();
    }
}
