using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Methods.Auto.Search;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Presolve;
using Perp.Solver.Engine.Problems.Expressions;
using static Perp.Solver.Engine.Expr;

namespace Perp.Solver.Engine.Tests.Auto;

/// <summary>The evidence on which a search ends early.</summary>
public class SearchEndTests
{
    private static readonly SolverOptions Fast = new() { Effort = SearchEffort.Fast };

    private static Problem OnACurve(Func<Expr, Expr, Expr> objective)
    {
        var model = new ProblemBuilder();
        DecisionVariable x = model.AddVariable("x", lower: 0, start: 1), y = model.AddVariable("y", start: 1);
        model.Minimize(objective(x, y));
        model.AddPair(model.AddVariable("z"), (x * x) - y);
        return model.Build();
    }

    [Theory]
    [InlineData("squares", 2, 3, true)]
    [InlineData("squares", 2, 3.1, false)]
    [InlineData("one square of two", 5, 4, true)]
    [InlineData("narrow valley", 3, 3, false)]
    [InlineData("at a bound", 0, -1, true)]
    [InlineData("at a bound", 0.1, -1, false)]
    [InlineData("saddle", 2, 3, false)]
    [InlineData("nonlinear squares", 2, 0.5, true)]
    [InlineData("nonlinear squares", 2, 0.6, false)]
    [InlineData("cubic", 2, 3, false)]
    public void The_floor_is_reached_only_where_nothing_within_the_bounds_is_lower(string kind, double atX, double atY, bool isReached)
    {
        var problem = OnACurve((x, y) => kind switch
        {
            "squares" => Square(x - 2) + Square(y - 3),
            "one square of two" => Square(x - y - 1),
            "narrow valley" => (1e6 * Square(x - y)) + Square(x + y - 5.5),
            "at a bound" => x + Square(y + 1),
            "saddle" => Square(x - 2) - Square(y - 3),
            "nonlinear squares" => Square((x * y) - 1) + Square(x - 2) + 7,
            _ => Pow(x - 2, 3) + Square(y - 3),
        });
        var form = Presolver.Run(problem, problem.Start, Fast.Tolerance, StopSignal.Never);
        var workspace = new Workspace(form, Fast, WorkTeam.Serial, problem.Start);
        var candidate = workspace.AssessPoint(workspace.Problem.FromUser([atX, atY, 0]));

        Assert.True(candidate.IsFeasible);
        Assert.Equal(isReached, new ObjectiveFloor(problem, Fast.GapTolerance, workspace.Resources).IsReachedBy(candidate));
    }

    [Fact]
    public void No_point_within_the_bounds_is_below_the_floor_of_a_random_formula()
    {
        var (random, finite) = (new Random(5), 0);
        for (int trial = 0; trial < 300; trial++)
        {
            var model = new ProblemBuilder();
            var x = model.AddVariables("x", 2, lower: -1, upper: 2);
            Expr Draw(int depth) => (depth == 0 ? -1 : random.Next(9)) switch
            {
                -1 => x[random.Next(2)] - random.Next(-1, 2),
                0 => Draw(depth - 1) - (2 * Draw(depth - 1)),
                1 => Draw(depth - 1) * Draw(depth - 1),
                2 => Pow(Draw(depth - 1), random.Next(2, 5)),
                3 => Sqrt(Abs(Draw(depth - 1))),
                4 => Exp(Sin(Draw(depth - 1))),
                5 => Min(Draw(depth - 1), Draw(depth - 1)),
                6 => Max(Draw(depth - 1), Draw(depth - 1)),
                7 => -Abs(Draw(depth - 1)),
                _ => Cos(Draw(depth - 1)),
            };
            model.Minimize(Max(Draw(3), -1e6 - x[0]));
            var problem = model.Build();
            double floor = TapeRanges.ObjectiveFloor(problem.Functions.Terms!.Tape!, problem.Variables);
            finite += floor > -1e5 ? 1 : 0;
            for (int point = 0; point < 30; point++)
            {
                problem.CreateEvaluator().Evaluate([(3 * random.NextDouble()) - 1, (3 * random.NextDouble()) - 1], out double value, []);
                Assert.True(floor <= value + 1e-9, $"trial {trial}: {floor} > {value}");
            }
        }

        Assert.True(finite > 200);
    }

    [Fact]
    public void An_objective_at_its_floor_needs_no_search_and_claims_no_proof()
    {
        var problem = OnACurve((x, y) => Square(x - 2) + Square(y - 3));

        SolveResult fast = MpccSolver.Solve(problem, Fast), balanced = MpccSolver.Solve(problem);

        Assert.Equal(0, balanced.Objective!.Value, 1e-10);
        Assert.Equal((SolveStatus.Solved, false, fast.InnerIterations), (balanced.Status, balanced.Proven, balanced.InnerIterations));
    }

    /// <summary>Each pair has one solution, y = max(0, a), which costs ½ min(0, a)².</summary>
    [Fact]
    public void Long_runs_that_agree_end_the_search_unless_it_is_thorough()
    {
        const int Stages = 60;
        var model = new ProblemBuilder();
        DecisionVariable[] y = model.AddVariables("y", Stages), u = model.AddVariables("u", Stages);
        double[] a = [.. Enumerable.Range(0, Stages).Select(k => k % 2 == 0 ? 1.0 : -1)];
        model.Minimize(Sum(Enumerable.Range(0, Stages).Select(k => (0.5 * Square(y[k] - a[k])) + Square(u[k] - u[(k + 1) % Stages]))));
        for (int k = 0; k < Stages; k++)
        {
            model.AddPair(y[k], y[k] + Pow(y[k], 3) - (2 * a[k]));
            model.AddConstraint(Exp(u[k]) <= 2 + y[k]);
        }

        var problem = model.Build();
        SolveResult fast = MpccSolver.Solve(problem, Fast), balanced = MpccSolver.Solve(problem);
        var thorough = MpccSolver.Solve(problem, new SolverOptions { Effort = SearchEffort.Thorough });

        Assert.All([balanced, thorough], result => Assert.Equal(Stages / 4.0, result.Objective!.Value, 1e-6));
        Assert.InRange(balanced.OuterIterations - fast.OuterIterations, 4, 15);
        Assert.True(thorough.OuterIterations > balanced.OuterIterations + 15);
    }
}
