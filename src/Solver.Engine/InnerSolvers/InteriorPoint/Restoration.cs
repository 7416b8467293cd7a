using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.InnerSolvers.InteriorPoint;

/// <summary>
/// Feasibility restoration: damped Newton steps on ‖c(x) - s‖²/(2ν) plus a barrier, where ν is the size of the residual.
/// With y = (c - s)/ν its Newton system is the main one with softness ν, so the same symbolic factorisation serves.
/// </summary>
internal sealed class Restoration(BarrierIterate point, KktSystem kkt, Resources resources)
{
    private readonly double[] gradient = new double[point.V.Length], origin = new double[point.V.Length], step = new double[point.V.Length];
    private readonly double[] multiplierStep = new double[point.M];

    /// <summary>Null once the violation has fallen enough for the filter; otherwise why it could not.</summary>
    public BarrierEnd? Run(Filter filter, double outerMu, long lastIteration)
    {
        double first = FilterLineSearch.Violation(point.Residual), nu = Vectors.MaxAbs(point.Residual), damping = 1e-4;
        double mu = Math.Min(Math.Max(outerMu, 1e-4 * nu), 0.1 * nu), mark = double.PositiveInfinity;
        point.CentreMultipliers(mu, []);
        for (int stalls = 0, steps = 1; resources.Iterations < lastIteration && !resources.IsSpent; steps++)
        {
            resources.CountIteration(kkt.EvaluationWork);
            Vectors.Scale(1 / nu, point.Residual, point.Y);
            double size = Vectors.MaxAbs(point.Residual), error = Math.Max(point.DualError(0), point.CentralityError(mu));
            if (steps % 8 == 0)
            {
                double norm = Vectors.Norm(point.Residual);
                (stalls, mark) = (norm > 0.998 * mark ? stalls + 1 : 0, norm);
                error = stalls > 0 ? 0 : error;
            }

            if (error <= Math.Max(10 * mu, 1e-7) || size < 0.1 * nu)
            {
                if ((mu <= 1e-7 * size && size >= 0.1 * nu) || stalls >= 3)
                {
                    return BarrierEnd.Infeasible;
                }

                (nu, mu) = (size, Math.Min(0.1 * mu, 0.1 * size));
                Vectors.Scale(1 / nu, point.Residual, point.Y);
            }

            if (!TryStep(nu, mu, ref damping) && damping > 1e8)
            {
                return BarrierEnd.Infeasible;
            }

            double violation = FilterLineSearch.Violation(point.Residual);
            if (violation <= 0.5 * first
                && (violation <= 1e-3 * first || filter.Accepts(violation, point.Objective + point.Barrier(point.V, outerMu))))
            {
                return null;
            }
        }

        return BarrierEnd.IterationLimit;
    }

    private bool TryStep(double nu, double mu, ref double damping)
    {
        point.BarrierGradient(0, mu, gradient);
        if (kkt.Factor(0, damping, nu) && kkt.Solve(gradient, [], step, multiplierStep))
        {
            double Merit(double[] v, double[] residual) => (Vectors.Dot(residual, residual) / (2 * nu)) + point.Barrier(v, mu);
            double merit = Merit(point.V, point.Residual), slope = Vectors.Dot(gradient, step), length = point.LongestStep(step, 0.99);
            for (int i = 0; i < point.M; i++)
            {
                slope += point.Y[i] * (point.Jacobian.Dot(i, step) - step[point.N + i]);
            }

            point.V.CopyTo(origin, 0);
            for (int backtracks = 0; backtracks < 12; backtracks++, length /= 3)
            {
                if (point.EvaluateTrial(step, length)
                    && Filter.AtMost(Merit(point.Trial, point.TrialResidual), merit + (1e-4 * length * Math.Min(slope, 0)))
                    && point.AcceptTrial())
                {
                    point.StepBoundMultipliers(origin, step, mu, 0.99);
                    damping = Math.Max(1e-12, damping * (backtracks == 0 ? 0.2 : backtracks < 2 ? 1 : 5));
                    return true;
                }
            }
        }

        point.Reevaluate();
        damping = Math.Max(1e-6, 1e3 * damping);
        return false;
    }
}
