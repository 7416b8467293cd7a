using Perp.Solver.Engine.InnerSolvers.InteriorPoint;
using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Methods.Reference.Relaxation;
using static Perp.Solver.Engine.Methods.Reference.ReferenceSettings;

namespace Perp.Solver.Engine.Methods.Reference;

/// <summary>Scholtes' relaxation: g, h ≥ 0 and gᵢhᵢ ≤ τ for τ = 1, 0.1, …, until ‖min(g, h)‖ ≤ ε.</summary>
internal sealed class ScholtesMethod : IMethod
{
    public MethodOutcome Run(MethodContext context, double[] start)
    {
        double epsilon = context.Options.Tolerance, tau = FirstTau, finest = FinestMuShare * epsilon;
        using var program = new RelaxedProgram(context, start, Placement.RowForEach);
        for (int outer = 0; outer < context.Options.MaxOuterIterations; outer++, tau /= TauDivisor)
        {
            // Over √τ an active product has a gradient of about unit length, however small τ is.
            double weight = 1 / Math.Sqrt(tau);
            var end = program.Solve(tau, weight, tau, Math.Clamp(MuPerRelaxation * tau, finest, CoarsestScholtesMu));
            if (program.Failures == 0 && program.Gap <= epsilon)
            {
                program.Solve(tau, weight, tau, finest);
                return program.Outcome(Ending.Finished);
            }

            // At τ < ε² every solution passes the test, and a relaxation without a feasible point has none for a smaller τ either.
            if (tau < LeastTauShare * epsilon * epsilon || program.IsHopeless)
            {
                return program.Outcome(end);
            }
        }

        return program.Outcome(Ending.IterationLimit, "The limit on outer iterations was reached.");
    }
}
