using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.InnerSolvers.Newton;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Presolve;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>A QPCC's homotopy and branches, both by Newton's method on the shifted envelope, sharing one factor.</summary>
internal sealed class NewtonSolver
{
    /// <summary>Beyond this a Cholesky factor loses the objective's curvature.</summary>
    private const double LargestPenalty = 1e9;

    /// <summary>A branch starts with a weight in this range: enough to show the active set, and not too stiff to change it.</summary>
    private const double LeastBranchWeight = 1e3, MostBranchWeight = 1e6;

    /// <summary>With the right active set, two steps at this weight solve a branch.</summary>
    private const double WarmWeight = 1e7;

    /// <summary>With a scaled curvature above this in every variable, no proximal term is needed.</summary>
    private const double StrictCurvature = 1e-3;

    /// <summary>
    /// A subproblem only has to show which way the pairs lean, so it ends at this gradient or after these steps plus n/2.
    /// </summary>
    private const double SubproblemGradient = 1e-3;
    private const int SubproblemSteps = 50;

    /// <summary>
    /// The violation, relative to x, at which the homotopy hands over: with every pair on a side, and with some undecided.
    /// </summary>
    private const double DecidedViolation = 1e-5, UndecidedViolation = 1e-7;

    /// <summary>A violation that has stalled while the penalty grew by this many decades is at a local minimum.</summary>
    private const double StalledDecades = 2;

    /// <summary>The gradient must fall to this share of the faintest cost, but need not go below its own rounding.</summary>
    private const double FaintShare = 1e-3, GradientRounding = 1e-13;

    /// <summary>Without curvature a certificate rests on columns that cancel, so its gradient must be this small.</summary>
    private const double ProofGradient = 1e-12;

    private readonly ScaledProblem problem;
    private readonly Resources resources;
    private readonly EnvelopeNewton newton;
    private readonly double constant, tolerance, faintSlope;
    private readonly double[] curvatures;
    private readonly bool isConvex, isStrictlyConvex;
    private double branchWeight = LeastBranchWeight;

    public NewtonSolver(ScaledProblem problem, ProblemStructure structure, Resources resources, double tolerance)
    {
        (this.problem, this.resources, this.tolerance) = (problem, resources, tolerance);
        var program = QuadraticModel.Create(problem, problem.Form.Pairs);
        QuadraticModel.Fill(program, problem, new double[problem.Form.VariableCount], new double[problem.Form.Rows.Length], out constant);
        newton = new EnvelopeNewton(program, resources);
        double[] slopes = Vectors.Build(program.VariableCount, j => program.Linear[j] == 0 ? 1 : Math.Abs(program.Linear[j]));
        faintSlope = Math.Max(GradientRounding, FaintShare * Vectors.Min(slopes, 1));
        double[] diagonal = Vectors.Build(program.VariableCount, j => program.Hessian.RowValues(j)[^1]);
        double spareShare = structure.Convexity?.SpareShare ?? 0;
        curvatures = Vectors.Build(diagonal.Length, j => spareShare * diagonal[j]);
        (isConvex, isStrictlyConvex) = (structure.IsConvex, spareShare > 0 && Vectors.Min(diagonal, 1) > StrictCurvature);
    }

    public QuadraticProgram Program => newton.Program;

    /// <summary>The next branch starts from a point whose active set is likely to be right.</summary>
    public void ExpectFewChanges() => branchWeight = WarmWeight;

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
            if (newton.Minimize(SubproblemGradient, SubproblemSteps + (newton.X.Length / 2), couple: true) == SubproblemEnd.Diverged)
            {
                // The objective may be unbounded off the feasible set, which a smaller λ cures.
                if (penalty >= LargestPenalty)
                {
                    return Result(SolveEnd.Unbounded);
                }

                Load(start, held, warm: false);
                penalty = Math.Min(LargestPenalty, AutoTolerances.PenaltyJump * penalty);
                continue;
            }

            double previous = violation, size = 1 + Math.Min(Vectors.MaxAbs(newton.X), AutoTolerances.LargestTypicalSize);
            violation = Math.Max(newton.PrimalResidual, newton.Program.Pairs.Gap(newton.Values, newton.Lower));
            settings.Observer?.Invoke(1 / (penalty * (1 - settings.Beta)), newton.X, newton.DualResidual);
            if (violation <= (newton.WedgeCount == 0 ? DecidedViolation : UndecidedViolation) * size)
            {
                branchWeight = Math.Clamp(penalty, LeastBranchWeight, MostBranchWeight);
                return Result(SolveEnd.Solved);
            }

            stalls = violation > AutoTolerances.StallShare * previous && penalty >= AutoTolerances.StiffPenalty ? stalls + 1 : 0;
            if (penalty >= LargestPenalty || stalls * Math.Log10(settings.Growth) >= StalledDecades)
            {
                return Result(SolveEnd.Infeasible);
            }

            penalty = Math.Min(LargestPenalty, penalty * settings.Growth);
        }

        return Result(SolveEnd.Unfinished);
    }

    /// <summary>Solves the quadratic program with the held sides at 0 and the other pairs relaxed to g, h ≥ 0.</summary>
    public Trial Solve(Trial start, Held[] held, double cutoff, bool isCold = false, bool forProof = false)
    {
        Load(start, held, !isCold);
        SetWeight(isCold ? 1 : branchWeight);
        var goal = QuadraticModel.Goal(problem, tolerance, Vectors.MaxAbs(Program.Linear));
        goal = goal with
        {
            Dual = Math.Min(goal.Dual, forProof && isConvex && !isStrictlyConvex ? Math.Min(faintSlope, ProofGradient) : faintSlope),
            Cutoff = isConvex ? (cutoff * problem.ObjectiveScale) - constant : double.PositiveInfinity,
        };
        var end = newton.Solve(goal);

        // An estimate is enough to drop a trial, but a proof needs the multipliers that back it.
        bool isUnproven = forProof && end == SolveEnd.CutOff && DualBound.Of(newton, curvatures) < goal.Cutoff;
        end = isUnproven ? newton.Solve(goal with { Cutoff = double.PositiveInfinity }) : end;
        branchWeight = end == SolveEnd.Solved ? Math.Clamp(newton.Weight, LeastBranchWeight, MostBranchWeight) : branchWeight;
        double bound = isConvex && end is SolveEnd.Solved or SolveEnd.CutOff
            ? (DualBound.Of(newton, curvatures) + constant) / problem.ObjectiveScale
            : double.NegativeInfinity;
        QuadraticModel.SnapToBounds(newton, newton.Values);
        var trial = Result(end);
        return end == SolveEnd.Infeasible
            ? trial with { DualBound = double.PositiveInfinity, Farkas = problem.Unscale(DualBound.Growth(newton)) }
            : trial with { DualBound = bound, DualPoint = forProof ? [.. newton.X] : null };
    }

    private void Load(Trial start, Held[] held, bool warm)
    {
        start.X.CopyTo(newton.X, 0);
        problem.Scale(warm ? start.Y : new double[newton.Y.Length], newton.Y);
        newton.ForgetWildMultipliers();
        problem.Lower.CopyTo(newton.Lower, 0);
        problem.UpperLimits(held).CopyTo(newton.Upper, 0);
    }

    private void SetWeight(double weight) =>
        (newton.Weight, newton.Proximal) = (weight, isStrictlyConvex ? 0 : MultiplierMethod.ProximalFor(weight));

    private Trial Result(SolveEnd end) =>
        Trial.Of(
            end, problem, newton.Values, newton.Y, newton.Objective + constant, end == SolveEnd.Unbounded ? [.. newton.Direction] : null);
}
