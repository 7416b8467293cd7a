using Perp.Solver.Engine.Contract;
using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Definition;
using static System.FormattableString;

namespace Perp.Solver.Engine.Solving;

/// <summary>
/// Solves a problem through its <see cref="Lifting"/>, and tells the result in the user's variables and rows. The sums' equations hold
/// only to the tolerance, so violation and residual are measured again with each sum at its true value, and the status follows them.
/// </summary>
internal static class LiftedSolve
{
    /// <summary>The reference methods are there to be compared, so they get the problem as it is written.</summary>
    public static SolveResult Run(Problem problem, SolverOptions options, StopSignal stop, Func<Problem, SolveResult> solve)
    {
        var lifting = options.Method == SolverMethod.Auto
            ? Lifting.Of(problem, Lifting.ModestBytes, options.MemoryLimitBytes, stop)
            : Lifting.None(problem, options.MemoryLimitBytes, stop);
        var result = solve(lifting.Lifted);
        return lifting.Sums.Length == 0 ? result : Restore(lifting, options.Tolerance, result);
    }

    internal static SolveResult Restore(Lifting lifting, double tolerance, SolveResult lifted)
    {
        var problem = lifting.Written;
        int n = problem.VariableCount, p = problem.PairCount;
        var point = new EvaluatedPoint(problem, [.. lifted.X.Take(n)], tolerance, isMeasured: true);
        var multipliers = new Multipliers
        {
            Bounds = lifted.Multipliers.Bounds.Take(n).ToArray(),
            G = lifted.Multipliers.G,
            H = lifted.Multipliers.H,
            Constraints = lifted.Multipliers.Constraints.Take(problem.ConstraintCount).ToArray(),
            Sets = lifted.Multipliers.Sets,
        };
        double? residual = point.IsDefined ? Residual(lifting, point.X, multipliers) : null;
        bool onlySeemsFeasible = lifted is { Status: SolveStatus.Infeasible or SolveStatus.LimitReached } && lifted.Violation <= tolerance;
        bool isFeasible = point.IsFeasible && !onlySeemsFeasible;
        var status = StatusOf(lifted.Status, point, isFeasible, residual <= Certifier.ResidualTolerances * tolerance);
        bool stands = status == lifted.Status;
        double?[] values = Vectors.Build(point.Rows.Length, i => Figures.OrNull(point.Rows[i]));
        return new SolveResult
        {
            Status = status,
            StopReason = lifted.StopReason,
            Proven = stands && lifted.Proven,
            Objective = Figures.OrNull(problem.Maximize ? -point.Objective : point.Objective),
            Bound = isFeasible ? NoBetterThan(lifted.Bound, point.Objective, problem.Maximize) : lifted.Bound,
            Gap = isFeasible ? lifted.Gap : null,
            X = point.X,
            Multipliers = multipliers,
            Values = new RowValues { G = values[..p], H = values[p..(2 * p)], Constraints = values[(2 * p)..problem.FirstSetRow] },
            Violation = Figures.OrNull(point.Violation),
            StationarityResidual = residual,
            Stationarity = stands ? lifted.Stationarity : Stationarity.None,
            BStationary = stands ? lifted.BStationary : null,
            BiactivePairs = isFeasible ? lifted.BiactivePairs : [],
            Diagnostics = stands ? lifted.Diagnostics : null,
            Method = lifted.Method,
            OuterIterations = lifted.OuterIterations,
            InnerIterations = lifted.InnerIterations,
            SolveSeconds = lifted.SolveSeconds,
            Message = stands ? lifted.Message : Revision(point, residual, lifted.Message),
            Warnings = lifted.Warnings,
        };
    }

    /// <summary>A bound in the user's sense, which a feasible point's objective may pass by the tolerance.</summary>
    private static double? NoBetterThan(double? bound, double minimised, bool maximize) =>
        bound is not { } known ? null : maximize ? Math.Max(known, -minimised) : Math.Min(known, minimised);

    private static SolveStatus StatusOf(SolveStatus lifted, EvaluatedPoint point, bool isFeasible, bool isStationary) => lifted switch
    {
        SolveStatus.Solved when isFeasible && isStationary => lifted,
        SolveStatus.Unbounded when point.IsBeyondAllBounds => lifted,
        _ when isFeasible => SolveStatus.Feasible,
        SolveStatus.LimitReached => lifted,
        _ => point.IsDefined ? SolveStatus.Infeasible : SolveStatus.EvaluationError,
    };

    private static string Revision(EvaluatedPoint point, double? residual, string message)
    {
        string figures = residual is null
            ? "the functions or their derivatives are undefined"
            : Invariant($"the violation is {point.Violation:G3} and the residual {residual:G3}");
        return $"In the model as it is written, {figures}. With a variable for each of its long sums, the run ended thus: {message}";
    }

    /// <summary>
    /// The ∞-norm of the Lagrangian's gradient in the user's variables, over max(1, ‖∇f‖∞). The chain rule passes the derivative by
    /// each sum's variable on to the sum's terms, the last sum first.
    /// </summary>
    private static double? Residual(Lifting lifting, double[] x, Multipliers y)
    {
        var (problem, n) = (lifting.Lifted, x.Length);
        var at = new Linearisation(problem, lifting.Complete(x));
        double[] objective = at.Gradient, lagrangian = [.. objective];
        at.Jacobian.AddTransposed([.. y.G, .. y.H, .. y.Constraints, .. new double[lifting.Sums.Length], .. y.Sets], lagrangian);
        for (int sum = lifting.Sums.Length - 1; sum >= 0; sum--)
        {
            int row = lifting.Written.FirstSetRow + sum;
            var columns = at.Jacobian.Pattern.Row(row);
            var slopes = at.Jacobian.RowValues(row);
            var (ofObjective, ofLagrangian) = (objective[n + sum], lagrangian[n + sum]);
            for (int k = 0; k < columns.Length; k++)
            {
                objective[columns[k]] += ofObjective * slopes[k];
                lagrangian[columns[k]] += ofLagrangian * slopes[k];
            }
        }

        double[] left = Vectors.Build(n, j => lagrangian[j] + y.Bounds[j]);
        return Vectors.AllFinite(left) ? Figures.OrNull(Vectors.MaxAbs(left) / Math.Max(1, Vectors.MaxAbs(objective.AsSpan(0, n)))) : null;
    }
}
