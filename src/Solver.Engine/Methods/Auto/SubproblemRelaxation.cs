using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Methods.BranchAndBound.Relaxations;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Perturbation.Sensitivities;
using Perp.Solver.Engine.Presolve;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Methods.Auto;

/// <summary>
/// The nodes of a tree over the discrete choices alone. Each is a continuous problem with all its pairs, which auto's first routes solve to
/// a local minimum. That guides the search and proves nothing.
/// </summary>
internal sealed class SubproblemRelaxation(MethodContext context, ImpliedLimits limits, Resources resources, double[] start) : IRelaxation
{
    /// <summary>A finished point resolves this share of a variable's unit.</summary>
    private const double ResolvedShare = 1e-7;

    /// <summary>The work of presolve and scaling, and that for each slot.</summary>
    private const double SetUpWork = 1e5, SetUpWorkPerSlot = 3e3;

    /// <summary>Where the integers run away, whole points are looked for within this distance of the start.</summary>
    private const double Reach = 100;

    private readonly Problem problem = context.Problem;
    private double[]? parent;

    public double[] Values { get; } = new double[limits.Lower.Length];

    public double[] Resolution { get; } = Array.ConvertAll(Equilibration.Of(context.Problem).Units, unit => ResolvedShare * unit);

    public double[] Ray => throw new InvalidOperationException("A subproblem that is unbounded ends at its witness.");

    /// <summary>Where a node's integers last ran away to. Whether whole numbers lead there is not known.</summary>
    public double[]? FarPoint { get; private set; }

    public double Objective { get; private set; }

    /// <summary>A probe would cost as much as a node, and tell less than it does on a convex problem.</summary>
    public int Reliability => 0;

    public (object? Start, int Bytes) Save() => (parent, sizeof(double) * problem.VariableCount);

    public void Load(object? start) => parent = (double[]?)start;

    public SolveEnd Solve(double cutoff)
    {
        var bounds = new Limits([.. problem.Variables.Lower], [.. problem.Variables.Upper]);
        foreach (int j in Enumerable.Range(0, bounds.Count).Where(problem.Discrete.Involves))
        {
            (bounds.Lower[j], bounds.Upper[j]) = (Math.Min(limits.Lower[j], limits.Upper[j]), limits.Upper[j]);
        }

        var point = Solve(bounds);
        if (point is not null && IntegerRays.HasRunAway(problem, point, context.Options.Tolerance))
        {
            FarPoint = point.X;
            foreach (int j in problem.Discrete.Integers)
            {
                double centre = Math.Round(Math.Clamp(start[j], bounds.Lower[j], bounds.Upper[j]));
                (bounds.Lower[j], bounds.Upper[j]) = (Math.Max(bounds.Lower[j], centre - Reach), Math.Min(bounds.Upper[j], centre + Reach));
            }

            point = Solve(bounds);
        }

        if (point is null)
        {
            return SolveEnd.Infeasible;
        }

        point.X.CopyTo(Values, 0);
        (parent, Objective) = (point.X, point.Objective - problem.Functions.Constant);
        return point.IsFeasible ? SolveEnd.Solved : SolveEnd.Infeasible;
    }

    public SolveEnd Reopen(double cutoff) => throw new InvalidOperationException("These nodes are never certified.");

    public SolveEnd Probe(double cutoff) => throw new InvalidOperationException("These nodes are never probed.");

    public void EndProbe() => Probe(0);

    public double Certify(double wanted, bool insists) => double.NegativeInfinity;

    public (double[] X, double[]? Multipliers) Finish() => (parent!, null);

    private EvaluatedPoint? Solve(Limits bounds)
    {
        resources.Spend(SetUpWork + (SetUpWorkPerSlot * Values.Length));
        if (Subproblem.Begin(context, resources.Team, bounds, parent ?? start, isWarm: false) is not var (run, own))
        {
            return null;
        }

        if (parent is null)
        {
            run.Rescue();
        }

        run.Tally();
        resources.Absorb(run.Work, own.InnerIterations);
        return new EvaluatedPoint(own.Problem, run.Conclude().X, context.Options.Tolerance);
    }
}
