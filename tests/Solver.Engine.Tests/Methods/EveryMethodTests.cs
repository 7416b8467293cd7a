using static Perp.Solver.Engine.Expr;

namespace Perp.Solver.Engine.Tests.Methods;

/// <summary>
/// Every method on problems of each awkward kind. They have only bounds and pairs of plain variables unless a test says otherwise,
/// so that no method gets by with a refusal that it need not make.
/// </summary>
public class EveryMethodTests
{
    private readonly ProblemBuilder model = new();

    public static TheoryData<SolverMethod> Methods => [.. Enum.GetValues<SolverMethod>()];

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_pair_that_its_bounds_rule_out_is_infeasible(SolverMethod method)
    {
        model.AddPair(model.AddVariable("x", lower: 1), model.AddVariable("y", lower: 2));
        if (Solve(method, refusedBy: SolverMethod.LlFeasible) is { } result)
        {
            Assert.Equal(SolveStatus.Infeasible, result.Status);
            Assert.InRange(result.Violation!.Value, 0.3, 2);
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Constraints_that_contradict_each_other_are_infeasible(SolverMethod method)
    {
        var (x, y) = (model.AddVariable("x"), model.AddVariable("y"));
        model.Minimize(x + Square(y));
        model.AddPair(x, y);
        model.AddConstraint(Square(x) + Square(y) <= 1);
        model.AddConstraint(x + y >= 3);
        if (Solve(method, SolverMethod.LlFeasible, SolverMethod.ProjectedGradient) is { } result)
        {
            Assert.Equal(SolveStatus.Infeasible, result.Status);
            Assert.True(result.Violation > 0.5);
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void An_objective_that_runs_off_along_a_branch_is_unbounded_or_merely_feasible(SolverMethod method)
    {
        // These may stop on the way to 1e20: the projected gradient method's steps, for one, are no longer than the gradient.
        bool mayStopShort =
            method is SolverMethod.ProjectedGradient or SolverMethod.LlPenalty or SolverMethod.Scholtes or SolverMethod.DirectNlp;
        var (x, y) = (model.AddVariable("x", start: 1), model.AddVariable("y"));
        model.AddPair(x, y);
        foreach (var objective in new[] { x - y, Square(x) - y })
        {
            model.Maximize(objective);

            var result = Solve(method)!;

            Assert.Equal(mayStopShort && result.Objective <= 1e20 ? SolveStatus.Feasible : SolveStatus.Unbounded, result.Status);
            Assert.Equal(result.Status == SolveStatus.Unbounded, objective.ValueAt(result.X) > 1e20);
            Assert.InRange(Math.Min(result.X[0], result.X[1]), -1e-8, 1e-8);
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_problem_without_pairs_is_solved(SolverMethod method)
    {
        var (x, y) = (model.AddVariable("x", upper: 1), model.AddVariable("y"));
        model.Minimize(Square(x - 3) + Cosh(y - x));

        var result = Solve(method)!;

        Assert.Equal(SolveStatus.Solved, result.Status);
        Assert.Equal(5, result.Objective!.Value, 1e-6);
        Assert.Equal(4, result.Multipliers.Bounds[0], 1e-5);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_problem_without_an_objective_is_solved_by_any_feasible_point(SolverMethod method)
    {
        var (x, y) = (model.AddVariable("x", lower: 1, start: 3), model.AddVariable("y", start: 2));
        model.AddPair(x, y);
        if (Solve(method, refusedBy: SolverMethod.LlFeasible) is { } result)
        {
            Assert.Equal((SolveStatus.Solved, 0), (result.Status, result.Objective));
            Assert.Equal(0, result.X[1], 1e-8);
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_start_where_a_function_is_undefined_is_moved(SolverMethod method)
    {
        var (price, slack) = (model.AddVariable("price", lower: 0), model.AddVariable("slack"));
        model.Minimize(price + (4 / price) + Square(slack + 1));
        model.AddPair(price, slack);
        if (Solve(method, refusedBy: SolverMethod.LlFeasible) is { } result)
        {
            Assert.Equal(SolveStatus.Solved, result.Status);
            Assert.Equal(2, result.X[0], 1e-5);
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_function_that_is_undefined_everywhere_is_an_evaluation_error(SolverMethod method)
    {
        model.Minimize(Log(-1 - Square(model.AddVariable("x"))));
        if (Solve(method, refusedBy: SolverMethod.LlFeasible) is { } result)
        {
            Assert.Equal((SolveStatus.EvaluationError, null), (result.Status, result.Objective));
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Callbacks_without_a_Hessian_are_enough(SolverMethod method)
    {
        var (x, y) = (model.AddVariable("x", start: 1), model.AddVariable("y"));
        model.Minimize(Callback(
            [x, y],
            v => Math.Cosh(v[0] - 2) + Math.Exp(v[1]),
            (v, gradient) => (gradient[0], gradient[1]) = (Math.Sinh(v[0] - 2), Math.Exp(v[1]))));
        model.AddPair(x, y);

        var result = Solve(method)!;

        Assert.Equal(SolveStatus.Solved, result.Status);
        Assert.Equal(2, result.X[0], 1e-5);
        Assert.Equal(-1, result.Multipliers.H[0], 1e-5);
    }

    /// <summary>The result, or null after a refusal that says what to use instead.</summary>
    private SolveResult? Solve(SolverMethod method, params SolverMethod[] refusedBy)
    {
        SolveResult Run() => MpccSolver.Solve(model.Build(), new SolverOptions { Method = method });
        if (!refusedBy.Contains(method))
        {
            return Run();
        }

        var refusal = Assert.Throws<ProblemException>(Run);
        Assert.Equal("options.method", refusal.Path);
        Assert.Contains("ll2", refusal.Message, StringComparison.Ordinal);
        return null;
    }
}
