using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using static Perp.Solver.Engine.InnerSolvers.InteriorPoint.InteriorPointSettings;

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
        double first = FilterLineSearch.Violation(point.Residual), nu = Vectors.MaxAbs(point.Residual);
        double damping = FirstRestorationDamping;
        double mu = Math.Min(Math.Max(outerMu, LeastMuPerResidual * nu), LargestMuPerResidual * nu), mark = double.PositiveInfinity;
        point.CentreMultipliers(mu, []);
        for (int stalls = 0, steps = 1; resources.Iterations < lastIteration && !resources.IsSpent; steps++)
        {
            resources.CountIteration(kkt.EvaluationWork);
            Vectors.Scale(1 / nu, point.Residual, point.Y);
            double size = Vectors.MaxAbs(point.Residual), error = Math.Max(point.DualError(0), point.CentralityError(mu));
            if (steps % StepsPerStallCheck == 0)
            {
                double norm = Vectors.Norm(point.Residual);
                (stalls, mark) = (norm > StallShare * mark ? stalls + 1 : 0, norm);
                error = stalls > 0 ? 0 : error;
            }

            if (error <= Math.Max(BarrierErrorPerMu * mu, RestorationTolerance) || size < RestorationDecay * nu)
            {
                if ((mu <= RestorationTolerance * size && size >= RestorationDecay * nu) || stalls >= MostStalls)
                {
                    return BarrierEnd.Infeasible;
                }

                (nu, mu) = (size, Math.Min(RestorationDecay * mu, LargestMuPerResidual * size));
                Vectors.Scale(1 / nu, point.Residual, point.Y);
            }

            if (!TryStep(nu, mu, ref damping) && damping > HopelessDamping)
            {
                return BarrierEnd.Infeasible;
            }

            double violation = FilterLineSearch.Violation(point.Residual);
            if (violation <= RestoredShare * first
                && (violation <= SurelyRestoredShare * first
                    || filter.Accepts(violation, point.Objective + point.Barrier(point.V, outerMu))))
            {
                return null;
            }
        }

        return BarrierEnd.IterationLimit;
    }

    private static double DampingChange(int backtracks) => backtracks switch
    {
        0 => RestorationDampingDecay,
        <= FewBacktracks => 1,
        _ => RestorationDampingGrowth,
    };

    private bool TryStep(double nu, double mu, ref double damping)
    {
        point.BarrierGradient(0, mu, gradient);
        if (kkt.Factor(0, damping, nu) && kkt.Solve(gradient, [], step, multiplierStep))
        {
            double Merit(double[] v, double[] residual) => (Vectors.Dot(residual, residual) / (2 * nu)) + point.Barrier(v, mu);
            double merit = Merit(point.V, point.Residual), slope = Vectors.Dot(gradient, step);
            double length = point.LongestStep(step, LeastBoundaryFraction);
            for (int i = 0; i < point.M; i++)
            {
                slope += point.Y[i] * (point.Jacobian.Dot(i, step) - step[point.N + i]);
            }

            point.V.CopyTo(origin, 0);
            for (int backtracks = 0; backtracks < MostRestorationTrials; backtracks++, length /= RestorationCut)
            {
                if (point.EvaluateTrial(step, length)
                    && Filter.AtMost(Merit(point.Trial, point.TrialResidual), merit + (RestorationArmijo * length * Math.Min(slope, 0)))
                    && point.AcceptTrial())
                {
                    point.StepBoundMultipliers(origin, step, mu, offsets: [], LeastBoundaryFraction);
                    damping = Math.Max(LeastRestorationDamping, damping * DampingChange(backtracks));
                    return true;
                }
            }
        }

        point.Reevaluate();
        damping = Math.Max(LeastDampingAfterFailure, DampingGrowthAfterFailure * damping);
        return false;
    }
}
