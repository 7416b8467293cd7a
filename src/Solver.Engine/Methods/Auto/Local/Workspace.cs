using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Presolve;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Functions;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>One thread's scaled problem and its local solvers, each built when first needed.</summary>
internal sealed class Workspace
{
    private NewtonSolver? newton;
    private BarrierSolver? barrier;
    private SequentialSolver? sequential;

    public Workspace(StandardForm form, SolverOptions options, WorkTeam team, double[] userStart, ProblemStructure? structure = null)
    {
        var problem = form.Problem;
        Options = options;
        Resources = new Resources(team, options.MemoryLimitBytes);
        Problem = new ScaledProblem(
            form, DifferenceHessianEvaluator.Ensure(problem.CreateEvaluator(), problem.Variables, team.Stop, options.MemoryLimitBytes));
        Structure = structure ?? new ProblemStructure(Problem, Resources);
        Start = Trial.At(Problem.FromUser(userStart), form);
        Problem.Rescale(Start.X);
        Open = new Held[form.Pairs.Count];
    }

    public SolverOptions Options { get; }

    public ScaledProblem Problem { get; }

    public ProblemStructure Structure { get; }

    public Resources Resources { get; }

    public Trial Start { get; }

    /// <summary>No side held.</summary>
    public Held[] Open { get; }

    /// <summary>Only for a QPCC.</summary>
    public NewtonSolver Newton => newton ??= new NewtonSolver(Problem, Structure, Resources, Options.Tolerance);

    public BarrierSolver Barrier => barrier ??= new BarrierSolver(Problem, Structure, Resources);

    public SequentialSolver Sequential => sequential ??= new SequentialSolver(Problem, Resources, Options.Tolerance);

    /// <summary>The same problem with solvers of its own.</summary>
    public Workspace ForAnotherThread() => new(Problem.Form, Options, Resources.Team, Problem.ToUser(Start.X), Structure);

    /// <summary>The homotopy that suits the problem, unless the settings ask for the barrier method's.</summary>
    public Trial FollowHomotopy(Trial start, Held[] held, HomotopySettings settings)
    {
        // A QPCC's scales are the same everywhere.
        if (!Structure.IsQuadratic)
        {
            Problem.Rescale(start.X);
        }

        return Structure.SuitsEnvelope && !settings.ByBarrier
            ? Newton.FollowHomotopy(start, held, settings)
            : Barrier.FollowHomotopy(start, held, settings);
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
        Resources.Spend(AutoTolerances.SetUpWork + (2.0 * Structure.Nonzeros));
        return new Candidate(trial, branch, new EvaluatedPoint(Problem.Form.Problem, Problem.ToUser(trial.X), Options.Tolerance));
    }
}
