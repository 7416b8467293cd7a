using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Presolve;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Functions;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>
/// One thread's local solvers over a standard form, each built when first needed, and the moves that the search makes with them.
/// </summary>
internal sealed class Lane
{
    private readonly double tolerance;
    private NewtonSolver? newton;
    private BarrierSolver? barrier;
    private SequentialSolver? sequential;

    public Lane(StandardForm form, SolverOptions options, WorkTeam team, double[] userStart)
    {
        var problem = form.Problem;
        tolerance = options.Tolerance;
        Resources = new Resources(team, options.MemoryLimitBytes);
        Problem = new ScaledProblem(
            form, DifferenceHessianEvaluator.Ensure(problem.CreateEvaluator(), problem.Variables, team.Stop, options.MemoryLimitBytes));
        Start = Trial.At(Problem.FromUser(userStart), form);
        Problem.Rescale(Start.X);
        Open = new Held[form.Pairs.Count];
    }

    public ScaledProblem Problem { get; }

    public Resources Resources { get; }

    public Trial Start { get; }

    /// <summary>No side held.</summary>
    public Held[] Open { get; }

    public bool IsQuadratic => Problem.Form.Problem.IsQuadratic;

    /// <summary>Only for a QPCC.</summary>
    public NewtonSolver Newton => newton ??= new NewtonSolver(Problem, Resources, tolerance);

    public BarrierSolver Barrier => barrier ??= new BarrierSolver(Problem, Resources);

    public SequentialSolver Sequential => sequential ??= new SequentialSolver(Problem, Resources, tolerance);

    /// <summary>
    /// On a large sparse problem each change of an active set costs a factorisation, and a barrier step changes them all at once.
    /// </summary>
    public bool PrefersBarrier => !IsSmall && (!IsQuadratic || (Problem.Form.VariableCount > 1000 && IsSparse));

    public bool FollowsEnvelope => IsQuadratic && !PrefersBarrier;

    private bool IsSparse =>
        Problem.JacobianPattern.Count + Problem.HessianPattern.Count < 0.02 * Problem.Form.VariableCount * Problem.Form.VariableCount;

    private bool IsSmall => Problem.Form.VariableCount < 100;

    /// <summary>The same problem with solvers of its own, for another thread.</summary>
    public Lane Twin(SolverOptions options) => new(Problem.Form, options, Resources.Team, Problem.ToUser(Start.X));

    /// <summary>
    /// Solves the start's own branch. If that has become infeasible, or the problem is large, a stiff homotopy lets pairs change sides.
    /// </summary>
    public Candidate Resume()
    {
        var start = AssessPoint(Start.X);
        if (FollowsEnvelope)
        {
            Newton.ExpectFewChanges();
        }

        var near = PrefersBarrier ? null : Assess(Polish(start.Trial, start.Branch, double.PositiveInfinity), start.Branch);
        var stiff = new HomotopySettings(1e3, 10, IsWarm: true) { FirstMu = 1e-5, Beta = 0.9 };
        return near?.IsConverged == true ? near : Finish(FollowHomotopy(start.Trial, Open, stiff));
    }

    public Trial FollowHomotopy(Trial start, Held[] held, HomotopySettings settings)
    {
        // A QPCC's scales are the same everywhere.
        if (!IsQuadratic)
        {
            Problem.Rescale(start.X);
        }

        return settings.ByBarrier || !FollowsEnvelope
            ? Barrier.FollowHomotopy(start, held, settings)
            : Newton.FollowHomotopy(start, held, settings);
    }

    /// <summary>Solves to full accuracy the branch nearest to where a homotopy ended.</summary>
    public Candidate Finish(Trial trial)
    {
        var branch = Problem.NearestBranch(trial);
        if (trial.End is TrialEnd.Diverged or TrialEnd.Infeasible)
        {
            return Assess(trial, branch);
        }

        var rough = Assess(trial, branch);
        if ((PrefersBarrier && rough.IsConverged) || (Resources.IsSpent && !rough.IsConverged && rough.Point.Violation > 1e-3))
        {
            return rough;
        }

        if (!IsQuadratic)
        {
            Problem.Rescale(trial.X);
            Problem.SharpenObjective(trial.X);
        }

        var finished = SolveBranch(trial, branch, double.PositiveInfinity, isClose: true);
        rough = rough with { Trial = trial with { End = TrialEnd.Unfinished } };
        return finished.Point.IsFeasible || !rough.IsBetterThan(finished) ? finished : rough;
    }

    /// <summary>An active-set method and the barrier method, in the order that suits the problem, until one converges.</summary>
    public Candidate SolveBranch(Trial start, Held[] branch, double cutoff, bool isClose, bool activeSetFirst = false)
    {
        var first = PrefersBarrier && !activeSetFirst ? null : Assess(Polish(start, branch, cutoff), branch);
        if (first?.Trial.End is not (null or TrialEnd.Unfinished))
        {
            return first;
        }

        var central = Barrier.Solve(start, branch, isClose ? 1e-10 : PrefersBarrier ? 1e-7 : 1e-4, 1e-14);
        var second = Assess(central, branch);
        if (central.End is TrialEnd.Converged or TrialEnd.Unfinished && !(PrefersBarrier && second.IsConverged)
            && second.Point.Violation < 1e-3)
        {
            var third = Assess(Polish(central, branch, cutoff), branch);
            second = third.IsConverged || third.IsBetterThan(second) ? third : second;
        }

        return first?.IsBetterThan(second) == true ? first : second;
    }

    /// <summary>Solves the problem with some sides held and the other pairs relaxed.</summary>
    public Trial Relax(Trial start, Held[] held, double cutoff, bool isCold)
    {
        if (FollowsEnvelope && Newton.Solve(start, held, cutoff, isCold, forProof: true) is { End: not TrialEnd.Unfinished } trial)
        {
            return trial;
        }

        var central = Barrier.Solve(start, held, isCold ? null : 1e-2, IsQuadratic ? 1e-11 : 1e-7);
        if (!IsQuadratic || central.End is not (TrialEnd.Infeasible or TrialEnd.Converged))
        {
            return central;
        }

        // A QPCC's tree may end in a proof, so the barrier method's word needs a certificate.
        bool converged = central.End == TrialEnd.Converged;
        var exact = Newton.Solve(converged ? central : central with { Y = new double[central.Y.Length] }, held, cutoff, forProof: true);
        return converged && exact.End == TrialEnd.Unfinished ? central : exact;
    }

    /// <summary>A bare point, on the branch nearest to it.</summary>
    public Candidate AssessPoint(double[] x)
    {
        double[] rows = new double[Problem.Form.Rows.Length];
        Problem.Evaluate(x, out double objective, rows);
        var trial = Trial.Of(TrialEnd.Unfinished, Problem, [.. x, .. rows], new double[Problem.Form.SlotCount], objective);
        return Assess(trial, Problem.NearestBranch(trial));
    }

    public Candidate Assess(Trial trial, Held[] branch)
    {
        Resources.Spend(1000 + (2.0 * (Problem.JacobianPattern.Count + Problem.HessianPattern.Count)));
        return new Candidate(trial, branch, new EvaluatedPoint(Problem.Form.Problem, Problem.ToUser(trial.X), tolerance));
    }

    private Trial Polish(Trial start, Held[] branch, double cutoff) =>
        IsQuadratic ? Newton.Solve(start, branch, cutoff) : Sequential.Solve(start, branch, IsSmall ? 200 : 100);
}
