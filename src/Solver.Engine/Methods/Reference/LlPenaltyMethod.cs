using Perp.Solver.Engine.InnerSolvers.InteriorPoint;
using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Methods.Reference.Relaxation;
using Perp.Solver.Engine.Problems.Sets;
using static Perp.Solver.Engine.Methods.Reference.ReferenceSettings;

namespace Perp.Solver.Engine.Methods.Reference;

/// <summary>The paper's LL penalty: minimise f + Σ r_β(gᵢ, hᵢ)/λ subject to the ordinary constraints, for λ = λ₀, ρλ₀, …</summary>
internal sealed class LlPenaltyMethod : IMethod
{
    public MethodOutcome Run(MethodContext context, double[] start)
    {
        var options = context.Options;
        double lambda = options.Lambda0 ?? DefaultLambda0, rho = options.Rho ?? DefaultRho, finest = FinestMuShare * options.Tolerance;
        double markedGap = double.PositiveInfinity, markedLambda = 0;
        using var program = new RelaxedProgram(context, start, Placement.Objective, freeSides: true);
        program.Terms.Smoothing = new Envelope(options.Beta ?? DefaultBeta);
        for (int outer = 0; outer < options.MaxOuterIterations; outer++)
        {
            var end = program.Solve(lambda, 1 / lambda, 0, Math.Clamp(MuPerRelaxation * program.Gap, finest, CoarsestPenaltyMu));

            // The paper's test Σ r_β ≤ ε²/2, which implies ‖min(g, h)‖ ≤ ε.
            if (program.Failures == 0 && program.Terms.Sum() <= options.Tolerance * options.Tolerance / 2)
            {
                program.Solve(lambda, 1 / lambda, 0, finest);
                return program.Outcome(Ending.Finished);
            }

            // A gap that a far smaller λ has not narrowed is a local minimum of Σ r_β.
            (markedGap, markedLambda) = program.Gap < GapDecay * markedGap ? (program.Gap, lambda) : (markedGap, markedLambda);
            if (lambda < StuckLambdaShare * markedLambda)
            {
                return program.Outcome(Ending.Finished, "The pairs' violation stopped falling with λ.");
            }

            if (program.IsHopeless)
            {
                return program.Outcome(end);
            }

            lambda *= end == BarrierEnd.Diverged ? Math.Min(rho, RestartFactor) : rho;
        }

        return program.Outcome(Ending.IterationLimit, "The limit on outer iterations was reached.");
    }
}
