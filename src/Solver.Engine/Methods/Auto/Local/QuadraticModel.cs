using Perp.Solver.Engine.InnerSolvers.Newton;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Presolve;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>The second-order model of a scaled problem around a point. Around 0, a QPCC's model is the QPCC.</summary>
internal static class QuadraticModel
{
    public static QuadraticProgram Create(ScaledProblem problem, SlotPairs pairs) => new(
        new RowMatrix(problem.HessianPattern, new double[problem.HessianPattern.Count]),
        new double[problem.Form.VariableCount],
        new RowMatrix(problem.JacobianPattern, new double[problem.JacobianPattern.Count]),
        new double[problem.Form.Rows.Length],
        pairs);

    /// <summary>
    /// The gradient, the Lagrangian's Hessian and the linearised rows at x. False where the first derivatives do not exist.
    /// </summary>
    public static bool Fill(
        QuadraticProgram model, ScaledProblem problem, ReadOnlySpan<double> x, ReadOnlySpan<double> rowMultipliers, out double objective)
    {
        if (!problem.Evaluate(x, out objective, model.Offsets) || !problem.Jacobian(model.Linear, model.Rows.Values))
        {
            return false;
        }

        if (!problem.Hessian(1, rowMultipliers, model.Hessian.Values))
        {
            Vectors.ZeroNonFinite(model.Hessian.Values);
        }

        return true;
    }

    /// <summary>Accuracies in scaled units that meet the tolerance both there and in the user's units.</summary>
    public static QuadraticGoal Goal(ScaledProblem problem, double tolerance, double slope)
    {
        // A loose tolerance saves next to nothing here, and could hide a small slope over a long way.
        tolerance = Math.Min(tolerance, 1e-8);
        double primal = 0.02 * tolerance * Vectors.Min(problem.Scales, 1);
        double dual = tolerance * Math.Min(1, 10 * Math.Max(problem.ObjectiveScale, 1e-3 * slope));
        return new QuadraticGoal(Math.Max(1e-15, primal), Math.Max(1e-13, dual), 100 + (problem.Form.VariableCount / 4));
    }

    /// <summary>Puts each variable that has a multiplier exactly on its bound, and all within them.</summary>
    public static void SnapToBounds(EnvelopeNewton newton, Span<double> x)
    {
        for (int j = 0; j < newton.X.Length; j++)
        {
            double limit = newton.Y[j] < 0 ? newton.Lower[j] : newton.Upper[j];
            x[j] = newton.Y[j] != 0 && Math.Abs(x[j] - limit) <= 1e-9 ? limit : Math.Clamp(x[j], newton.Lower[j], newton.Upper[j]);
        }
    }
}
