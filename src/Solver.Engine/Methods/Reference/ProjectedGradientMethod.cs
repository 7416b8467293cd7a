using System.Numerics.Tensors;
using Perp.Solver.Engine.InnerSolvers.BoundConstrained;
using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Methods.Reference.FirstOrder;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Functions;
using static System.FormattableString;
using static Perp.Solver.Engine.Methods.Reference.ReferenceSettings;

namespace Perp.Solver.Engine.Methods.Reference;

/// <summary>
/// The projected gradient method of the paper's section 6.3: x ← Π(x - η∇f), with η halved from 1 until Armijo's condition holds.
/// Every iterate is feasible. It has no subproblems, so an outer iteration is a block of steps.
/// </summary>
internal sealed class ProjectedGradientMethod : IMethod
{
    public void Check(Problem problem, SolverOptions options) => _ = new PairProjection(problem);

    public MethodOutcome Run(MethodContext context, double[] start)
    {
        var set = new PairProjection(context.Problem);
        if (set.Project([.. start]) is { } pair)
        {
            string reason = $"The bounds of its variables rule out {context.Problem.DescribePair(pair)}.";
            return new MethodOutcome(start, null, Ending.ProvenInfeasible, reason);
        }

        var walk = new Walk(context.Problem, set, context.Stop);
        if (!walk.Enter(start))
        {
            return new MethodOutcome(start, null, Ending.Finished, "The objective is undefined at the feasible points next to the start.");
        }

        int mostSteps = (int)Math.Min(int.MaxValue, (long)StepsInBlock * context.Options.MaxOuterIterations);
        var rule = new StoppingRule(context.Options.Tolerance, mostSteps, Target: RunawayObjective, Magnitude: 1);
        var watch = new ProgressWatch(rule, StepsToStall);
        try
        {
            for (int count = 1; ; count++)
            {
                double? residual = walk.Step(rule);
                var ending = residual is null ? InnerEnding.Stalled : watch.Judge(count, walk.Value, residual.Value);
                context.InnerIterations++;
                if (ending is not null || count % StepsInBlock == 0)
                {
                    context.OuterIterations++;
                    context.Report("projectedGradient", null, walk.X, residual);
                }

                if (ending is not null)
                {
                    var cause = ending == InnerEnding.IterationLimit ? Ending.IterationLimit : Ending.Finished;
                    return new MethodOutcome(walk.X, set.Multipliers(walk.X, walk.Gradient), cause, Explain(ending.Value, count, residual));
                }
            }
        }
        catch (OperationCanceledException)
        {
            context.Offer(walk.X);
            throw;
        }
    }

    private static string Explain(InnerEnding ending, int steps, double? residual) => ending switch
    {
        InnerEnding.Stationary => Invariant($"‖Δx‖/η fell to {residual:G3} in {steps} steps."),
        InnerEnding.IterationLimit => Invariant($"The limit of {steps} steps was reached with ‖Δx‖/η = {residual:G3}."),
        InnerEnding.TargetReached => Invariant($"The objective ran off in {steps} steps."),
        _ => Invariant($"After {steps} steps the objective no longer improves."),
    };

    private sealed class Walk(Problem problem, PairProjection set, StopSignal stop)
    {
        private readonly IEvaluator evaluator = problem.CreateEvaluator();
        private readonly double[] rows = new double[problem.RowCount], noWeights = new double[problem.RowCount];
        private readonly double[] trial = new double[problem.VariableCount], trialGradient = new double[problem.VariableCount];
        private readonly double[] step = new double[problem.VariableCount];
        private double trialValue;

        public double[] X { get; } = new double[problem.VariableCount];

        public double[] Gradient { get; } = new double[problem.VariableCount];

        public double Value { get; private set; }

        /// <summary>Moves to Π(start), or where f is undefined there, to the first Π(start - η∇f) where it is not.</summary>
        public bool Enter(double[] start)
        {
            start.CopyTo(X, 0);
            evaluator.Evaluate(X, out _, rows);
            evaluator.Gradient(1, noWeights, Gradient);
            bool entered = Try(0) || Enumerable.Range(0, MostHalvings).Any(k => Try(Math.ScaleB(1, -k)));
            AcceptTrial();
            return entered;
        }

        /// <summary>Takes one Armijo step and returns ‖Δx‖/η, or null if there is none.</summary>
        public double? Step(StoppingRule rule)
        {
            double eta = 1;
            for (int count = 0; count < MostHalvings; count++, eta /= 2)
            {
                if (!Try(eta))
                {
                    continue;
                }

                TensorPrimitives.Subtract(trial, X, step);
                double slope = Vectors.Dot(Gradient, step);
                if (rule.Change(Value, trialValue, slope, Vectors.Dot(trialGradient, step)) <= ArmijoShare * slope)
                {
                    AcceptTrial();
                    return TensorPrimitives.Norm(step) / eta;
                }
            }

            return null;
        }

        private bool Try(double eta)
        {
            stop.ThrowIfStopped();
            TensorPrimitives.MultiplyAdd(Gradient, -eta, X, trial);
            set.Project(trial);
            return evaluator.Evaluate(trial, out trialValue, rows) && evaluator.Gradient(1, noWeights, trialGradient);
        }

        private void AcceptTrial()
        {
            trial.CopyTo(X, 0);
            trialGradient.CopyTo(Gradient, 0);
            Value = trialValue;
        }
    }
}
