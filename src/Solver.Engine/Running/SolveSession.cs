namespace Perp.Solver.Engine.Running;

/// <summary>One call of the solver.</summary>
internal sealed class SolveSession(Problem problem, SolverOptions options, StopSignal stop, IProgress<Iteration>? progress)
{
    public SolveResult Run()
    {
        int sequence = 0;
        var context = new MethodContext(problem, options, stop, 1, options.Seed, line => progress?.Report(line with { Sequence = ++sequence }));
        double[] x = [.. problem.Start];
        problem.Variables.Project(x);
        x = MethodCatalog.Find(options.Method).Run(context, x).X;
        var (objective, violation) = context.Offer(x);
        return new SolveResult
        {
            Status = violation <= options.Tolerance ? SolveStatus.Feasible : SolveStatus.LimitReached,
            X = x,
            Objective = Figures.OrNull(problem.Maximize ? -objective : objective),
            Violation = Figures.OrNull(violation),
        };
    }
}
