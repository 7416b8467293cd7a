using Perp.Solver.Engine.InnerSolvers.Newton;
using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Presolve;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>The second-order model of a scaled problem around a point. Around 0, a QPCC's model is the QPCC.</summary>
internal static class QuadraticModel
{
    /// <summary>A looser tolerance saves next to nothing here, and could hide a small slope over a long way.</summary>
    private const double LoosestTolerance = 1e-8;

    /// <summary>The share of the tolerance that a row may use up: putting the variables on their bounds moves it again.</summary>
    private const double PrimalShare = 0.02;

    /// <summary>The judge allows 100 tolerances in the gradient, relative to the slope; a tenth of that is aimed at.</summary>
    private const double DualTolerances = 10;

    /// <summary>The share of the slope at 0 that is counted on to be left at the solution.</summary>
    private const double SlopeShare = 1e-3;

    /// <summary>The rounding of a scaled row and of a scaled gradient.</summary>
    private const double PrimalRounding = 1e-15, DualRounding = 1e-13;

    /// <summary>A program may take these steps, and one more for so many variables.</summary>
    private const int LeastSteps = 100, VariablesPerStep = 4;

    /// <summary>A variable with a multiplier that is this near its bound belongs on it.</summary>
    private const double SnapDistance = 1e-9;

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
        tolerance = Math.Min(tolerance, LoosestTolerance);
        double primal = PrimalShare * tolerance * Vectors.Min(problem.Scales, 1);
        double dual = tolerance * Math.Min(1, DualTolerances * Math.Max(problem.ObjectiveScale, SlopeShare * slope));
        dual *= Math.Min(1, Certifier.ResidualTolerances / DualTolerances * Vectors.Min(problem.Form.Units, 1));
        int steps = LeastSteps + (problem.Form.VariableCount / VariablesPerStep);
        return new QuadraticGoal(Math.Max(PrimalRounding, primal), Math.Max(DualRounding, dual), steps);
    }

    /// <summary>Puts each variable that has a multiplier exactly on its bound, and all within them.</summary>
    public static void SnapToBounds(EnvelopeNewton newton, Span<double> x)
    {
        for (int j = 0; j < newton.X.Length; j++)
        {
            double limit = newton.Y[j] < 0 ? newton.Lower[j] : newton.Upper[j];
            x[j] = newton.Y[j] != 0 && Math.Abs(x[j] - limit) <= SnapDistance ? limit : Math.Clamp(x[j], newton.Lower[j], newton.Upper[j]);
        }
    }
}
