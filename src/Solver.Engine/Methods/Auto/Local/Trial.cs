using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.InnerSolvers.Newton;
using Perp.Solver.Engine.InnerSolvers.Pivoting;
using Perp.Solver.Engine.Perturbation.Sensitivities;
using Perp.Solver.Engine.Presolve;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>Which side of a pair is held at 0. A choice for every pair is a branch, on which the problem is smooth.</summary>
internal enum Held : byte
{
    Neither,
    First,
    Second,
}

/// <summary>
/// Where a local solver ended: the standard form's slots and their multipliers, unscaled, so that any solver can go on from it.
/// </summary>
internal sealed record Trial(SolveEnd End, double[] X, double[] Values, double[] Y, double Objective, double[]? Ray = null)
{
    /// <summary>No point within the limits that were solved for has a lower objective, by weak duality on the scaled problem.</summary>
    public double DualBound { get; init; } = double.NegativeInfinity;

    /// <summary>It ended at a local minimum of the violation of the rows and bounds alone, whatever the pairs' products were.</summary>
    public bool FailsRelaxation { get; init; }

    /// <summary>The basic slots, if the simplex method found it.</summary>
    public int[]? Basis { get; init; }

    /// <summary>The point at which that bound was taken, which may lie outside the bounds.</summary>
    public double[]? DualPoint { get; init; }

    /// <summary>The slots' multipliers in Farkas' certificate, if there is no point within those limits.</summary>
    public double[]? Farkas { get; init; }

    /// <summary>A bare starting point.</summary>
    public static Trial At(double[] x, StandardForm form) =>
        new(SolveEnd.Unfinished, x, [.. x, .. new double[form.Rows.Length]], new double[form.SlotCount], double.NaN);

    /// <summary>From a scaled problem's values.</summary>
    public static Trial Of(
        SolveEnd end,
        ScaledProblem problem,
        ReadOnlySpan<double> values,
        ReadOnlySpan<double> multipliers,
        double objective,
        double[]? ray = null)
    {
        double[] unscaled = values.ToArray();
        for (int k = 0; k < unscaled.Length; k++)
        {
            unscaled[k] /= problem.Scales[k];
        }

        return new Trial(
            end, unscaled[..problem.Form.VariableCount], unscaled, problem.Unscale(multipliers), objective / problem.ObjectiveScale, ray);
    }
}
