using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Expressions;

namespace Perp.Solver.Engine.Problems.Functions;

/// <summary>Evaluates <see cref="CompiledFunctions"/>: the matrices first, then what the tape adds.</summary>
internal sealed class CompiledEvaluator(CompiledFunctions functions, DerivativeLayout? layout, TapeEvaluator? tape) : IEvaluator
{
    /// <summary>Qx + linear at the last point.</summary>
    private readonly double[] slope = new double[functions.Linear.Length];

    public SparsePattern JacobianPattern => layout is null ? functions.Rows.Pattern : layout.Jacobian;

    public SparsePattern? HessianPattern => layout is null ? functions.Quadratic.Pattern : layout.Hessian;

    public bool Evaluate(ReadOnlySpan<double> x, out double objective, Span<double> rows)
    {
        functions.Quadratic.MultiplySymmetric(x, slope);
        objective = functions.Constant + (0.5 * Vectors.Dot(slope, x)) + Vectors.Dot(functions.Linear, x);
        Vectors.AddScaled(1, functions.Linear, slope);
        functions.Rows.Multiply(x, rows);
        Vectors.AddScaled(1, functions.Offsets, rows);
        objective += tape?.Evaluate(x, rows) ?? 0;
        return double.IsFinite(objective) && Vectors.AllFinite(rows);
    }

    public bool Gradient(double objectiveWeight, ReadOnlySpan<double> rowWeights, Span<double> gradient)
    {
        Vectors.Scale(objectiveWeight, slope, gradient);
        functions.Rows.AddTransposed(rowWeights, gradient);
        tape?.AddGradient(objectiveWeight, rowWeights, gradient);
        return Vectors.AllFinite(gradient);
    }

    public bool Jacobian(Span<double> objectiveGradient, Span<double> values)
    {
        slope.CopyTo(objectiveGradient);
        double[] constants = functions.Rows.Values;
        if (tape is null)
        {
            constants.CopyTo(values);
        }
        else
        {
            Scatter(constants, 1, layout!.JacobianTargets, values);
            tape.AddJacobian(objectiveGradient, layout.JacobianTargets.AsSpan(constants.Length), values);
        }

        return Vectors.AllFinite(objectiveGradient) && Vectors.AllFinite(values);
    }

    public bool Hessian(double objectiveWeight, ReadOnlySpan<double> rowWeights, Span<double> values)
    {
        double[] constants = functions.Quadratic.Values;
        if (tape is null)
        {
            Vectors.Scale(objectiveWeight, constants, values);
        }
        else
        {
            Scatter(constants, objectiveWeight, layout!.HessianTargets, values);
            tape.AddHessian(objectiveWeight, rowWeights, layout.HessianTargets.AsSpan(constants.Length), values);
        }

        return Vectors.AllFinite(values);
    }

    private static void Scatter(double[] source, double weight, int[] targets, Span<double> values)
    {
        values.Clear();
        for (int k = 0; k < source.Length; k++)
        {
            values[targets[k]] = weight * source[k];
        }
    }
}
