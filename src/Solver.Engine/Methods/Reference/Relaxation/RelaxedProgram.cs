using Perp.Solver.Engine.InnerSolvers.InteriorPoint;
using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Methods.Reference.FirstOrder;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Presolve;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Functions;
using static Perp.Solver.Engine.Methods.Reference.ReferenceSettings;

namespace Perp.Solver.Engine.Methods.Reference.Relaxation;

/// <summary>
/// The smooth subproblem of a reference method, with the interior-point solver that takes it. The pairs' terms are in the user's units,
/// as the paper has them; presolve and scaling are the solver's own business.
/// </summary>
internal sealed class RelaxedProgram : IDisposable
{
    private readonly MethodContext context;
    private readonly WorkTeam team;
    private readonly Resources resources;
    private readonly ScaledProblem scaled;
    private readonly InteriorPointSolver solver;
    private readonly double[] start;
    private double[] x;
    private double[]? warmPoint, warmMultipliers, multipliers;

    public RelaxedProgram(MethodContext context, double[] start, Placement placement, bool freeSides = false)
    {
        this.context = context;
        var problem = context.Problem;
        team = context.CreateTeam();
        resources = new Resources(team, context.Options.MemoryLimitBytes);
        var evaluator =
            DifferenceHessianEvaluator.Ensure(problem.CreateEvaluator(), problem.Variables, context.Stop, context.Options.MemoryLimitBytes);
        var form = Presolver.Run(problem, start, context.Options.Tolerance, context.Stop, freeSides);
        scaled = new ScaledProblem(form.In(Equilibration.Of(problem)), evaluator);
        x = this.start = scaled.FromUser(start);
        scaled.Rescale(x);
        Terms = new LiftedProblem(scaled, placement);
        solver = new InteriorPointSolver(Terms, resources);
        Point = new EvaluatedPoint(problem, start, context.Options.Tolerance);
    }

    public LiftedProblem Terms { get; }

    /// <summary>The last subproblem's solution, as the user sees it.</summary>
    public EvaluatedPoint Point { get; private set; }

    /// <summary>The largest |min(g, h)| there.</summary>
    public double Gap { get; private set; } = double.PositiveInfinity;

    /// <summary>How many subproblems in a row were not solved.</summary>
    public int Failures { get; private set; }

    /// <summary>
    /// There is no point in a smaller parameter. Divergence gets more tries than other failures, since a smaller one can cure it.
    /// </summary>
    public bool IsHopeless { get; private set; }

    /// <summary>
    /// Solves the subproblem whose pairs' terms have the given weight and, if they are rows, upper limit. It starts warm after a success,
    /// and cold otherwise or if the warm start fails.
    /// </summary>
    public BarrierEnd Solve(double parameter, double weight, double termLimit, double finalMu)
    {
        double shrink = Math.Clamp(scaled.ObjectiveScale, LeastGoalScale, 1);
        double tolerance = Math.Max(finalMu, ToleranceShare * context.Options.Tolerance);
        var goal = new BarrierGoal(shrink * finalMu, shrink * tolerance, MostColdIterations);
        var end = warmPoint is null ? BarrierEnd.Undefined : Run(weight, termLimit, goal with { MostIterations = MostWarmIterations });
        if (end is not (BarrierEnd.Solved or BarrierEnd.Stalled))
        {
            warmPoint = null;
            end = Run(weight, termLimit, goal);
        }

        context.OuterIterations++;
        context.InnerIterations = resources.Iterations;
        Read(end);
        Failures = end is BarrierEnd.Solved or BarrierEnd.Stalled ? 0 : Failures + 1;
        IsHopeless = Point.IsBeyondAllBounds || Failures >= (end == BarrierEnd.Diverged ? MostDivergences : MostFailures);
        context.Report("homotopy", parameter, Point.X, solver.DualError, multipliers);
        return end;
    }

    public MethodOutcome Outcome(BarrierEnd end) =>
        Outcome(end == BarrierEnd.IterationLimit ? Ending.IterationLimit : Ending.Finished, Describe(end));

    private static string Describe(BarrierEnd end) => end switch
    {
        BarrierEnd.Infeasible => "The last subproblem ended at a local minimum of its violation.",
        BarrierEnd.Diverged => "The iterates of the last subproblem diverged.",
        BarrierEnd.IterationLimit => $"The last subproblem was not solved in {MostColdIterations} iterations.",
        BarrierEnd.Undefined => "The functions are undefined just inside the bounds.",
        _ => "",
    };

    public MethodOutcome Outcome(Ending ending, string reason = "") =>
        new(Point.X, multipliers, IsContradictory() ? Ending.ProvenInfeasible : ending, reason);

    public void Dispose() => team.Dispose();

    private bool IsContradictory() =>
        scaled.Form.IsContradictory && new ProofChecker(context.Problem, context.Options.Tolerance, context.Stop).Limits.IsContradictory;

    private BarrierEnd Run(double weight, double termLimit, BarrierGoal goal)
    {
        if (warmPoint is null)
        {
            scaled.Rescale(x);
        }

        Terms.UseUnits(SideUnits.User);
        Terms.Weight = Terms.IsInObjective ? weight * scaled.ObjectiveScale : weight;
        Terms.Load(solver.Point, x, scaled.Upper, termLimit * weight);
        warmPoint?.CopyTo(solver.Point.X);
        bool started = warmPoint is null
            ? solver.StartCold(ColdMu)
            : solver.StartWarm(Math.Max(solver.Mu, WarmMuFactor * goal.FinalMu), warmMultipliers);
        return started ? solver.Solve(goal) : BarrierEnd.Undefined;
    }

    private void Read(BarrierEnd end)
    {
        var point = solver.Point;
        if (end == BarrierEnd.Undefined)
        {
            return;
        }

        var (values, slotMultipliers) = Terms.Read(point);
        Point = new EvaluatedPoint(context.Problem, scaled.ToUser(values.AsSpan(0, x.Length)), context.Options.Tolerance);
        if (end == BarrierEnd.Diverged && new Subproblems(context) is var search
            && search.FindUnboundedPoint(search.Lift(Point.X)) is { } far)
        {
            Point = new EvaluatedPoint(context.Problem, far, context.Options.Tolerance);
        }

        multipliers = scaled.UserMultipliers(Point.X, scaled.Unscale(slotMultipliers));
        Gap = Terms.Complementarity(point.X).Gap;

        // A subproblem may have no minimum while its parameter is large; the next one then starts afresh.
        x = end == BarrierEnd.Diverged ? start : values[..x.Length];
        bool solved = end is BarrierEnd.Solved or BarrierEnd.Stalled;
        warmPoint = solved ? point.X.ToArray() : null;
        warmMultipliers = [.. Enumerable.Range(0, point.N).Select(point.BoundMultiplier), .. point.Y];
    }
}
