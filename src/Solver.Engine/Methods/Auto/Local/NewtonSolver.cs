using Perp.Solver.Engine.InnerSolvers.Newton;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Presolve;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>A QPCC's homotopy and branches, both by Newton's method on the shifted envelope, sharing one factor.</summary>
internal sealed class NewtonSolver
{
    private const double LargestPenalty = 1e9, LeastCurvature = 1e-6;

    private readonly ScaledProblem problem;
    private readonly Resources resources;
    private readonly EnvelopeNewton newton;
    private readonly double constant, tolerance, faintSlope;
    private readonly double[] curvatures;
    private readonly bool isStrictlyConvex;
    private double branchWeight = 1e3;

    public NewtonSolver(ScaledProblem problem, Resources resources, double tolerance)
    {
        (this.problem, this.resources, this.tolerance) = (problem, resources, tolerance);
        var program = QuadraticModel.Create(problem, problem.Form.Pairs);
        QuadraticModel.Fill(program, problem, new double[problem.Form.VariableCount], new double[problem.Form.Rows.Length], out constant);
        newton = new EnvelopeNewton(program, resources);
        problem.Lower.CopyTo(newton.Lower, 0);
        double[] slopes = Vectors.Build(program.VariableCount, j => program.Linear[j] == 0 ? 1 : Math.Abs(program.Linear[j]));
        faintSlope = Math.Max(1e-13, 1e-3 * Vectors.Min(slopes, 1));

        // Each variable is judged against its own curvature, so that a faint saddle cannot hide behind a steep bowl.
        double[] diagonal = Vectors.Build(program.VariableCount, j => program.Hessian.RowValues(j)[^1]);
        double least = Vectors.Min(diagonal, 1);
        bool mayBeConvex = least >= 0 && !CouplesFlatVariable(diagonal);
        bool IsDefinite(double share) => mayBeConvex && newton.IsDefinite(j => diagonal[j] > 0 ? share * diagonal[j] : 1);
        bool isCurved = IsDefinite(-LeastCurvature);
        curvatures = Vectors.Build(diagonal.Length, j => isCurved ? LeastCurvature * diagonal[j] : 0);
        (isStrictlyConvex, IsConvex) = (isCurved && least > 1e-3, isCurved || IsDefinite(1e-12));
    }

    public QuadraticProgram Program => newton.Program;

    /// <summary>Then every branch and every relaxation is solved to its global optimum.</summary>
    public bool IsConvex { get; }

    /// <summary>The next branch starts with a weight so large that, with the right active set, two steps solve it.</summary>
    public void ExpectFewChanges() => branchWeight = 1e7;

    /// <summary>
    /// Minimises the shifted envelope for shrinking λ, until every pair that is not held has chosen a side and the limits nearly hold.
    /// </summary>
    public Trial FollowHomotopy(Trial start, Held[] held, HomotopySettings settings)
    {
        Load(start, held, settings.IsWarm);
        newton.Beta = settings.Beta;
        double penalty = settings.FirstPenalty, violation = double.PositiveInfinity;
        for (int outer = 0, stalls = 0; outer < settings.MostSubproblems && !resources.IsSpent; outer++)
        {
            SetWeight(penalty);
            if (newton.Minimize(1e-3, 50 + (newton.X.Length / 2), couple: true) == SubproblemEnd.Diverged)
            {
                // The objective may be unbounded off the feasible set, which a smaller λ cures.
                if (penalty >= LargestPenalty)
                {
                    return Result(TrialEnd.Diverged);
                }

                Load(start, held, warm: false);
                penalty = Math.Min(LargestPenalty, 30 * penalty);
                continue;
            }

            double previous = violation, size = 1 + Math.Min(Vectors.MaxAbs(newton.X), 1e3);
            violation = Math.Max(newton.PrimalResidual, newton.Program.Pairs.Gap(newton.Values, newton.Lower));
            settings.Observer?.Invoke(1 / (penalty * (1 - settings.Beta)), newton.X, newton.DualResidual);
            if (violation <= (newton.WedgeCount == 0 ? 1e-5 : 1e-7) * size)
            {
                branchWeight = Math.Clamp(penalty, 1e3, 1e6);
                return Result(TrialEnd.Converged);
            }

            stalls = violation > 0.9 * previous && penalty >= 1e4 ? stalls + 1 : 0;
            if (penalty >= LargestPenalty || stalls * Math.Log10(settings.Growth) >= 2)
            {
                return Result(TrialEnd.Infeasible);
            }

            penalty = Math.Min(LargestPenalty, penalty * settings.Growth);
        }

        return Result(TrialEnd.Unfinished);
    }

    /// <summary>Solves the quadratic program with the held sides at 0 and the other pairs relaxed to g, h ≥ 0.</summary>
    public Trial Solve(Trial start, Held[] held, double cutoff, bool isCold = false, bool forProof = false)
    {
        Load(start, held, !isCold);
        SetWeight(isCold ? 1 : branchWeight);
        var goal = QuadraticModel.Goal(problem, tolerance, Vectors.MaxAbs(Program.Linear));
        goal = goal with
        {
            Dual = Math.Min(goal.Dual, forProof && IsConvex && !isStrictlyConvex ? Math.Min(faintSlope, 1e-12) : faintSlope),
            Cutoff = IsConvex ? (cutoff * problem.ObjectiveScale) - constant : double.PositiveInfinity,
        };
        var end = newton.Solve(goal);

        // An estimate is enough to drop a trial, but a proof needs the multipliers that back it.
        bool isUnproven = forProof && end == QuadraticEnd.CutOff && DualBound.Of(newton, curvatures) < goal.Cutoff;
        end = isUnproven ? newton.Solve(goal with { Cutoff = double.PositiveInfinity }) : end;
        branchWeight = end == QuadraticEnd.Solved ? Math.Clamp(newton.Weight, 1e3, 1e6) : branchWeight;
        double bound = IsConvex && end is QuadraticEnd.Solved or QuadraticEnd.CutOff
            ? (DualBound.Of(newton, curvatures) + constant) / problem.ObjectiveScale
            : double.NegativeInfinity;
        QuadraticModel.SnapToBounds(newton, newton.Values);
        var trial = Result(end switch
        {
            QuadraticEnd.Solved => TrialEnd.Converged,
            QuadraticEnd.Infeasible => TrialEnd.Infeasible,
            QuadraticEnd.Unbounded => TrialEnd.Diverged,
            QuadraticEnd.CutOff => TrialEnd.CutOff,
            _ => TrialEnd.Unfinished,
        });
        return trial with { CertainBound = end == QuadraticEnd.Infeasible ? double.PositiveInfinity : bound };
    }

    private bool CouplesFlatVariable(double[] diagonal)
    {
        var (pattern, values) = (Program.Hessian.Pattern, Program.Hessian.Values);
        for (int i = 0; i < diagonal.Length; i++)
        {
            for (int e = pattern.RowStarts[i]; e < pattern.RowStarts[i + 1]; e++)
            {
                if (values[e] != 0 && (diagonal[i] == 0 || diagonal[pattern.Columns[e]] == 0))
                {
                    return true;
                }
            }
        }

        return false;
    }

    private void Load(Trial start, Held[] held, bool warm)
    {
        start.X.CopyTo(newton.X, 0);
        problem.Scale(warm ? start.Y : new double[newton.Y.Length], newton.Y);
        newton.ForgetWildMultipliers();
        problem.UpperLimits(held).CopyTo(newton.Upper, 0);
    }

    private void SetWeight(double weight) =>
        (newton.Weight, newton.Proximal) = (weight, isStrictlyConvex ? 0 : MultiplierMethod.ProximalFor(weight));

    private Trial Result(TrialEnd end) =>
        Trial.Of(
            end, problem, newton.Values, newton.Y, newton.Objective + constant, end == TrialEnd.Diverged ? [.. newton.Direction] : null);
}
