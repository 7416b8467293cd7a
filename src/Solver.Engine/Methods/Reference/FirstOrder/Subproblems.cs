using Perp.Solver.Engine.InnerSolvers.BoundConstrained;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Problems.Definition;
using static Perp.Solver.Engine.Methods.Reference.ReferenceSettings;

namespace Perp.Solver.Engine.Methods.Reference.FirstOrder;

/// <summary>An approximate solution xᵛ, with f, Σ r_β, the pairs' violation and the rows' multipliers there.</summary>
internal sealed record Solution(double[] X, InnerResult Inner, double Objective, double Penalty, double PairViolation, double[] Multipliers)
{
    public bool Diverged => Inner.Ending == InnerEnding.TargetReached;
}

/// <summary>
/// The two smooth problems of the paper's algorithms, over the set C. Points here include the variables of <see cref="PairForm"/>.
/// </summary>
internal sealed class Subproblems
{
    private readonly MethodContext context;
    private readonly EnvelopeFunction function;
    private readonly IMinimizer minimizer;
    private readonly double[] gradient;

    public Subproblems(MethodContext context)
    {
        this.context = context;
        var problem = context.Problem;
        bool projects = context.Options.InnerSolver == InnerSolver.ProjectedGradient;
        var form = new PairForm(problem, context.Options.EqualityForm, withSets: !projects);
        function = new EnvelopeFunction(context, problem.CreateEvaluator(), form);
        Set = new SetProjection(form.Bounds, projects ? problem.Sets : []);
        minimizer = projects ? new ProjectedGradient(Set) : new Lbfgsb(form.Bounds);
        gradient = new double[form.Bounds.Count];
    }

    public MethodContext Context => context;

    /// <summary>The first β.</summary>
    public double Beta => context.Options.Beta ?? DefaultBeta;

    private SetProjection Set { get; }

    /// <summary>Algorithm 3's first stage stops at Σ r_β ≤ ε²/4, or at a residual of ε.</summary>
    private StoppingRule FeasibilityRule =>
        new(context.Options.Tolerance, MostFirstOrderSteps, Math.Pow(context.Options.Tolerance, 2) / 4);

    /// <summary>A start of the problem as a point of C.</summary>
    public double[] Lift(double[] start)
    {
        double[] rows = new double[context.Problem.RowCount];
        context.Problem.CreateEvaluator().Evaluate(start, out _, rows);
        double[] x = function.Form.Lift(start, rows);
        Set.Project(x);
        return x;
    }

    /// <summary>The problem's own variables.</summary>
    public double[] Original(double[] x) => x[..context.Problem.VariableCount];

    /// <summary>Minimises Σ r_β from a point, with the inner solver or with the trust-region Newton method.</summary>
    public (double[] X, double Residual) FindNearFeasible(double[] from, bool secondOrder)
    {
        double[] x = [.. from];
        function.SelectFeasibility(Beta);
        var result = OfferIfStopped(x, () => secondOrder
            ? new TrustRegionNewton(function.Form.Bounds).Minimize(SecondOrderFeasibility.Create(context, Beta), x, FeasibilityRule)
            : minimizer.Minimize(function, x, FeasibilityRule));
        Set.Project(x);
        return (x, result.Residual);
    }

    /// <summary>Whether s and its gradient are defined at a point.</summary>
    public bool CanStartFrom(double[] x)
    {
        function.SelectSubproblem(1, Beta);
        return function.Evaluate(x, out _, gradient);
    }

    /// <summary>Minimises s from whichever candidate has the lowest s. Null if s is undefined at them all.</summary>
    public Solution? Solve(double lambda, double beta, double tolerance, params double[][] candidates)
    {
        function.SelectSubproblem(lambda, beta);
        double[] x = [.. candidates.MinBy(point => function.Evaluate(point, out double s, gradient) ? s : double.PositiveInfinity)!];
        var rule = new StoppingRule(tolerance, MostFirstOrderSteps, DivergedValue, Magnitude: 1);
        var result = OfferIfStopped(x, () => minimizer.Minimize(function, x, rule));
        return function.Evaluate(x, out _, gradient)
            ? new Solution(x, result, function.Objective, function.Penalty, PairViolation(), [.. function.Multipliers])
            : null;
    }

    /// <summary>A feasible point with the objective past -1e20, if the first stage finds one from where a subproblem diverged.</summary>
    public double[]? FindUnboundedPoint(double[] diverged)
    {
        double[] x = Original(FindNearFeasible(diverged, secondOrder: false).X);
        return new EvaluatedPoint(context.Problem, x, context.Options.Tolerance).IsBeyondAllBounds ? x : null;
    }

    private double PairViolation() => Enumerable.Range(0, context.Problem.PairCount)
        .Select(i => Violations.OfPair(context.Problem, i, function.Rows)).DefaultIfEmpty().Max();

    /// <summary>The inner solvers work in place, so x is their latest iterate whenever time runs out.</summary>
    private InnerResult OfferIfStopped(double[] x, Func<InnerResult> minimize)
    {
        try
        {
            return minimize();
        }
        catch (OperationCanceledException)
        {
            context.Offer(Original(x));
            throw;
        }
    }
}
