using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Presolve;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Functions;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>One thread's problem in one frame, and its local solvers, each built when first needed.</summary>
internal sealed class Workspace
{
    /// <summary>About a fifth of a second.</summary>
    private const double DearStepWork = 2e8;

    private readonly StandardForm unframed;
    private readonly IEvaluator evaluator;
    private readonly Workspace home;
    private readonly double largestRowUnit;
    private NewtonSolver? newton;
    private BarrierSolver? barrier;
    private RelaxationSolver? relaxation;
    private LinearisedModel? model;
    private SimplexSolver? simplex;
    private LinearPivoting? pivoting;
    private SequentialSolver? sequential;

    /// <summary>The main thread's workspace, in the frame that the problem's figures ask for.</summary>
    public Workspace(StandardForm form, SolverOptions options, WorkTeam team, double[] userStart)
        : this(form, Equilibration.Of(form.Problem), options, new Resources(team, options.MemoryLimitBytes), userStart, null, null)
    {
    }

    private Workspace(
        StandardForm form, Frame frame, SolverOptions options, Resources resources, double[] userStart, Workspace? other, Workspace? home)
    {
        var problem = form.Problem;
        (unframed, Frame, Options, Resources, UserStart) = (form, frame, options, resources, userStart);
        bool isSameThread = other?.Resources == resources;
        this.home = home ?? this;
        evaluator = isSameThread
            ? other!.evaluator
            : DifferenceHessianEvaluator.Ensure(problem.CreateEvaluator(), problem.Variables, resources.Stop, options.MemoryLimitBytes);
        Problem = new ScaledProblem(form.In(frame), evaluator);
        Structure = other?.Structure ?? new ProblemStructure(Problem, resources);
        Start = Trial.At(Problem.FromUser(userStart), Problem.Form);
        Problem.Rescale(Start.X);
        largestRowUnit = Math.Max(1, Vectors.MaxAbs(frame.Rows));
        Open = new Held[form.Pairs.Count];
    }

    public Frame Frame { get; }

    public double[] UserStart { get; }

    public SolverOptions Options { get; }

    public ScaledProblem Problem { get; }

    public ProblemStructure Structure { get; }

    public Resources Resources { get; }

    public Trial Start { get; }

    /// <summary>
    /// Each step has taken tenths of a second, and the effort is not one to wait for more than a solution: neither for the descent at a
    /// few pairs among so many, nor for the relaxation's bound.
    /// </summary>
    public bool HasDearSteps => Options.Effort is SearchEffort.Fast or SearchEffort.Balanced && Structure.SuitsBarrier
        && Resources.Work > DearStepWork * (1 + Resources.Iterations);

    /// <summary>No side held.</summary>
    public Held[] Open { get; }

    /// <summary>Only for a QPCC.</summary>
    public NewtonSolver Newton => newton ??= new NewtonSolver(Problem, Structure, Resources, Options.Tolerance);

    public BarrierSolver Barrier => barrier ??= new BarrierSolver(Problem, Structure, Resources, Options.Tolerance);

    public SequentialSolver Sequential => sequential ??= new SequentialSolver(Problem, Resources, Options.Tolerance);

    public ViolationDescent ViolationDescent => field ??= new ViolationDescent(this);

    public LinearisedModel Model => model ??= new LinearisedModel(Problem, Resources);

    public SimplexSolver Simplex => simplex ??= new SimplexSolver(Problem, Model, Resources);

    /// <summary>Only for a square problem.</summary>
    public LinearPivoting Pivoting => pivoting ??= new LinearPivoting(Problem, Model, Resources);

    /// <summary>The same problem with solvers of its own.</summary>
    public Workspace ForAnotherThread(Resources? own = null) =>
        new(unframed, Frame, Options, own ?? new Resources(Resources.Team, Options.MemoryLimitBytes), UserStart, this, this);

    /// <summary>
    /// The same problem on the same thread, in other units or from another start. Another thread names the main one's in that frame.
    /// </summary>
    public Workspace InFrame(Frame frame, double[] userStart, Workspace? mainThread = null) =>
        new(unframed, frame, Options, Resources, userStart, this, mainThread);

    /// <summary>A candidate that may have been found in another frame, in this one.</summary>
    public Candidate Adopt(Candidate candidate)
    {
        if (candidate.Home == home)
        {
            return candidate;
        }

        var (from, to, trial) = (candidate.Home.Problem.Form, Problem.Form, candidate.Trial);
        double[] x = Vectors.Build(to.VariableCount, j => (from.Origin[j] - to.Origin[j] + (from.Units[j] * trial.X[j])) / to.Units[j]);
        double[] y = Vectors.Build(to.SlotCount, k => k < x.Length ? trial.Y[k] * to.Units[k] / from.Units[k] : trial.Y[k]);
        double[] rows = Vectors.Build(to.Rows.Length, i => trial.Values[x.Length + i] - from.Rows[i].Constant + to.Rows[i].Constant);
        return candidate with { Trial = new Trial(trial.End, x, [.. x, .. rows], y, trial.Objective), Home = home };
    }

    /// <summary>The largest violation of a limit or a pair on the scaled problem.</summary>
    public double ScaledViolation(double[] x)
    {
        double[] values = [.. x, .. new double[Problem.Form.Rows.Length]];
        if (!Problem.Evaluate(x, out _, values.AsSpan(x.Length)))
        {
            return double.PositiveInfinity;
        }

        double worst = Problem.Form.Pairs.Gap(values, Problem.Lower);
        for (int k = 0; k < values.Length; k++)
        {
            worst = Math.Max(worst, Violations.OfInterval(values[k], Problem.Lower[k], Problem.Upper[k]));
        }

        return worst;
    }

    /// <summary>How many times further from the origin a candidate is than the start.</summary>
    public double Distance(Candidate candidate) => Vectors.MaxAbs(candidate.Trial.X) / (1 + Vectors.MaxAbs(Start.X));

    public bool HasRunAway(Candidate candidate) => Distance(candidate) > AutoTolerances.LargestTypicalSize;

    /// <summary>Far out the rows' gradients are huge, and any violation looks small beside them.</summary>
    public bool IsNearlyFeasible(Candidate candidate) => candidate.Point.Violation < AutoTolerances.NearlyFeasible
        || (ScaledViolation(candidate.Trial.X) < AutoTolerances.NearlyFeasible && (Structure.IsQuadratic || !HasRunAway(candidate)));

    /// <summary>The homotopy that suits the problem, unless the settings ask for another.</summary>
    public Trial FollowHomotopy(Trial start, Held[] held, HomotopySettings settings)
    {
        RescaleAt(start.X);
        if (settings.ProductsPerMu is not null)
        {
            return (relaxation ??= new RelaxationSolver(Problem, Structure, Resources)).Follow(start, held, settings);
        }

        return Structure.SuitsEnvelope && !settings.ByBarrier
            ? Newton.FollowHomotopy(start, held, settings)
            : Barrier.FollowHomotopy(start, held, settings);
    }

    /// <summary>A QPCC's scales are the same everywhere.</summary>
    public void RescaleAt(double[] x)
    {
        if (!Structure.IsQuadratic)
        {
            Problem.Rescale(x);
        }
    }

    /// <summary>A bare point, on the branch nearest to it.</summary>
    public Candidate AssessPoint(double[] x)
    {
        double[] rows = new double[Problem.Form.Rows.Length];
        Problem.Evaluate(x, out double objective, rows);
        var trial = Trial.Of(SolveEnd.Unfinished, Problem, [.. x, .. rows], new double[Problem.Form.SlotCount], objective);
        return Assess(trial, Problem.NearestBranch(trial));
    }

    public Candidate Assess(Trial trial, Held[] branch)
    {
        Resources.Spend(AutoTolerances.SetUpWork + (2.0 * Structure.Nonzeros));
        var point = new EvaluatedPoint(Problem.Form.Problem, Problem.ToUser(trial.X), Options.Tolerance);

        // The allowance for rounding is trusted at a solution, and not wherever a run has drifted to.
        bool isAtSolution = trial.End == SolveEnd.Solved || !Structure.HasObjective;
        double allowed = Math.Max(Options.Tolerance, AutoTolerances.RoundedViolation * (isAtSolution ? largestRowUnit : 1));
        bool isFeasible = point.IsBeyondAllBounds || (point.PassesTolerance && point.Violation <= allowed);
        return new Candidate(trial, branch, point, home) { IsFeasible = isFeasible };
    }
}
